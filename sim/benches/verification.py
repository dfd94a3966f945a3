"""Co-simulation of a design against the golden and cycle models."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...hw.emit import design
from ...hw.emit.netlist import netlist_name
from ...hw.engines.interface import trace_name
from ...model.config import Config
from ...model.errors import InputError, check_range
from .amaranth_bench import record_amaranth
from .cocotb_runner import run_cocotb
from .compare import Mismatch, first_mismatch
from .frames import affordable_packets, clocks_allowed
from .traffic import Traffic

# The clocks of search that each simulator gets through in well under a minute.
_SEARCH_CLOCKS = {"verilator": 250_000, "icarus": 20_000, "amaranth": 20_000}
SIMULATORS = tuple(_SEARCH_CLOCKS)
BENCH_TOP = "dut"


@dataclass(frozen=True)
class Verdict:
    """The outcome of a co-simulation.

    Attributes:
        frames: Frames sent.
        search_cycles: Clocks of search that were recorded.
        skipped: Frames left out because their search was too long to simulate.
        mismatch: The first difference, if there is one.
    """

    frames: int
    search_cycles: int
    skipped: int
    mismatch: Mismatch | None

    @property
    def passed(self) -> bool:
        """Whether hardware and model agree."""
        return self.mismatch is None


def cosimulate(
    config: Config,
    packets: Sequence[bytes],
    traffic: Traffic,
    *,
    simulator: str,
    verilog: str | None = None,
    top: str = BENCH_TOP,
    icarus_flags: Sequence[str] = ("-g2012",),
) -> Verdict:
    """Run packets through one simulator and compare every clock of search and every word."""
    timeout = clocks_allowed(config, packets, max(traffic.idle, traffic.stall))
    if simulator == "amaranth":
        recording = record_amaranth(config, packets, traffic, timeout)
    else:
        recording = run_cocotb(
            design.verilog(config, name=top) if verilog is None else verilog,
            top,
            "orbgrand.sim.benches.cocotb_bench",
            (list(packets), traffic, timeout, [trace_name(core) for core in range(config.cores)]),
            simulator=simulator,
            icarus_flags=icarus_flags,
        )
    mismatch = first_mismatch(config, packets, recording)
    return Verdict(len(packets), sum(map(len, recording.traces.values())), 0, mismatch)


def verify(
    config: Config,
    *,
    simulator: str = "verilator",
    frames: int = 40,
    seed: int = 0,
    search_clocks: int | None = None,
    verilog: str | None = None,
    name: str = BENCH_TOP,
) -> Verdict:
    """Co-simulate a decoder on edge cases and random frames, under idle input and back-pressure.

    Args:
        simulator: ``verilator`` or ``icarus``, through cocotb on the exported Verilog, or
            ``amaranth``.
        search_clocks: Leave frames out once their searches would add up to more than this.
        verilog: Check this text, with top module ``name``, and not a fresh export.
    """
    if simulator not in SIMULATORS:
        raise InputError(f"the simulator must be one of {', '.join(SIMULATORS)}, not {simulator!r}")
    if simulator == "amaranth" and verilog is not None:
        raise InputError("Amaranth's simulator cannot run Verilog: choose verilator or icarus")
    if verilog is not None and f"module {netlist_name(name)}(" not in verilog:
        raise InputError(
            f"the Verilog has no top {name} from this version of orbgrand, so its clocks cannot be "
            "compared: generate it again, or check its words with soak"
        )
    check_range("the number of frames", frames, 1)
    left = _SEARCH_CLOCKS[simulator] if search_clocks is None else search_clocks
    check_range("the clocks of search", left, 100)
    packets = affordable_packets(config, frames, check_range("the seed", seed, 0), left)
    traffic = Traffic(idle=0.2, stall=0.3, seed=seed)
    verdict = cosimulate(config, packets, traffic, simulator=simulator, verilog=verilog, top=name)
    return Verdict(verdict.frames, verdict.search_cycles, frames - len(packets), verdict.mismatch)
