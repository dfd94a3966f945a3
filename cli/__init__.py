"""The ``orbgrand`` command."""
