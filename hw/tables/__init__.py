"""What the decoder knows of its code: fixed in ROMs, or loaded at run time."""
