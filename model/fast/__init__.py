"""The golden model: the same results, quickly."""
