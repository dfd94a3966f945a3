"""What the top level of every design has."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..model.designs.design import Design
from ..model.ports.registers import Write
from ..model.rules.rule import Rule
from .back.tagger import Tagger
from .buses.axis import STATUS, axi_stream, join


def trace_name(index: int) -> str:
    """What a trace is called in the netlist."""
    return f"trace_of_core{index}"


class Circuit(wiring.Component):
    """LLRs in on ``s_axis`` and words out on ``m_axis``, with ``m_axis_soft`` for soft output.

    Attributes:
        traces: Not ports, and removed by synthesis: state for benches to read, on the clocks when
            bit 0 is set.
    """

    def __init__(
        self,
        design: Design,
        *,
        asic: bool,
        traces: Sequence[int] = (),
        keep: bool = False,
        **more: Any,
    ) -> None:
        self._asic, self._ports = asic, design
        self.traces = [Signal(bits, name=trace_name(i)) for i, bits in enumerate(traces)]
        bits, tag = 8 * design.llrs_per_beat, design.tag_bits
        stream = partial(axi_stream, id_bits=design.id_bits)
        ports = {
            "s_axis": In(stream(bits, user_bits=tag, keep=keep or design.dma)),
            "m_axis": Out(stream(8 * design.output_bytes, user_bits=STATUS.size + tag)),
        }
        soft = {"m_axis_soft": Out(axi_stream(bits))} if design.soft else {}
        super().__init__(ports | soft | more)

    def _attach(self, m: Module, inlet: Any, words: Any) -> None:
        """Connect the stage that takes ``s_axis``, and says when a frame ``begins``; and the stream
        of words, which any tags join."""
        design = self._ports
        join(m, self.s_axis, inlet.s_axis)
        if design.tag_bits:
            m.submodules.tagger = tagger = Tagger(
                data=len(words.tdata),
                tag=design.tag_bits,
                id_bits=design.id_bits,
                depth=design.most_inside,
                beats=design.output_beats if design.dma else None,
            )
            wiring.connect(m, words, tagger.i)
            m.d.comb += [
                tagger.tags.valid.eq(inlet.begins),
                tagger.tags.payload.eq(self.s_axis.tuser),
            ]
            words = tagger.o
        wiring.connect(m, words, wiring.flipped(self.m_axis))

    @classmethod
    def writes(cls, design: Any, new: Rule) -> list[Write]:
        """The register writes that load a rule's code and limit; none if it has no registers."""
        return []

    @classmethod
    def registers(cls, design: Any) -> dict[str, Any] | None:
        """What a driver must know beyond the data sheet, for the manifest."""
        return None
