"""Writing a design out: its Verilog and its manifest."""
