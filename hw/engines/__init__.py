"""The search engines, and the sequencer that starts and stops them."""
