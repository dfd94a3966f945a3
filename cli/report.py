"""Measure throughput and resources for each engine, constraint, checker and core count."""

import argparse
from collections.abc import Sequence
from dataclasses import replace

from .lists import listed
from .options import SWEPT, add_design_options, add_points, add_seed, channel_from, configs_from
from .tables import Column, Row, add_output_options, print_rows

_SPREAD_COLUMNS = (
    Column("placements", "placements", shared=True),
    Column("fmax_low_mhz", "slowest", ".1f"),
    Column("fmax_high_mhz", "fastest", ".1f"),
)
_COLUMNS = (
    Column("mode", "mode"),
    Column("code", "code", shared=True),
    Column("column_code", "columns", shared=True),
    Column("options", "options", shared=True),
    Column("target", "target", shared=True),
    Column("channel", "channel", shared=True),
    Column("burst_length", "burst length", "g", shared=True),
    Column("ebn0_db", "dB", "g", shared=True),
    Column("period", "period", "g", shared=True),
    Column("clock_mhz", "clock, MHz", "g", shared=True),
    Column("frames", "frames", shared=True),
    Column("metric", "metric", shared=True),
    Column("engine", "engine"),
    Column("constraints", "p"),
    Column("checkers", "checkers", shared=True),
    Column("cores", "cores", shared=True),
    Column("mean_queries", "queries", ".5g"),
    Column("mean_cycles", "cycles", ".2f"),
    Column("p99_cycles", "p99"),
    Column("highest_cycles", "most"),
    Column("mean_latency", "latency", ".0f"),
    Column("gain", "gain", ".2f"),
    Column("luts", "LUTs"),
    Column("flip_flops", "FFs"),
    Column("ram_blocks", "RAMs"),
    Column("memory_bits", "memory bits"),
    Column("cell_area", "area", ".0f"),
    Column("gate_equivalents", "GE"),
    Column("fmax_mhz", "MHz", ".1f"),
    *_SPREAD_COLUMNS,
    Column("info_mbps", "Mb/s", ".1f"),
    Column("mbps_per_klut", "Mb/s/kLUT", ".2f"),
    Column("mbps_per_kge", "Mb/s/kGE", ".2f"),
    Column("note", "note", shared=True),
)
_LOSS_COLUMNS = (
    Column("held_rate", "held up", ".2e"),
    Column("late_rate", "late", ".2e"),
    Column("block_errors", "errors"),
    Column("bler", "BLER", ".2e"),
    Column("bler_low", "95% from", ".2e"),
    Column("bler_high", "to", ".2e"),
    Column("line_latency", "most latency"),
)
# On a line the decoder does not set the pace, and its own would only distract.
_UNPACED = {"mean_queries", "p99_cycles", "highest_cycles", "mean_latency", "gain"}
_DESIGN = ("target", "metric", "engine", "constraints", "checkers", "cores")
_STAGE_COLUMNS = (
    *(replace(column, shared=True) for column in _COLUMNS if column.key in _DESIGN),
    Column("stage", "stage"),
    *(column for column in _COLUMNS if column.key in ("luts", "flip_flops", "ram_blocks")),
)


def _stage_rows(rows: Sequence[Row]) -> list[Row]:
    """A row for each stage of each design."""
    return [
        {key: row[key] for key in _DESIGN} | stage
        for row in rows
        if row["ebn0_db"] == rows[0]["ebn0_db"] and not row.get("mode")
        for stage in row["stages"] or ()
    ]


def _engine_and_count(text: str) -> tuple[str, int | None]:
    engine, colon, count = text.partition(":")
    return engine, int(count) if colon else None


def configure(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser, sweep=SWEPT)
    parser.add_argument(
        "--also",
        type=listed(_engine_and_count, "solve,solve:8"),
        default=[],
        metavar="ENGINE[:P]",
        help="a list of further rows to compare with; without P, at the engine's best",
    )
    add_points(parser)
    parser.add_argument(
        "--period",
        type=float,
        metavar="T",
        help="offer a frame every T clocks, and show what is held up, late and lost",
    )
    parser.add_argument(
        "--frames",
        type=int,
        help="for each Eb/N0 (default: 1000; with --period, up to 100 errors or a million frames)",
    )
    parser.add_argument("--errors", type=int, help="stop an Eb/N0 at this many block errors")
    add_seed(parser)
    parser.add_argument(
        "--target",
        type=listed(str, "ecp5-25f,xc7"),
        help="a list of ecp5-25f (default), ecp5-45f, ecp5-85f, ice40-up5k, ice40-hx8k, "
        "gw1nr-9, gw2a-18 and xc7; "
        "or none, for cycles alone",
    )
    parser.add_argument("--liberty", metavar="FILE", help="map to this standard-cell library")
    parser.add_argument(
        "--synth-only", action="store_true", help="stop after synthesis: quick, but no clock figure"
    )
    parser.add_argument(
        "--clock", type=float, metavar="MHZ", help="give Mb/s at this clock rate, without routing"
    )
    parser.add_argument(
        "--placements",
        type=int,
        default=1,
        metavar="N",
        help="place and route N times, and give the median clock rate and the range (default: 1)",
    )
    parser.add_argument(
        "--breakdown", action="store_true", help="also give LUTs, flip-flops and RAMs by stage"
    )
    parser.add_argument("-j", "--jobs", type=int, help="runs at once (default: one for each core)")
    add_output_options(parser)


def run(args: argparse.Namespace) -> None:
    from orbgrand.report import report

    from ..synth.targets import DEFAULT_TARGET

    configs = configs_from(args)
    for engine, count in args.also:
        other = replace(configs[0], engine=engine, constraints=count, constraint_rows=None)
        configs += [other] * (other not in configs)
    targets = args.target or ([] if args.liberty else [DEFAULT_TARGET])
    rows = report(
        configs,
        args.ebn0,
        frames=args.frames,
        seed=args.seed,
        targets=[target for target in targets if target != "none"],
        liberty=args.liberty,
        route=not args.synth_only and args.clock is None,
        clock=args.clock,
        placements=args.placements,
        jobs=args.jobs,
        channel=channel_from(args),
        burst_length=args.burst_length,
        breakdown=args.breakdown,
        period=args.period,
        errors=args.errors,
    )
    if not (args.breakdown and args.format == "csv"):  # A CSV file holds one table.
        losses = any((args.max_cycles, args.max_latency, args.period, args.errors))
        shown = (each for each in _COLUMNS if not (args.period and each.key in _UNPACED))
        shown = (each for each in shown if args.placements > 1 or each not in _SPREAD_COLUMNS)
        print_rows(args, rows, [*shown, *_LOSS_COLUMNS * losses])
    if args.breakdown and args.format != "json":
        print(end="\n" * (args.format != "csv"))
        print_rows(args, _stage_rows(rows), _STAGE_COLUMNS)
    if args.plot:
        from .plots import plot_report

        plot_report(rows, args.plot)
