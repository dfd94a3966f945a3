"""What a frame must give, in forms that are short enough to check by eye."""
