"""The native Verilator bench: thousands of frames through the exported Verilog."""

import struct
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...hw.emit import design
from ...model.config import Config
from ...model.definitions.frame import llr_bytes
from ...model.geometry import geometry_of
from ...model.gf2 import Bits
from ...model.ports.packets import frames_in, packet
from ...model.ports.status import Statuses
from ...system.processes import run_tool
from .traffic import Traffic
from .verification import BENCH_TOP
from .verilator import build_simulator

RegisterWrite = tuple[int, int]


def _no_bytes() -> NDArray[Any]:
    return np.zeros((0, 0), np.int8)


@dataclass(frozen=True, eq=False)
class RtlResults(Statuses):
    """What came out of the Verilog, with an entry or a row for each frame.

    Attributes:
        words: The bits of ``tdata`` that hold the word, or the message.
        tuser: The status word.
        arrived: The clock on which the frame's last beat was accepted.
        departed: The clock on which its word was accepted.
        extrinsic: With soft output, each position's extrinsic LLR.
        tdata, soft_packets: The bytes of both output streams, spare ones included.
        tlast: Whether the word ended a packet.
    """

    words: Bits
    tuser: NDArray[np.uint32]
    arrived: NDArray[np.int64]
    departed: NDArray[np.int64]
    extrinsic: NDArray[np.int8] = field(default_factory=_no_bytes)
    tdata: NDArray[np.uint8] = field(default_factory=_no_bytes)
    soft_packets: NDArray[np.int8] = field(default_factory=_no_bytes)
    tlast: NDArray[np.bool_] = field(default_factory=_no_bytes)

    def pairs(self) -> list[tuple[Bits, int]]:
        """Each word with its ``tuser``."""
        return list(zip(self.words, self.tuser.tolist(), strict=True))


class RtlDecoder:
    """A decoder's Verilog, compiled by Verilator and called like a function.

    Args:
        verilog: Run this text, with top module ``name``, and not a fresh export.
    """

    def __init__(
        self, config: Config, *, verilog: str | None = None, name: str = BENCH_TOP
    ) -> None:
        self.config = config
        self._word_bytes = config.output_bytes
        main = f"#define BEAT_BYTES {config.llrs_per_beat}\n#define WORD_BYTES {self._word_bytes}\n"
        self._soft_bytes = config.soft_output * config.beats * config.llrs_per_beat
        main += f"#define SOFT_BYTES {self._soft_bytes}\n"
        main += f"#define PROGRAMMABLE {int(config.programmable)}\n"
        main += files(__package__).joinpath("native_bench.cpp").read_text()
        text = design.verilog(config, name=name) if verilog is None else verilog
        self._bench = build_simulator(text, name, main=main)

    def decode(self, llrs: ArrayLike, *, one_at_a_time: bool = False) -> RtlResults:
        """Decode rows of whole-number LLRs: back to back, or each after the word before it."""
        frames = np.atleast_2d(llr_bytes(llrs, self.config.code.n))
        packets = (packet(self.config, frame) for frame in frames)
        return self.stream(packets, Traffic(), in_flight=int(one_at_a_time))

    def stream(
        self, packets: Iterable[bytes | RegisterWrite], traffic: Traffic, in_flight: int = 0
    ) -> RtlResults:
        """Send packets of whole beats, well framed or not, with the buses disturbed at random.

        A register write among them goes out beside the packets that follow it. A commit waits for
        those before it, and holds back those after it.
        """
        config = self.config
        # Windows without patterns are possible, but never a hundred for each pattern.
        timeout = min(100 * geometry_of(config).most_guesses + 1_000_000, 2**63)
        settings = [traffic.idle, traffic.stall, traffic.seed, in_flight, timeout, traffic.period]
        data = b"".join(
            struct.pack("<3I", 0, *each)
            if isinstance(each, tuple)
            else b"".join(
                struct.pack("<I?", len(f), last) + f for f, last in frames_in(config, [each])
            )
            for each in packets
        )
        output = run_tool("the Verilator bench", [self._bench, *map(str, settings)], stdin=data)
        record = [
            ("in", "<i8"),
            ("out", "<i8"),
            ("user", "<u4"),
            ("last", "?"),
            ("word", "u1", (self._word_bytes,)),
            ("soft", "i1", (self._soft_bytes,)),
        ]
        rows = np.frombuffer(output, dtype=record)
        words = np.unpackbits(rows["word"], axis=1, count=config.output_bits, bitorder="little")
        return RtlResults(
            words,
            rows["user"],
            rows["in"],
            rows["out"],
            rows["soft"][:, : config.code.n],
            rows["word"],
            rows["soft"],
            rows["last"],
        )
