"""What defines the error-rate tester: its random numbers, its channel and its registers."""
