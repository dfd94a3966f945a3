"""What designs cost and achieve, and which one meets a requirement."""
