"""The error-rate tester's model, and its Verilog called like a function."""
