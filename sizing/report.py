"""Throughput and resources for several configurations."""

import json
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import cache, lru_cache, partial
from itertools import product
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..hw import verilog
from ..model import Config
from ..model.channel import channel_of, ebn0_points
from ..model.config import design_of, format_of, given_options
from ..model.errors import InputError, check_range
from ..model.options import spelled
from ..sim import RtlDecoder
from ..sim.benches.verilator import find_verilator
from ..sim.trials.line import Line, measure_line
from ..sim.trials.throughput import Workload, measure_throughput
from ..sim.trials.verification import BENCH_TOP
from ..synth import Resources, implement, map_to_cells, tools
from ..synth.asic import read_liberty
from ..synth.fpga import find_target
from ..synth.resources import typical
from ..synth.targets import DEFAULT_TARGET
from ..system.cache import cached, source_digest
from ..system.processes import Job, run_jobs

Row = dict[str, Any]

_FRAMES = 1000
MOST_PERIOD = 10**12
_MOST_PLACEMENTS, _MOST_MHZ = 100, 10_000
# Left to itself, a line runs until its error rate is known to about a fifth, or for some minutes.
_LINE_ERRORS, _LINE_ROWS = 100, 1_000_000


verilog_of = lru_cache(maxsize=16)(partial(verilog, name=BENCH_TOP))
"""A configuration's Verilog, as the benches and the tools get it."""


def _simulate(
    config: Config, text: str, mode: int, work: list[Any], measure: Callable[[RtlDecoder], Any]
) -> Row:
    """The figures of a measurement that depends on the design and the ``work`` alone."""

    def run(folder: Path) -> None:
        figures = measure(RtlDecoder(config, verilog=text).in_mode(mode))
        (folder / "figures.json").write_text(json.dumps(asdict(figures)))

    versions = source_digest("model", "sim"), np.__version__, find_verilator("report").version
    codes = format_of(config.modes[mode]).codes.values()
    key = [
        versions,
        text,
        *(np.packbits(each.generator).tobytes() for each in codes),
        config.code.offset,
        mode,
    ]
    return json.loads((cached("throughput", key + work, run) / "figures.json").read_text())


def line_figures(config: Config, text: str, line: Line, mode: int = 0) -> Row:
    """What a design's Verilog does on a line."""
    return _simulate(config, text, mode, [*line, *line.settings], partial(measure_line, line=line))


def _measure(config: Config, text: str, mode: int, workload: Workload, line: Line | None) -> Row:
    settings = [*channel_of(workload.channel).settings.values()]
    work = [workload.ebn0_db, workload.frames, workload.seed, workload.channel, *settings]
    figures = _simulate(config, text, mode, work, partial(measure_throughput, workload=workload))
    figures |= dict.fromkeys(("held_rate", "line_latency", "line_cycles", "line_cycles_high"))
    return figures | (line_figures(config, text, line, mode) if line else {})


def _rates(config: Config, mean_cycles: float, resources: Resources, clock: float | None) -> Row:
    mhz = min(filter(None, [resources.fmax_mhz, clock]), default=None)
    mbps = mhz and format_of(config).code.k * mhz / mean_cycles
    return {
        "clock_mhz": clock,
        "info_mbps": mbps,
        "mbps_per_klut": mbps and resources.luts and 1000 * mbps / resources.luts,
        "mbps_per_kge": mbps
        and resources.gate_equivalents
        and 1000 * mbps / resources.gate_equivalents,
    }


def _options(config: Config) -> str:
    """The flags of all that no other key of a row shows."""
    given = given_options(config)
    for name in ("metric", "engine", "constraints", "checkers", "cores", "column_code", "mode"):
        given.pop(name, None)
    return " ".join(spelled(name, value) for name, value in given.items())


def named(config: Config, mode: int = 0) -> Row:
    """The keys of a row that say which design it is, and which of any modes."""
    design = design_of(config)
    return {
        **({"mode": mode} if design.id_bits else {}),
        **{key: code.name for key, code in format_of(config.modes[mode]).codes.items()},
        "metric": config.metric,
        "engine": design.kind,
        "constraints": design.facts().get("constraints", config.p),
        "checkers": design.facts().get("checkers", config.checkers),
        "cores": config.cores,
        "llrs_per_beat": config.llrs_per_beat,
        "options": _options(config),
    }


def _label(config: Config) -> str:
    checkers = design_of(config).facts().get("checkers", config.checkers)
    counts = f"p = {config.p}, checkers = {checkers}, cores = {config.cores}"
    return f"{config.metric}, {design_of(config).kind}, {counts}"


def _announce(label: str, result: Row | Resources) -> str:
    """A line of progress that gives a run's main figures."""
    if isinstance(result, dict):
        return f"{label}: {result['mean_cycles']:.2f} cycles a frame"
    figures = {"LUTs": result.luts, "gates": result.gate_equivalents, "MHz": result.fmax_mhz}
    return f"{label}: " + ", ".join(f"{v:.0f} {unit}" for unit, v in figures.items() if v)


def _baseline(config: Config, configs: Sequence[Config]) -> Config | None:
    """The configuration without constraints that is most like this one."""
    return min(
        (other for other in configs if other.p == 0),
        key=lambda other: (
            other.cores != config.cores,
            other.checkers != config.checkers,
            other.engine != config.engine,
        ),
        default=None,
    )


class _Flow(NamedTuple):
    """One run of a target's tools, on a design's Verilog and the name of its top."""

    target: str
    run: Callable[[str, str], Resources]
    asic: bool = False


def check_clock(mhz: float) -> None:
    """Refuse what cannot be a clock rate in MHz."""
    if isinstance(mhz, bool) or not (isinstance(mhz, Real) and 0 < mhz <= _MOST_MHZ):
        raise InputError(f"the clock is in MHz, above 0 and at most {_MOST_MHZ}, not {mhz!r}")


def _flows(
    targets: Sequence[str],
    liberty: str | os.PathLike[str] | None,
    *,
    route: bool,
    placements: int,
    breakdown: bool,
) -> list[_Flow]:
    check_range("the number of placements", placements, 1, _MOST_PLACEMENTS)
    if breakdown and not targets:
        raise InputError("--breakdown counts an FPGA's cells, so it needs a --target")
    routed = [target for target in targets if find_target(target).family.router and route]
    if placements > 1 and not routed:
        raise InputError(
            "--placements needs a --target that is routed, and no --synth-only or --clock"
        )
    flows = [
        _Flow(each, partial(implement, target=each, route=route, seed=seed, breakdown=breakdown))
        for each in dict.fromkeys(targets)
        for seed in range(1, 1 + (placements if each in routed else 1))
    ]
    if liberty is not None:
        read_liberty(liberty)
        cells = partial(map_to_cells, liberty=liberty, timing=route)
        flows.append(_Flow("standard cells", cells, asic=True))
    if flows:
        tools.version("yosys")
    return flows


def report(
    configs: Sequence[Config],
    ebn0_db: Sequence[float] = (4.0,),
    *,
    frames: int | None = None,
    seed: int = 0,
    targets: Sequence[str] = (DEFAULT_TARGET,),
    liberty: str | os.PathLike[str] | None = None,
    route: bool = True,
    placements: int = 1,
    jobs: int | None = None,
    channel: str = "awgn",
    breakdown: bool = False,
    period: float | None = None,
    errors: int | None = None,
    burst_length: float | None = None,
    clock: float | None = None,
    mode: int | None = None,
) -> list[Row]:
    """A row for each target, Eb/N0, configuration and mode: its Verilog's cycles, and resources.

    Runs go in parallel, and each is cached as it ends.

    Args:
        frames: For each Eb/N0; left out, 1000.
        targets: FPGA parts, from ``orbgrand.synth.TARGETS``.
        liberty: A standard-cell library, as one more target.
        route: Go on from synthesis to place and route, or to static timing, for a clock rate.
        placements: Place and route on an FPGA so many times, and take the median clock rate.
        jobs: Runs at once; left out, one for each core.
        channel: ``awgn``, ``rayleigh``, ``hard``, ``pam4``, or ``burst`` with its
            ``burst_length``.
        breakdown: Give each FPGA row its counts by stage, as a list under ``stages``.
        period: Also offer a frame every so many clocks, and count the losses on that line.
        errors: Count them until there are this many, or ``frames`` if that is given.
        clock: Give Mb/s at so many MHz, or at the routed clock rate if that is lower.
        mode: Measure just this one of each configuration's modes.
    """
    channel = channel_of(channel, burst_length)
    if errors is not None:
        check_range("the number of errors", errors, 1)
    if period is not None and not 1 <= period <= MOST_PERIOD:
        raise InputError(f"the period must be from 1 to {MOST_PERIOD:g} clocks, not {period}")
    if clock is not None:
        check_clock(clock)
    if mode is not None:
        check_range("the mode", mode, 0, min(len(each.modes) for each in configs) - 1)
    modes = [(x, i, own) for x in configs for i, own in enumerate(x.modes) if mode in (None, i)]
    for _, _, config in modes:
        if period is not None and period < config.beats:
            raise InputError(
                f"a frame is {config.beats} beats, so it cannot come every {period:g} clocks: "
                "raise --llrs-per-beat or --period"
            )
    count = check_range("the number of frames", _FRAMES if frames is None else frames, 1)
    check_range("the seed", seed, 0)
    points = ebn0_points(configs[0].code, ebn0_db)
    flows = _flows(targets, liberty, route=route, placements=placements, breakdown=breakdown)
    find_verilator("report")

    timed = count if errors is None else min(count, _FRAMES)
    alone = [own for _, _, own in modes]
    workloads = {point: Workload(alone, point, timed, seed, channel) for point in points}

    def line(config: Config, point: float) -> Line | None:
        if period is None and errors is None:
            return None
        if frames is None:
            most = _LINE_ROWS // design_of(config).rows if errors is None else sys.maxsize
            return Line(point, period, most, errors or _LINE_ERRORS, seed, channel)
        return Line(point, period, frames, errors, seed, channel)

    def runs() -> Iterator[Job[Any]]:
        # Cycles go first: they take seconds, and synthesis minutes.
        text_of = cache(verilog_of)
        for config, mode, own in modes:
            text, name = text_of(config, asic=False), _label(config) + f", mode {mode}" * (mode > 0)
            for point, workload in workloads.items():
                run = partial(_measure, config, text, mode, workload, line(own, point))
                yield (config, mode, point), partial(_announce, f"{name} at {point:g} dB"), run
        for config, flow in product(configs, flows):
            label = partial(_announce, f"{_label(config)} on {flow.target}")
            text = text_of(config, asic=flow.asic)
            yield (config, flow), label, partial(flow.run, text, BENCH_TOP)

    results = run_jobs(runs(), len(configs) * len(flows) + len(modes) * len(points), jobs)
    rows = []
    for name in dict.fromkeys(flow.target for flow in flows) or [""]:
        for point in points:
            for config, mode, own in modes:
                figures, baseline = results[config, mode, point], _baseline(config, configs)
                placed = [results[config, flow] for flow in flows if flow.target == name]
                resources = typical(placed or [Resources(target="")])
                cycles = figures["mean_cycles"]
                rows.append(
                    {
                        **named(config, mode),
                        "channel": str(channel),
                        **channel.settings,
                        "ebn0_db": point,
                        "period": period,
                        **figures,
                        "gain": baseline and results[baseline, mode, point]["mean_cycles"] / cycles,
                        **asdict(resources),
                        **_rates(own, cycles, resources, clock),
                    }
                )
    return rows
