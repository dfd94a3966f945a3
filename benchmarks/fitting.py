"""What ``fit`` chooses, whether that holds, and whether anything much smaller would do."""

import json
import os
import shlex
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import product
from math import inf
from timeit import timeit
from typing import Any

from measuring import Blocks, Row, command, figure, remembered, table
from orbgrand.cli.commands import build_parser
from orbgrand.cli.options import config_from
from orbgrand.model import Code, Config, InputError, load_code
from orbgrand.model.config import design_of
from orbgrand.model.designs.design import BUS_WIDTHS
from orbgrand.sim.trials.line import Line
from orbgrand.sizing.fit.losses import losses
from orbgrand.sizing.report import line_figures, verilog_of
from orbgrand.synth import TARGETS, implement
from orbgrand.synth.estimate import shares
from orbgrand.system.cache import source_digest

EXAMPLE = "bch:63,51 --rate 200M --latency 10us --ebn0 4"
SEARCHED = (
    EXAMPLE,
    "golay:24,12 --rate 1M --clock 12 --target ice40-up5k --route",
    "hamming:15,11 --rate 500M --latency 1us --ebn0 5",
)
REQUIREMENTS = (
    *SEARCHED,
    "ehamming:128,120 --rate 10G --latency 500ns --ebn0 5.5 --target ecp5-85f",
    "polar:64,48 --rate 300M --latency 5us --ebn0 4.5",
    "crc:336,312,name=CRC-24/BLE --variable-length --rate 2M --latency 100us --ebn0 6 --clock 48 "
    "--target ice40-hx8k",
    "ebch:16,11 --product --rate 40M --latency 50us --ebn0 2.5",
    "ebch:128,106 --rate 1G --mean --ebn0 4.5",
)
_NOISY_FRAMES, _MARGIN = 2000, 0.9
_WEIGHTS = (4, 6, 8, 12, 16, 24, 32, 48, 64)
_WORDS = {
    "ml": {"guess_size": range(5)},
    "chase": {"suspects": range(1, 9)},
    "logistic": {"max_weight": _WEIGHTS},
    "llr": {"max_weight": _WEIGHTS},
}
_SIZES = {
    "checkers": range(1, 17),
    "cores": range(1, 17),
    "frame_buffers": [2 << i for i in range(9)],
}


@remembered
def _fitted(requirement: str, _sources: str) -> Row:
    run = subprocess.run(command(f"fit {requirement} --json"), stdout=subprocess.PIPE, check=True)
    return json.loads(run.stdout)


def _too_many(need: Row) -> int:
    return int(need["bler"] * need["frames"]) + 1


def _on_line(config: Config, need: Row, *, noise: bool = False, errors: int | None = None) -> Row:
    """A run with another seed than that of ``fit``."""
    period = None if need["mean"] and not config.max_latency else need["period"]
    point = (-100, period, _NOISY_FRAMES) if noise else (need["ebn0_db"], period, need["frames"])
    return line_figures(config, verilog_of(config, asic=False), Line(*point, errors, 1, "awgn"))


def _holds(figures: Row, need: Row) -> bool:
    return not figures["held_rate"] and (figures["line_latency"] or 0) <= (need["latency"] or inf)


def _share(config: Config, target: str) -> float:
    used = implement(verilog_of(config, asic=False), "dut", target=target, route=False)
    return shares((used.luts, used.flip_flops, used.ram_blocks), TARGETS[target])[0]


def _timed(config: Config, options: Row, need: Row) -> Iterator[Config]:
    """A design under each deadline that may hold the line, from the longest."""
    longest = int(need["period"]) * config.cores
    cuts = [longest - less for less in (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48) if less < longest]
    for deadline in [None, *cuts * (not config.max_latency)]:
        with suppress(InputError):
            yield Config(config.code, **options, max_cycles=deadline)


def _meets(config: Config, options: Row, need: Row) -> bool:
    """By measurement alone, and with no margin for chance."""
    for tried, each in enumerate(_timed(config, options, need)):
        holds = _holds(_on_line(each, need, noise=True), need)
        if holds or tried == 1:  # No shorter deadline loses fewer frames than the longest.
            keeps = _on_line(each, need, errors=_too_many(need))["bler"] <= need["bler"]
            if holds or not keeps:
                return keeps
    return False


def _exhausted(spec: str, metric: str, sharing: bool, need: Row, bound: float) -> tuple[int, float]:
    """How many designs of one kind were synthesized, and the least share of one that meets the
    requirement below a bound. Nothing is taken for granted, but that area rises with each
    option."""
    code, period = load_code(spec), need["period"]
    buses = [each for each in BUS_WIDTHS if -(-code.n // each) <= period]
    ladders: Row = {"llr_bits": range(2, 9), **_WORDS[metric], "llrs_per_beat": buses}
    ladders |= _SIZES if metric != "chase" else {}
    trial = Line(need["ebn0_db"], None, need["frames"], _too_many(need), 1, "awgn")
    words, too_large, count, least = [*ladders][:2], [], 0, inf
    for steps in product(*(range(len(each)) for each in ladders.values())):
        if any(all(a >= b for a, b in zip(steps, each, strict=True)) for each in too_large):
            continue
        options = {name: ladders[name][step] for name, step in zip(ladders, steps, strict=True)}
        lost, frames = _lost(code, trial, metric=metric, **{x: options[x] for x in words})
        if lost > need["bler"] * frames:
            continue
        if sharing:  # The longest latency that so many buffers can hold.
            beats, slots = -(-code.n // options["llrs_per_beat"]), options.pop("frame_buffers")
            options["max_latency"] = min((slots - 1) * beats - 1, need["latency"] or inf)
        try:
            config = Config(code, **(options := options | {"metric": metric}))
            design_of(config)
        except InputError:
            continue
        share, count = _share(config, need["target"]), count + 1
        if share >= bound:
            too_large.append(steps)
        elif _meets(config, options, need):
            least = min(least, share)
    return count, least


@cache
def _lost(code: Code, trial: Line, **options: Any) -> tuple[int, int]:
    return losses(Config(code, **options), trial)


@remembered
def _searched(spec: str, need: Row, share: float) -> list[Any]:
    kinds = [("ml", True), *((metric, False) for metric in _WORDS)]
    counts, least = zip(
        *(_exhausted(spec, *each, need, _MARGIN * share) for each in kinds), strict=True
    )
    return [sum(counts), "none" if min(least) == inf else f"{min(least):.1%}"]


@remembered
def _checked(spec: str, flags: list[str], need: Row) -> list[Any]:
    """The figures of a separate run. A design that fails it ends the benchmark."""
    args = build_parser().parse_args(["info", spec, *flags])
    line = _on_line(config := config_from(args), need)
    noise = line if need["mean"] else _on_line(config, need, noise=True)
    slow = (line["line_cycles"] or 0) > need["period"]
    if slow or line["bler"] > need["bler"] or not (_holds(line, need) and _holds(noise, need)):
        raise SystemExit(
            f"{spec} {flags} does not meet {need['text']}: {line}, and on noise {noise}"
        )
    return [line["bler"], noise["line_latency"]]


@remembered
def _seconds(_sources: str) -> float:
    with tempfile.TemporaryDirectory() as empty:
        run = {"env": os.environ | {"ORBGRAND_CACHE": empty}, "capture_output": True, "check": True}
        return timeit(lambda: subprocess.run(command(f"fit {EXAMPLE}"), **run), number=1)


def _found(requirement: str) -> tuple[str, Row, Row]:
    found = _fitted(requirement, source_digest("sizing"))
    return requirement.split()[0], found["chosen"], found["requirement"]


def fits() -> Blocks:
    def line(requirement: str) -> list[Any]:
        spec, chosen, need = _found(requirement)
        bler, latency = _checked(spec, chosen["flags"], need)
        area = chosen["luts"], chosen["flip_flops"], chosen["ram_blocks"]
        bounds = (
            f"{bler:.2g} ({need['bler']:.2g})",
            f"{figure(latency)} ({figure(need['latency'])})",
        )
        return [f"`{requirement}`", f"`{shlex.join(chosen['flags'][1:])}`", *area, *bounds]

    headings = "`fit`", "`--metric`", "LUTs", "FFs", "RAMs", "BLER", "latency"
    return {"fits": table(headings, map(line, REQUIREMENTS))}


def exhaustive() -> Blocks:
    def line(requirement: str) -> list[Any]:
        spec, chosen, need = _found(requirement)
        return [f"`{spec}`", f"{chosen['share']:.1%}", *_searched(spec, need, chosen["share"])]

    headings = "code", "share", "syntheses", "smaller design"
    return {"exhaustive": table(headings, map(line, SEARCHED))}


def fit_time() -> Blocks:
    seconds = round(_seconds(source_digest("sizing")))
    return {"fit-time": table(["`fit`", "seconds"], [[f"`{EXAMPLE}`", seconds]])}


SECTIONS = (fits, exhaustive, fit_time)
