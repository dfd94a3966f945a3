"""The engine of maximum likelihood, which tries the guesses that the magnitudes allow."""
