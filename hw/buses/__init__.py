"""AXI4-Stream, AXI4-Lite and the register map."""
