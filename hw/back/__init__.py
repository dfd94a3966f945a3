"""The back end: from a search's result to the output ports."""
