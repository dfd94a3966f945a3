"""Error rates from a compiled decoder."""
