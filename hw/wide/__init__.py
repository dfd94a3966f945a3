"""What a wide bus adds: triage of easy frames, and a backlog that feeds the cores."""
