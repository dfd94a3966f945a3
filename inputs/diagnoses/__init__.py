"""Warnings about a configuration, and about the frames that it is given."""
