"""What users bring: the readers of their codes and frames, and the warnings about both."""
