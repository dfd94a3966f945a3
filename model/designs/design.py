"""What every design answers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from numpy.typing import ArrayLike

from ..codes.code import Code
from ..engines.cycle import Cycle
from ..formats.word import MODE_BITS, Word
from ..options import option
from ..order import Pattern
from ..rules.built import Built
from ..rules.frame import Frame
from ..timing import XOR_FAN_IN, tree_depth

BUS_WIDTHS = (1, 2, 4, 8, 16, 32, 64, 128, 256)
WIDEST_DMA = 1024


def bus_bytes(bits: int, more: int = 0, *, dma: bool = False) -> int:
    """The narrowest ``tdata`` for these bits and ``more`` bytes. A DMA takes only powers of two."""
    size = max(1, -(-bits // 8)) + more
    return 1 << (size - 1).bit_length() if dma else size


@dataclass(frozen=True, kw_only=True)
class Design(ABC):
    """A circuit for a rule: its ports, its sizes and its timing. No gateware lives here, and the
    gateware takes nothing from here but parameters.

    Attributes:
        logic_bit_cost: On a small part, what a memory's bit is to cost if it is built of logic. A
            design that runs out of that long before block RAMs should put short queues there too.
    """

    logic_bit_cost: ClassVar[int] = 1
    rule: Built
    format: Word
    llrs_per_beat: int = option(
        8, "bytes on the input bus", noun="the number of LLRs per beat", choices=BUS_WIDTHS
    )
    emit: str = option(
        "word", "what m_axis_tdata carries", noun="what to emit", choices=("word", "message")
    )
    inline_status: bool = option(False, "repeat tuser at the top of m_axis_tdata")
    dma: bool = option(False, "many frames a packet, and the status in m_axis_tdata")
    tag_bits: int = option(
        0,
        "carry s_axis_tuser of a frame's first beat to its word, above the status",
        noun="the number of tag bits",
        high=64,
        letter="B",
    )

    @property
    def status_in_data(self) -> bool:
        """Whether ``m_axis_tdata`` repeats ``tuser``, above the word's last byte."""
        return self.inline_status or self.dma

    @property
    @abstractmethod
    def kind(self) -> str:
        """What reports call its engine."""

    def refusals(self) -> Iterator[str]:
        """A message for each of its options that cannot be as given."""
        yield from ()

    def advice(self) -> Iterator[str]:
        """A message for each way in which it is valid, but unlikely to be what its user wants."""
        if self.dma and (bits := 8 * max(self.llrs_per_beat, self.output_bytes)) > WIDEST_DMA:
            remedy = (
                "lower --llrs-per-beat"
                if 8 * self.output_bytes <= WIDEST_DMA
                else "shorten the code"
            )
            yield (
                f"a bus of this design has {bits} bits, and AMD's AXI DMA takes at most "
                f"{WIDEST_DMA}: {remedy}, or put a width converter between them"
            )

    @property
    def obstacle(self) -> str:
        """Why it cannot be built, if only its model can run."""
        return ""

    @property
    def code(self) -> Code:
        """The rule's."""
        return self.rule.code

    @property
    def row_codes(self) -> list[Code]:
        """For each mode, the code whose words leave as beats."""
        return [self.code]

    @property
    def id_bits(self) -> int:
        """Those of ``tid``, which it has only with several modes."""
        return MODE_BITS * (len(self.row_codes) > 1)

    @property
    def soft(self) -> bool:
        """Whether it has ``m_axis_soft``."""
        return self.rule.soft

    @property
    def rows(self) -> int:
        """The code's words in a frame. Each starts on a new beat."""
        return self.format.code.n // self.code.n

    @property
    def row_beats(self) -> int:
        """The input beats of each."""
        return -(-self.code.n // self.llrs_per_beat)

    @property
    def beats(self) -> int:
        """Input beats per frame."""
        return self.rows * self.row_beats

    @property
    def beat_clocks(self) -> int:
        """The clocks that it takes for each."""
        return 1

    @property
    def frame_sizes(self) -> range:
        """The bytes that a well-formed frame may have. A DMA's packet may leave spare ones out."""
        whole, spare = self.beats * self.llrs_per_beat, -self.code.n % self.llrs_per_beat
        return range(whole - spare * self.dma, whole + 1)

    def answer_beats(self, size: int) -> int:
        """The beats of ``m_axis`` that answer a frame of so many bytes."""
        return self.output_beats

    @cached_property
    def output_beats(self) -> int:
        """Those of ``m_axis`` that answer a frame, or the longest."""
        codes = zip(self.format.every_code, self.row_codes, strict=True)
        return max(self._emitted(whole) // self._emitted(row) for whole, row in codes)

    @property
    def even_beats(self) -> int:
        """The same if they answer every frame; else 0."""
        return 0 if self.id_bits else self.output_beats

    @property
    def answer_bits(self) -> int:
        """The bits of a frame's word or message, or of the longest."""
        return max(map(self._emitted, self.format.every_code))

    @property
    def output_bits(self) -> int:
        """The bits of ``m_axis_tdata`` that the word or the message takes."""
        return max(map(self._emitted, self.row_codes))

    def _emitted(self, code: Code) -> int:
        return code.k if self.emit == "message" else code.n

    @property
    def output_bytes(self) -> int:
        """The width of ``m_axis_tdata``."""
        return bus_bytes(self.output_bits, 4 * self.status_in_data, dma=self.dma)

    @cached_property
    def message_latency(self) -> int:
        """Clocks from a word to its message, where that is what leaves."""
        if self.emit == "word":
            return 0
        terms = max(int(each.recovery.sum(axis=0).max()) for each in self.row_codes)
        return tree_depth(terms, XOR_FAN_IN) + (self.id_bits > 0)

    def cycles(self, llrs: ArrayLike) -> Iterator[Cycle]:
        """The clocks of a frame's search; none if it needs no search."""
        yield from ()

    def cut(self, frame: Frame) -> tuple[Pattern, ...] | None:
        """If a deadline cuts a frame's search short, the candidates that are kept by then."""
        return None

    @property
    def corrects(self) -> int | None:
        """The hard errors that it is sure to correct, wherever they are, if it promises any."""
        return None

    @property
    def slots(self) -> int:
        """The frame buffers, of a design that lets its user choose them."""
        return 0

    @property
    def nominal_slots(self) -> int:
        """The same as they were asked for, or else as is usual for its engine."""
        return self.slots

    @property
    @abstractmethod
    def capacity(self) -> int:
        """The frames that it takes in before one must have left."""

    @property
    def most_inside(self) -> int:
        """The same with those in its last stages, for which it has made room already."""
        return self.capacity + self.message_latency + 1

    @property
    @abstractmethod
    def handling(self) -> int:
        """More clocks than a frame takes besides its beats and its search, in an empty design."""

    @property
    def patience(self) -> int:
        """More clocks than can pass between two words, with frames waiting and no stalls."""
        return self.handling

    @property
    def clean_zeros(self) -> int:
        """A codeword with fewer LLRs of 0 than this is found as it is, at no cost in time."""
        return 0

    @property
    def shared_clocks(self) -> int | None:
        """If its searches share their time, the clocks that one can have with no other there."""
        return None

    @property
    def notable_ranks(self) -> tuple[int, ...]:
        """For tests: the ranks at which it treats a lone error differently from the one before."""
        return ()

    def facts(self) -> dict[str, Any]:
        """The manifest's entries that are more than an option's value as it was given."""
        return {"engine": self.kind}

    def mode_facts(self) -> list[dict[str, Any]]:
        """Those of each mode, if it has several."""
        return []

    @abstractmethod
    def lines(self) -> dict[str, str]:
        """What ``info`` says of it, by heading."""
