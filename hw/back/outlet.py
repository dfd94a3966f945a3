"""Where hard decisions wait for their corrections, and leave. This level only connects stages."""

from typing import Any

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ...model.designs.design import Design
from ..blocks.storage import Queue
from ..blocks.streams import flow
from ..front.framing import Framing
from .formatter import Formatter
from .output import Output
from .soft_output import SoftOutput
from .timeout import Timeout


class Outlet(wiring.Component):
    """words ─► queue ─► output ─► formatter ─► ``m_axis``

    It holds up to ``capacity`` words, and pulses ``released`` a clock after one has left. For soft
    output it also takes the input's ``beats``, and has ``m_axis_soft``. If corrections have their
    frames' numbers, a timeout lets each word go once it ``expires``.
    """

    def __init__(
        self,
        design: Design,
        framing: Framing,
        *,
        word: StructLayout,
        correction: StructLayout,
        capacity: int,
    ) -> None:
        self._words = Queue(word, depth=capacity, always_ready=True)
        self._output = Output(word=word, correction=correction)
        self._formatter = Formatter(design)
        members = {
            "words": In(flow(word)),
            "corrections": In(stream.Signature(correction)),
            "m_axis": self._formatter.signature.members["o"],
            "released": Out(1),
        }
        self._soft, self._timeout = None, None
        if correction["frame"].width:
            self._timeout, members["expires"] = Timeout(correction), In(1)
        if framing.soft:
            self._soft = SoftOutput(framing, correction=correction, capacity=capacity)
            ports = self._soft.signature.members
            members |= {"beats": ports["beats"], "m_axis_soft": ports["m_axis"]}
        super().__init__(members)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.words = words = self._words
        m.submodules.output = output = self._output
        m.submodules.formatter = formatter = self._formatter
        wiring.connect(m, wiring.flipped(self.words), words.i)
        wiring.connect(m, words.o, output.words)
        corrections = wiring.flipped(self.corrections)
        if timeout := self._timeout:
            m.submodules.timeout = timeout
            wiring.connect(m, corrections, timeout.i)
            m.d.comb += [timeout.leaves.eq(words.o.ready), timeout.expires.eq(self.expires)]
            corrections = timeout.o
        wiring.connect(m, corrections, output.corrections)
        wiring.connect(m, output.m_axis, formatter.i)
        wiring.connect(m, formatter.o, wiring.flipped(self.m_axis))
        m.d.sync += self.released.eq(output.m_axis.tvalid & output.m_axis.tready)
        if soft := self._soft:
            m.submodules.soft = soft
            wiring.connect(m, wiring.flipped(self.beats), soft.beats)
            wiring.connect(m, output.taken, soft.i)
            wiring.connect(m, soft.m_axis, wiring.flipped(self.m_axis_soft))
            m.d.comb += output.hold.eq(soft.busy)
        return m
