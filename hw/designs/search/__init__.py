"""The decoder whose cores search, and its stages. The engines have rooms of their own."""
