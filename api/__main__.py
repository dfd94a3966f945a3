"""``python -m orbgrand`` is the ``orbgrand`` command."""

from orbgrand.cli.main import run

if __name__ == "__main__":
    run()
