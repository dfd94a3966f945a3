"""``fit``: the smallest design that meets a requirement."""

import logging
from collections.abc import Iterator
from dataclasses import asdict, replace
from fractions import Fraction
from math import floor
from numbers import Real
from typing import Any

from ...model.channel import channel_of, noise_sigma
from ...model.codes.code import Code
from ...model.config import OPTIONS, Config, design_of, format_of, given_options
from ...model.errors import InputError, check_range
from ...sim.benches.verilator import find_verilator
from ...sim.trials.line import Line
from ...synth import tools
from ...synth.fpga import find_target
from ...synth.targets import DEFAULT_TARGET, TARGETS
from ...system.processes import run_jobs
from ..report import MOST_PERIOD, Row, check_clock, named, report
from .losses import given_target, most_frames, usual_target, working_point
from .plan import Plan
from .requirement import Requirement
from .trial import Trial, flags_of
from .units import bits_a_second, clocks_in

_MOST_REFUTED, _MOST_ROUTED, _MOST_SHOWN = 10, 3, 5


def _measure(jobs: list[Any], trials: dict[Config, Trial]) -> None:
    for (config, name), result in run_jobs(jobs, len(jobs), None).items():
        trials[config].results[name] = result


def _learn(plan: Plan, trial: Trial) -> None:
    """Trust the model less, by as much as the Verilog has shown it to be too hopeful."""
    if not (line := trial.results.get("line")):
        return
    pace, trust, one = plan.pace(trial.offer), plan.trust, 1 / line["frames"]
    if line["block_errors"] >= (trial.need.trial.errors or 0):
        late = line["bler"] - plan.rule_loss(trial.offer.config)
        trust.lost = max(1.2 * trust.lost, (late + one) / (pace.lost + one))
    if (cycles := line["line_cycles_high"] or 0) > trial.need.period:
        trust.cycles = max(trust.cycles, cycles / pace.cycles)


def _search(plan: Plan, need: Requirement, route: bool) -> tuple[Trial | None, list[Trial]]:
    """The winner, if there is one, and all that were built. The likeliest is run while the others
    are synthesized."""
    trials: dict[Config, Trial] = {}
    refuted: set[Config] = set()
    while (
        len(refuted) < _MOST_REFUTED
        and sum("routed" in x.results for x in trials.values()) < _MOST_ROUTED
    ):
        listed = [trials.setdefault(x.chosen(), Trial(x, need)) for x in plan.shortlist(refuted)]
        if not listed:
            break
        _measure(
            [*listed[0].jobs("line"), *(job for x in listed for job in x.jobs("area"))], trials
        )
        sound = [each for each in listed if not any(each.faults())]
        if len(sound) == len(listed):
            best = min(sound, key=lambda each: each.shares)
            for names in [("line", "noise"), *[("routed",)] * route]:
                _measure([] if any(best.faults()) else [*best.jobs(*names)], trials)
            if not any(best.faults()):
                return best, [*trials.values()]
        for each in (each for each in listed if any(each.faults())):
            refuted.add(each.config)
            _learn(plan, each)
    return None, [*trials.values()]


def _row(config: Config, verdict: str, trial: Trial | None = None) -> Row:
    row, results = named(config), trial.results if trial else {}
    if used := results.get("routed") or results.get("area"):
        row |= asdict(used) | {"share": trial and trial.shares[0]}
    if trial:
        row["latency_bound"] = trial.offer.latency(trial.need.period_for(trial.offer))
    if noise := results.get("noise"):
        row["noise_latency"] = noise["line_latency"]
    return row | results.get("line", {}) | {"flags": flags_of(config), "verdict": verdict}


def _losers(plan: Plan, trials: list[Trial], winner: Trial | None) -> Iterator[Row]:
    """Those that were built, and then those that the model saw come nearest."""
    for each in (each for each in trials if each is not winner):
        larger = "is larger" if winner and each.shares > winner.shares else "was not needed"
        yield _row(each.config, "; ".join(each.faults()) or larger, each)
    for miss in sorted(plan.misses.values(), key=lambda each: (-each.step, each.figure)):
        if (config := miss.offer.chosen()) not in (each.config for each in trials):
            yield _row(config, miss.verdict)


def _shortfall(plan: Plan, trials: list[Trial], need: Requirement) -> str:
    """What can be had."""
    if clocks := [x.results["routed"].fmax_mhz or 0 for x in trials if "routed" in x.results]:
        if max(clocks):
            return f"the highest clock rate of the smallest designs is {max(clocks):.1f} MHz"
    if faults := [(x, fault) for x in trials for fault in x.faults()]:
        return f"the last design that was built {faults[-1][1]}"
    if not plan.misses:
        return f"the smallest design takes about {plan.beyond:.0%} of it (modelled)"
    nearest = min(plan.misses.values(), key=lambda each: (-each.step, each.figure))
    return nearest.best + "; a larger part may do better" * (plan.beyond > 0)


def _requirement(
    config: Config,
    trial: Line,
    *,
    ebn0_db: float | None,
    bler: float | None,
    **facts: Any,
) -> Requirement:
    untimed = replace(config.modes[0], max_cycles=None, max_latency=None)
    point = working_point(untimed, trial) if ebn0_db is None else float(ebn0_db)
    trial = trial._replace(ebn0_db=point)
    trial = trial._replace(frames=trial.frames or most_frames(untimed, trial))
    trial, bler = (
        usual_target(untimed, trial) if bler is None else (given_target(trial, bler), bler)
    )
    return Requirement(bits=format_of(config).code.k, bler=bler, trial=trial, **facts)


def fit(
    code: Code | Config,
    *,
    rate: float | str,
    mean: bool = False,
    latency: int | str | None = None,
    ebn0_db: float | None = None,
    channel: str | None = None,
    burst_length: float | None = None,
    bler: float | None = None,
    clock: float = 100,
    target: str = DEFAULT_TARGET,
    route: bool = False,
    frames: int | None = None,
    seed: int = 0,
    **options: Any,
) -> dict[str, Any]:
    """The design that meets a requirement in the least share of a part's scarcest resource.

    The result has its row as ``chosen`` and its :class:`Config` as ``config``; up to five
    ``candidates``, of which it is the first; and the ``requirement`` as it was understood. If no
    design will do, the first two are ``None``, and ``shortfall`` says what can be had.

    Args:
        code: A code, or a configuration whose options stay fixed.
        rate: Message bits a second, as 2e8 or ``"200M"``. The line cannot pause, unless that is a
            ``mean``.
        latency: The most from a frame's last beat to its word: clocks, or a time such as
            ``"10us"``.
        ebn0_db: The worst working point; left out, where one frame in 1,000 is lost.
        bler: The most frames lost there; left out, 1.5 times what the plain design loses.
        clock: In MHz. With ``route``, the design must also be shown to reach it.
        frames: The most that a design is tried on.
        options: Those of a :class:`Config` that are to stay fixed.
    """
    if unknown := sorted(options.keys() - OPTIONS.keys()):
        raise InputError(f"there is no option {unknown[0]}")
    options = {name: value for name, value in options.items() if value is not None}
    config = replace(code, **options) if isinstance(code, Config) else Config(code, **options)
    has_modes = design_of(config).id_bits > 0  # And it refuses what has no gateware.
    check_clock(clock)
    period = format_of(config).code.k * Fraction(str(float(clock))) * 10**6 / bits_a_second(rate)
    period = min(period, Fraction(MOST_PERIOD))
    most_latency = None if latency is None else clocks_in(latency, clock)
    if bler is not None and not (isinstance(bler, Real) and 0 < bler < 1):
        raise InputError(f"the share of frames lost must be above 0 and below 1, not {bler!r}")
    if not (part := find_target(target)).capacity:
        sized = ", ".join(name for name, each in TARGETS.items() if each.capacity)
        raise InputError(f"{target} is a family, and has no size: choose one of {sized}")
    noise_sigma(config.code, ebn0_db or 0)
    channel = channel_of(channel or ("hard" if config.hard else "awgn"), burst_length)
    most = 0 if frames is None else check_range("the number of frames", frames, 100)
    trial = Line(0.0, None, most, None, check_range("the seed", seed, 0), channel)
    find_verilator("report"), tools.version("yosys")

    need = _requirement(
        config,
        trial,
        ebn0_db=ebn0_db,
        bler=bler,
        mhz=float(clock),
        period=float(period if mean or period < 1 else floor(period)),
        pauses=mean,
        latency=most_latency,
        target=target,
        part=part,
        has_modes=has_modes,
    )
    logging.getLogger("orbgrand").info("looking for %s", need)
    plan = Plan(config, frozenset({*given_options(config), *options}), need)
    winner, trials = _search(plan, need, route)
    return _result(plan, need, winner, trials, route)


def _result(
    plan: Plan, need: Requirement, winner: Trial | None, trials: list[Trial], route: bool
) -> dict[str, Any]:
    rows, trial = [*_losers(plan, trials, winner)], need.trial
    if winner:
        run: Any = {"frames": trial.frames, "errors": trial.errors, "seed": trial.seed}
        run |= {"period": need.period_for(winner.offer), "channel": trial.channel}
        where: Any = {"targets": [need.target], "route": route, "clock": need.mhz, "mode": 0}
        [row] = report([winner.config], [trial.ebn0_db], **run, **where)
        rows.insert(0, row | _row(winner.config, "chosen", winner))
    keys = dict.fromkeys(
        [*(key for row in rows for key in row), "share", "latency_bound", "noise_latency"]
    )
    rows = [keys | row for row in rows[:_MOST_SHOWN]]
    return {
        "chosen": rows[0] if winner else None,
        "candidates": rows,
        "requirement": need.facts(),
        "shortfall": None if winner else _shortfall(plan, trials, need),
        "config": winner and winner.config,
    }
