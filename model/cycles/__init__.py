"""The cycle models: what the search hardware holds on every clock."""
