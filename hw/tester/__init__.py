"""The error-rate tester: a source, a channel and counters around a decoder."""
