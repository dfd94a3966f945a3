"""The machine that we run on: its processes, its cache and its files. No hardware."""
