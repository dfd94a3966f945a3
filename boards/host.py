"""A board's decoder, called like a function."""

from numpy.typing import ArrayLike

from ..model.config import Config
from ..model.gf2 import Bits, unpack
from ..model.ports.status import status
from ..model.rules.frame import one_frame
from .line import TRIES, Line, crc
from .protocol import identity


class BoardDecoder(Line):
    """A board on a serial port, called like a function. Use it in a ``with`` block.

    A request that is damaged, or unanswered for ``timeout`` seconds, is sent again a few times.
    """

    def __init__(self, config: Config, port: str, *, timeout: float = 2.0) -> None:
        super().__init__(config, port, timeout, identity)

    def decode(self, llrs: ArrayLike) -> tuple[Bits, int]:
        """The word and the ``tuser`` for one frame of whole-number LLRs."""
        n = self._config.code.n
        data = one_frame(llrs, n).tobytes()
        for _ in range(TRIES):
            # Any other tag answers an earlier or a mangled request.
            reply = next((each for each in self._exchange([data]) if each.tag == crc(data)), None)
            if reply and reply.intact and not reply.user & status(misframed=1):
                return unpack(reply.word, n), reply.user
        raise self._silence(", or raise --timeout for a long search")
