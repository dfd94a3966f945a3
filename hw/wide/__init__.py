"""What a wide bus adds: triage of easy frames, and feeders for cores that sort."""
