"""The decoder of frames of any length, round the same core."""
