"""The tester's exported Verilog, called like a function, and the script of its own bench."""

from collections.abc import Iterator
from itertools import count

from ...hw.emit import design
from ...model.channel import channel_of, noise_sigma
from ...model.config import Config, design_of
from ...model.ports.packets import packet
from ...model.quantiser import channel_scale
from ...model.tester.noise import seed_of
from ...model.tester.registers import (
    BUSY,
    CONTROL,
    COUNTED,
    COUNTERS,
    STATUS,
    Counts,
    Run,
    counts_of,
)
from ...model.tester.table import table_of
from ..benches.scripts import AWAIT, READ, WRITE, Access, ScriptBench
from ..trials.frames import search_length
from ..trials.verification import BENCH_TOP
from .frames import frames_of, model_counts

_ACCESS_CLOCKS, _SEEDING_CLOCKS = 8, 1000
_SAMPLE_FRAMES, _SAMPLE_CLOCKS, _SAMPLE_DB = 8, 400, 3


def _script(run: Run) -> list[Access]:
    """Up to the run's end."""
    writes = (*run.table_writes(), *run.setting_writes(), *CONTROL.writes(1))
    return [*(Access(WRITE, *each) for each in writes), Access(AWAIT, STATUS.address, BUSY)]


def _most_clocks(config: Config, run: Run, search: int) -> int:
    loading = _ACCESS_CLOCKS * (len(_script(run)) + len(COUNTED)) + _SEEDING_CLOCKS
    return loading + run.frames * (design_of(config).handling + run.period + search)


class RtlTester:
    """A tester's Verilog, compiled by Verilator.

    Args:
        verilog: Run this text, with top module ``name``, and not a fresh export.
    """

    def __init__(
        self, config: Config, *, verilog: str | None = None, name: str = BENCH_TOP
    ) -> None:
        text = design.verilog(config, name=name, top="tester") if verilog is None else verilog
        self._config, self._bench = config, ScriptBench(text, name)

    def __call__(self, run: Run) -> Counts:
        script = [*_script(run), *(Access(READ, each) for each in COUNTED)]
        clocks = _most_clocks(self._config, run, design_of(self._config).patience)
        return counts_of(self._bench.run(script, clocks))


def _samples(config: Config) -> Iterator[Run]:
    """Short runs, with less and less noise. Each frame has all the time that it can have."""
    for quarters in count(4 * _SAMPLE_DB):
        sigma = noise_sigma(config.code, quarters / 4)
        scale = channel_scale(config.llr_bits, sigma)
        table = table_of(channel_of("awgn").chances(sigma, scale, config.max_magnitude))
        yield Run(table, seed_of(str(quarters)), _SAMPLE_FRAMES, config.max_latency or 0)


def sample_script(config: Config) -> tuple[list[Access], int, int]:
    """For the bench that goes with a generated tester: the noisiest run whose searches are short,
    with the counts that it must give; its time-out; and its frames."""
    most = min(_SAMPLE_CLOCKS, design_of(config).shared_clocks or _SAMPLE_CLOCKS)

    def is_quick(run: Run) -> bool:
        frames = (packet(config, each) for each in frames_of(config, run).llrs)
        return all(search_length(config, each, most) < most for each in frames)

    run = next(filter(is_quick, _samples(config)))
    answers = (x for name, n in model_counts(config, run).items() for x in COUNTERS[name].writes(n))
    script = [*_script(run), *(Access(READ, *each) for each in answers)]
    return script, _most_clocks(config, run, most), run.frames
