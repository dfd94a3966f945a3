"""The decoder's results at compiled speed, through numba."""
