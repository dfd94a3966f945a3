"""What the decoder's ports carry, and what its manifest says."""
