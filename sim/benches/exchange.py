"""What a bench sends to a decoder or an encoder, and what must come back."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...model.ports.packets import Output


@dataclass(frozen=True)
class Exchange:
    """Packets, the beats that must answer them, and a time-out. A frame is answered by so many
    ``words``, or by a packet if that is 0. ``awaited`` may have, for each beat, the words that must
    come first; and ``tags`` its ``tuser``, with any ``tid`` above."""

    packets: Sequence[bytes]
    expected: Sequence[Output]
    timeout: int
    words: int = 1
    awaited: Sequence[int] = ()
    tags: Sequence[int] = ()

    def frame_of(self, beat: int) -> int:
        """The frame that a beat of the answers belongs to."""
        return (
            beat // self.words if self.words else sum(each.tlast for each in self.expected[:beat])
        )

    @property
    def frames(self) -> int:
        """How many are answered."""
        return self.frame_of(len(self.expected))
