"""Benches that run the gateware against the model."""
