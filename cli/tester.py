"""``simulate`` on a design's own tester."""

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ..model import InputError
from ..model.options import flag_of
from .backends import add_port
from .options import configs_from

_OWN = ("period", "histogram", "show_frame")
_SOFTWARE = ("ideal", "scheduler", "burst_length")


def add_tester_options(parser: argparse.ArgumentParser) -> None:
    """Add those that choose a tester, and those that only a tester takes."""
    group = parser.add_argument_group("the error-rate tester")
    where = group.add_mutually_exclusive_group()
    where.add_argument(
        "--backend",
        choices=("model", "tester"),
        help="the model (default), or the tester's Verilog under Verilator",
    )
    add_port(group, where, "run on the tester of the board at this serial port")
    group.add_argument(
        "--period", type=int, metavar="T", help="offer a frame every T clocks, not back to back"
    )
    group.add_argument(
        "--histogram",
        type=Path,
        metavar="FILE",
        help="the channel: each line has an LLR, and how often it comes for a sent 0",
    )
    group.add_argument(
        "--show-frame",
        type=int,
        metavar="N",
        help="run nothing, and print the frame of this number, as decode reads it",
    )


def uses_tester(args: argparse.Namespace) -> bool:
    """Whether the flags ask for one. Those of the other kind of run are refused."""
    tested = args.backend == "tester" or args.port is not None or args.show_frame is not None
    given = {action.dest for action in vars(args).get("seen", ())}
    for flag in (flag_of(name) for name in (_SOFTWARE if tested else _OWN) if name in given):
        raise InputError(
            f"the tester does not take {flag}"
            if tested
            else f"{flag} is for the tester: add --backend tester, or a --port"
        )
    return tested


def run_tester(args: argparse.Namespace, options: dict[str, Any]) -> list[dict[str, Any]]:
    """The rows, given the options that all runs have; or none, after showing a frame."""
    from ..inputs.files.histogram import read_histogram
    from ..sim import simulate_tester, tester_frame

    config, *others = configs_from(args)
    if others:
        raise InputError("a tester holds one design: give one --metric and one -p")
    names: list[str] = ["seed", "channel", "full_scale"]
    settings = {name: options.pop(name) for name in names if name in options}
    points = args.ebn0
    if args.histogram:
        settings["histogram"] = read_histogram(args.histogram)
        points = points * any(action.dest == "ebn0" for action in args.seen)
        if args.plot:
            raise InputError("a --histogram is one point, with no Eb/N0: leave out --plot")
    if args.show_frame is not None:
        if len(points) > 1:
            raise InputError("each Eb/N0 has its own frames: give --show-frame one --ebn0")
        word, llrs = tester_frame(config, args.show_frame, *points, **settings)
        print(f"# sent: {''.join(map(str, word))}\n{','.join(map(str, llrs))}")
        return []
    with ExitStack() as stack:
        if args.port is not None:
            from ..boards import BoardTester

            board = BoardTester(config, args.port, timeout=args.timeout)
            options["tester"] = stack.enter_context(board)
        return simulate_tester(config, points, period=args.period, **options, **settings)
