"""Row operations on a frame's columns, as they come in rank order."""
