"""The paper's pipeline: pattern generator, constraint-parity units and syndrome checkers."""
