"""The ``solve`` engine and the stages that only it has."""
