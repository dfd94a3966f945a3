"""Holds the Verilog of a shortlisted design against the requirement."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

from ...model.config import Config, code_flags, given_options
from ...model.options import arguments
from ...sim.trials.line import Line
from ...sim.trials.verification import BENCH_TOP
from ...synth import Resources, implement
from ...synth.estimate import shares
from ...system.processes import Job
from ..designs.offer import Offer
from ..report import Row, line_figures, verilog_of
from .requirement import Requirement

_NOISE_DB, _NOISE_CLOCKS = -100.0, 2_000_000
_FEWEST_NOISY, _USUAL_NOISY = 8, 1000


def flags_of(config: Config) -> list[str]:
    """The arguments of ``generate`` after CODE."""
    return [*code_flags(config), *arguments({"metric": config.metric} | given_options(config))]


@dataclass
class Trial:
    """A design, and what has been measured of it so far.

    Attributes:
        results: Its ``area``; its figures on the ``line``, and on pure ``noise``; and its
            ``routed`` area.
    """

    offer: Offer
    need: Requirement
    results: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def config(self) -> Config:
        """The design's."""
        return self.offer.chosen()

    @property
    def _noise(self) -> Line:
        """Enough frames to fill every buffer several times, unless each takes very long."""
        offer, period = self.offer, self.need.period_for(self.offer)
        latency = offer.latency(period) or 0
        clocks = min(period or latency, latency + offer.least_period) * offer.design.rows
        frames = min(max(_USUAL_NOISY, 4 * offer.design.capacity), int(_NOISE_CLOCKS // clocks))
        pace: Any = {"period": period or offer.least_period, "frames": max(_FEWEST_NOISY, frames)}
        return self.need.trial._replace(ebn0_db=_NOISE_DB, errors=None, **pace)

    def jobs(self, *names: str) -> Iterator[Job[tuple[Config, str]]]:
        """Those of these measurements that it lacks."""
        need, config, label = self.need, self.config, " ".join(flags_of(self.config))
        promises = not need.pauses or need.latency is not None or self.offer.takes_all
        for name in (x for x in names if x not in self.results and (promises or x != "noise")):
            text = verilog_of(config, asic=False)
            run: Callable[[], Any]
            if name in ("area", "routed"):
                run = partial(implement, text, BENCH_TOP, target=need.target, route=name != "area")
            else:
                line = self._noise if name == "noise" else need.line_for(self.offer)
                run = partial(line_figures, config, text, line)
            yield (config, name), partial(_progress, label, name), run

    @property
    def shares(self) -> list[float]:
        """Those of the part's resources, the scarcest first."""
        used: Resources = self.results["area"]
        return shares((used.luts or 0, used.flip_flops or 0, used.ram_blocks or 0), self.need.part)

    def faults(self) -> Iterator[str]:
        """The ways in which it is known to fall short."""
        need, results = self.need, self.results
        for used in (results[name] for name in ("area", "routed") if name in results):
            if not used.fits:
                yield used.note
            elif (used.fmax_mhz or need.mhz) < need.mhz:
                yield f"routes at {used.fmax_mhz:.1f} MHz"
        lines: list[Row] = [results[name] for name in ("line", "noise") if name in results]
        if (line := results.get("line")) and line["block_errors"] >= (need.trial.errors or 0):
            yield f"loses {line['bler']:.3g} of the frames, and perhaps {line['bler_high']:.3g}"
        if line and (line["line_cycles_high"] or 0) > need.period:
            rates = (need.rate_at(line[key]) for key in ("line_cycles", "line_cycles_high"))
            yield "takes {}, and perhaps {}".format(*rates)
        if need.period_for(self.offer) and any(each["held_rate"] for each in lines):
            yield "holds the line up"
        latency = max((each["line_latency"] or 0 for each in lines), default=0)
        if need.latency is not None and latency > need.latency:
            yield f"takes up to {need.time_of(latency)}"


def _progress(label: str, name: str, result: Any) -> str:
    if isinstance(result, Resources):
        counts = f"{result.luts} LUTs, {result.flip_flops} flip-flops, {result.ram_blocks} RAMs"
        return f"{label}: {counts}" + (f", {result.fmax_mhz:.0f} MHz" if result.fmax_mhz else "")
    if name == "noise":
        return f"{label}: a latency of {result['line_latency']} clocks on pure noise"
    return f"{label}: loses {result['bler']:.2g} of {result['frames']} frames"
