"""The engine of maximum likelihood, and its stages."""
