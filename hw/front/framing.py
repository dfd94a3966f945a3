"""How frames travel inside a decoder, and the payloads that carry them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from amaranth import Cat, Module, Signal, Value
from amaranth.lib.data import ArrayLayout, StructLayout

from ...model.designs.design import Design
from ..blocks.logic import bits_for, delay
from ..blocks.storage import block_delay, lut_delay
from ..blocks.streams import relay


@dataclass(frozen=True, kw_only=True)
class Framing:
    """Frames of n LLRs, ``lanes`` a beat. A field that a design does not need has no bits.

    Attributes:
        magnitude: The bits of one.
        slots: The frame buffers, which frames take in turn.
        dma: More frames may follow in the same packet, and the port has ``tkeep``.
        soft: The beats are replayed for soft output.
        codes: Frames may be of so many, or of so many modes, and each beat names its ``code``.
        skipped: A job says which of so many of the lowest magnitudes are ``present``.
        asic: A small RAM would be built of flip-flops, and multiplexers besides.
    """

    n: int
    lanes: int
    magnitude: int
    slots: int = 1
    dma: bool = False
    soft: bool = False
    codes: int = 1
    skipped: int = 0
    asic: bool = False

    def delayed(self, m: Module, value: Any, clocks: int, name: str, *, block: bool = False) -> Any:
        """Something of a frame many clocks later. On an FPGA it waits in RAM: with ``block``, of
        the kind that takes no LUTs but bounds the clock."""
        return (delay if self.asic else block_delay if block else lut_delay)(m, value, clocks, name)

    def gathered(self, m: Module, part: Value, valid: Value, clocks: int, name: str) -> Value:
        """A ``part`` of each ``valid`` beat of a frame, side by side, some clocks after the
        last."""
        if self.beats == 1:
            return self.delayed(m, part, clocks, name)
        whole = Signal(self.beats * len(part), name=name, reset_less=True)
        part = self.delayed(m, part, clocks - 1, f"{name}_part")
        with m.If(delay(m, valid, clocks - 1, f"{name}_valid", reset=True)):
            m.d.sync += whole.eq(Cat(whole, part)[len(part) :])
        return whole

    def relayed(self, m: Module, value: Any, valid: Value, clocks: int, name: str) -> Any:
        """The same for what is ``valid`` once a frame."""
        if self.beats == 1:
            return self.delayed(m, value, clocks, name)
        return relay(m, value, valid, clocks, self.beats, name)

    @property
    def beats(self) -> int:
        """Of a frame."""
        return -(-self.n // self.lanes)

    @property
    def slot(self) -> int:
        """The bits that name a frame buffer."""
        return bits_for(self.slots - 1)

    @property
    def beat_index(self) -> int:
        """The bits that name a beat."""
        return bits_for(self.beats - 1)

    @property
    def lane_index(self) -> int:
        """The bits that name a lane, if their number is a power of two."""
        return self.lanes.bit_length() - 1

    @property
    def position(self) -> int:
        """The bits that name a position by both."""
        return self.lane_index + self.beat_index

    @property
    def magnitudes(self) -> ArrayLayout:
        """Those of a whole frame."""
        return ArrayLayout(self.magnitude, self.n)

    @cached_property
    def beat(self) -> StructLayout:
        """``spare`` marks the lanes past the code's end, and ``closing`` the beat of that end."""
        return StructLayout(
            {
                "magnitudes": ArrayLayout(self.magnitude, self.lanes),
                "signs": self.lanes,
                "index": self.beat_index,
                "slot": self.slot,
                "last": 1,
                "misframed": 1,
                "continued": int(self.dma),
                "spare": self.lanes,
                "closing": int(self.soft),
                "code": (self.codes - 1).bit_length(),
            }
        )

    def word(self, settled: int = 0) -> StructLayout:
        """A hard decision. ``weight`` is the rank, up to ``settled``, that triage has flipped."""
        marks = {"misframed": 1, "muted": 1, "searched": 1, "weight": settled.bit_length()}
        return StructLayout({"hard": self.n, **marks, "continued": int(self.dma)})

    def job(self, column: int, origin: int = 0) -> StructLayout:
        """A frame to search. In a core, ``frame`` is its buffer outside, in ``origin`` bits."""
        marks = {"slot": self.slot, "frame": origin, "present": self.skipped}
        return StructLayout({"syndrome": column, **marks})

    def part(self, lanes: int) -> StructLayout:
        """This many of a frame's magnitudes, as a backlog stores them."""
        index = (-(-self.n // lanes) - 1).bit_length()
        magnitudes = ArrayLayout(self.magnitude, lanes if index else self.n)
        return StructLayout({"magnitudes": magnitudes, "index": index, "slot": self.slot})


def input_framing(
    design: Design, *, slots: int = 1, skipped: int = 0, asic: bool = False
) -> Framing:
    """How frames travel from a design's input port."""
    return Framing(
        n=design.code.n + (design.rows - 1) * design.row_beats * design.llrs_per_beat,
        lanes=design.llrs_per_beat,
        magnitude=design.rule.llr_bits - 1,
        slots=slots,
        dma=design.dma,
        soft=design.soft,
        skipped=skipped,
        asic=asic,
    )
