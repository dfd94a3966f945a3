"""What every design's check does."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ...model.config import Config, gateware_of
from ...model.ports.packets import Output, beat_count, frames_in
from ...model.ports.status import STATUS_BITS
from ..benches.compare import Mismatch, output_mismatches
from ..benches.exchange import Exchange
from ..benches.traffic import Recording, Timing, Traffic


class Check:
    """Holds a recording against what was sent. This one compares the output streams alone."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self._design: Any = gateware_of(config)

    @property
    def promises(self) -> bool:
        """Whether the design promises something for as long as its sinks are ready, so that it must
        be tried without back-pressure too."""
        return False

    def excused(self, data: bytes, came: Output, age: int) -> bool:
        """Whether a frame may get this word at this age, though it is not the model's."""
        return False

    @property
    def traces(self) -> int:
        """How many of the design's traces a bench must record."""
        return 0

    @property
    def filling(self) -> int:
        """How many well-framed frames in a row it takes to try those promises."""
        return 0

    def mistimed(
        self, frames: Sequence[bytes], timing: Timing, traffic: Traffic
    ) -> Iterator[Mismatch]:
        """The clocks on which the ports break what the design says of their timing."""
        yield from ()

    def mismatches(
        self, exchange: Exchange, recording: Recording, traffic: Traffic
    ) -> Iterator[Iterator[Mismatch]]:
        """The differences in each thing that is watched, in the order of their clocks."""
        frames = [data for data, _ in frames_in(self.config, exchange.packets)]
        expected, beats = list(exchange.expected), (beat_count(self.config, x) for x in frames)
        if self.promises:
            timing = recording.timing(beats, exchange.words)
            yield self.mistimed(frames, timing, traffic)
            seen = zip(frames, timing.arrived, timing.offered, recording.outputs, strict=False)
            for i, (data, arrived, offered, (_, tdata, user, last)) in enumerate(seen):
                word = Output(tdata, user % (1 << STATUS_BITS), last)
                if self.excused(data, word, offered - arrived):
                    tag = expected[i].tuser >> STATUS_BITS << STATUS_BITS
                    expected[i] = Output(tdata, tag | word.tuser, expected[i].tlast)
        by_beat = output_mismatches(expected, recording)
        yield (replace(each, frame=exchange.frame_of(each.frame)) for each in by_beat)

    def first_mismatch(
        self, exchange: Exchange, recording: Recording, traffic: Traffic
    ) -> Mismatch | None:
        """The earliest of all."""
        firsts = (next(each, None) for each in self.mismatches(exchange, recording, traffic))
        return min(filter(None, firsts), key=lambda mismatch: mismatch.cycle, default=None)

    def held_up(self, frames: Sequence[bytes], timing: Timing) -> Iterator[Mismatch]:
        """The frames that had to wait, other than while a short one before them was padded. The
        first may wait for the end of the reset."""
        config = self.config
        for frame, waited in enumerate(timing.waited[1:], 1):
            if waited > max(0, config.beats - beat_count(config, frames[frame - 1])):
                seen = f"tready was low for {waited} clocks"
                yield Mismatch(timing.arrived[frame], frame, None, "tready stays high", seen)
