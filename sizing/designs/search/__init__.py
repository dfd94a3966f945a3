"""The offers of the decoders that search."""
