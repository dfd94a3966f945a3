"""The frames that a wide decoder settles without a search."""

from typing import NamedTuple, Self

from ...engines.engine import Engine, lone_rank
from ...rules.frame import Frame


class Proofs(NamedTuple):
    """What shows that no error, or a lone one, is ahead of every rival by the ``gap``.

    Attributes:
        ranks: The highest rank at which it is for certain.
        share: It is at any rank, if every rival must hold this many magnitudes that outweigh the
            error's together; 0 if that is not tried.
        reach: The highest rank at which the guard passes a lone error.
    """

    ranks: int = 0
    share: int = 0
    distance: int = 0
    gap: int = 0
    reach: int = 0

    @classmethod
    def of(cls, engine: Engine) -> Self:
        """None below distance 3, where a syndrome does not name one position. With a gap, low ranks
        count only beside the share's count of light positions."""
        rule, share = engine.rule, engine.outweighing
        ranks = engine.lone_ranks * (share > 0 or not rule.gap)
        if engine.distance < 3 or not rule.allows(1, 1) or not (ranks or share):
            return cls()
        n, guard = rule.code.n, rule.guard
        reach = min(n, guard.weight) if guard and not guard.flips else n
        return cls(ranks, share, engine.distance, rule.gap, reach)

    def settle(self, frame: Frame) -> bool:
        """A rival holds d − 1 other positions. If few are light, ``share`` of them outweigh the
        error together. Or one of them outweighs an error of low rank, and with a gap another is not
        light."""
        rank = lone_rank(frame, self.reach if self.share else self.ranks)
        if frame.syndrome and not rank:
            return False
        threshold = frame.magnitudes[rank] + max(1, self.gap)
        light = sum(self.share * each < threshold for each in frame.magnitudes[1:])
        low = max(1, rank) <= self.ranks and (not self.gap or light < self.distance - 2)
        return low or (self.share > 0 and light < self.distance - self.share)
