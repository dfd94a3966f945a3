"""From a requirement to a design: a model shortlists the offers, and their Verilog decides."""
