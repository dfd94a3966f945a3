"""What a line asks of its decoder."""

from dataclasses import dataclass

from ...sim.trials.line import Line
from ...synth.targets import Target
from ..designs.offer import Offer
from .units import rate_text, time_text


@dataclass(frozen=True, kw_only=True)
class Requirement:
    """A rate, a latency and an error rate, on a part.

    Attributes:
        bits: Those of a frame's message.
        period: The clocks from one frame to the next; if the line ``pauses``, their mean.
        latency: In clocks, if it is bounded.
        trial: The frames that show whether a design loses at most ``bler``. Its ``errors`` are the
            fewest that fail.
        has_modes: The design has several, and all this is asked of the first.
    """

    bits: int
    mhz: float
    period: float
    pauses: bool
    latency: int | None
    bler: float
    trial: Line
    target: str
    part: Target
    has_modes: bool = False

    def period_for(self, offer: Offer) -> float | None:
        """That at which a design gets its frames; ``None`` if they wait for it."""
        return None if self.pauses and not offer.takes_all else self.period

    def line_for(self, offer: Offer) -> Line:
        """The trial, as a design gets it."""
        return self.trial._replace(period=self.period_for(offer))

    def rate_at(self, period: float) -> str:
        """The rate of a frame every so many clocks."""
        return rate_text(self.bits * self.mhz * 1e6 / period)

    def time_of(self, clocks: int) -> str:
        """Clocks, and how long they take."""
        return time_text(clocks, self.mhz)

    def facts(self) -> dict[str, object]:
        """As plain data, and as ``text``."""
        line = {"period": self.period, "mean": self.pauses, "latency": self.latency}
        losses = {"ebn0_db": self.trial.ebn0_db, "bler": self.bler, "frames": self.trial.frames}
        return {**line, **losses, "clock_mhz": self.mhz, "target": self.target, "text": str(self)}

    def __str__(self) -> str:
        pace = f"a frame every {self.period:.8g} clocks at {self.mhz:g} MHz"
        pace += " on average" * self.pauses
        latency = [] if self.latency is None else [f"a latency of {self.time_of(self.latency)}"]
        lost = f"at most {self.bler:.3g} of the frames lost at {self.trial.ebn0_db:g} dB"
        return "in mode 0, " * self.has_modes + ", ".join([pace, *latency, lost])
