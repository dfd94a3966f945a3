"""Generate, verify and measure constrained ORBGRAND decoders."""

import argparse
import logging
import os
import sys
from collections.abc import Sequence

from orbgrand import __version__

from ..model import OrbgrandError
from ..system.memory import out_of_memory
from . import board, decode, encode, fit, generate, info, report, simulate, soak, verify
from .codes import families_help
from .manifests import adopt_manifest
from .parser import Parser

# Each command imports its heavy libraries only when it runs, so that --help answers at once.
_COMMANDS = (fit, generate, verify, soak, decode, encode, info, simulate, report, board)


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        kind = "warning: " if record.levelno >= logging.WARNING else ""
        return f"orbgrand: {kind}{record.getMessage()}"


def build_parser() -> argparse.ArgumentParser:
    """The parser of the whole command line."""
    layout = argparse.RawDescriptionHelpFormatter
    parser = Parser(
        prog="orbgrand", description=__doc__, epilog=families_help(), formatter_class=layout
    )
    parser.add_argument("--version", action="version", version=f"orbgrand {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for module in _COMMANDS:
        command = commands.add_parser(
            module.__name__.rpartition(".")[2],
            help=module.__doc__,
            description=module.__doc__,
            formatter_class=layout,
        )
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def _fail(message: object) -> int:
    print(f"orbgrand: error: {message}", file=sys.stderr)
    return 2


def _dispatch(argv: Sequence[str] | None) -> int:
    args = build_parser().parse_args(argv)
    if sys.stdout is None:
        return _fail("standard output is closed: send it to a file, or to /dev/null")
    if sys.stdin is None and getattr(args, "file", None) == "-":
        return _fail("standard input is closed: pipe something into it, or name a file")
    try:
        adopt_manifest(args)
        status = args.run(args) or 0
    except OrbgrandError as error:
        return _fail(error)
    sys.stdout.flush()
    return status


def execute(argv: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    log, handler = logging.getLogger("orbgrand"), logging.StreamHandler()
    handler.setFormatter(_Formatter())
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        return _dispatch(argv)
    except KeyboardInterrupt:
        print("orbgrand: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except MemoryError:
        return _fail(out_of_memory("this command"))
    except OSError as error:
        return _fail(error)
    finally:
        log.removeHandler(handler)
