"""The way of the ``ml`` engine's guesses from its enumerator to its checkers."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from ...rules.elimination import Elimination
from ...rules.frame import Frame
from .enumeration import Enumeration, Guess, Step
from .sizes import FETCH_LATENCY, SCREEN_LATENCY, SCREEN_PAIRS, SCREEN_WORD, MlSizes


class Outlook(NamedTuple):
    """What the rest of the engine knows on a clock.

    Attributes:
        slack: How far a guess's own magnitudes are below the threshold.
        pair_bound: The least that a rival adds to a guess of two ranks.
        known: The free ranks that have come.
        larger, solved, complete: The enumeration's, for the next clock.
    """

    slack: Callable[[Guess], float]
    pair_bound: int
    known: int
    larger: bool
    solved: bool
    complete: bool

    def is_heavy(self, step: Step) -> bool:
        """Whether its first guess can no longer matter."""
        return any(self.slack(x) <= self.pair_bound * (len(x) == 2) for x in step.guesses[:1])


class Unscreened:
    """Every step goes straight to the checkers."""

    def __init__(self, sizes: MlSizes, frame: Frame, elimination: Elimination) -> None:
        self._enumeration = Enumeration(sizes.guess_places, sizes.lanes)
        self._steps = self._enumeration.steps()
        self._line = deque([Step()] * SCREEN_LATENCY, SCREEN_LATENCY)  # The newest is first.

    def step(self) -> Step:
        """Begin a clock, with what the checkers get on it."""
        self._line.appendleft(next(self._steps))
        return self._line[0]

    def _is_heavy(self, now: Outlook) -> bool:
        """Whether the step that is fetched on this clock is too heavy."""
        return now.is_heavy(self._line[FETCH_LATENCY])

    def heed(self, now: Outlook) -> None:
        """End the clock."""
        enumeration = self._enumeration
        enumeration.heed(self._line[FETCH_LATENCY], self._is_heavy(now), now.known)
        enumeration.larger, enumeration.solved = now.larger, now.solved
        enumeration.complete = now.complete


class Screened(Unscreened):
    """Single ranks go straight on. Of a wide step of larger guesses, the checkers get those parts
    that may hold a winner. While they take a second part, all in front of them waits."""

    def __init__(self, sizes: MlSizes, frame: Frame, elimination: Elimination) -> None:
        super().__init__(sizes, frame, elimination)
        self._sizes, self._frame, self._elimination = sizes, frame, elimination
        pairs = {rank: (sizes.rule.p - 1 - row) // 2 for rank, row in elimination.rows.items()}
        self._pairs = {rank: pair for rank, pair in pairs.items() if pair < SCREEN_PAIRS}
        self._passed: deque[list[Step]] = deque([[Step()]] * (SCREEN_LATENCY - FETCH_LATENCY))
        self._due, self._waits, self._heavy = deque([Step()]), False, False
        # Clocks since the single ranks were settled, and the free ranks that had come by then.
        self._settled, self._known = 0, 0

    def step(self) -> Step:
        due = self._due.popleft()
        self._waits = bool(self._due)
        if self._waits:
            return due
        named = super().step()
        return named if named.spent or any(len(each) == 1 for each in named.guesses) else due

    def _is_heavy(self, now: Outlook) -> bool:
        """It works that out a clock ahead."""
        heavy, self._heavy = self._heavy, now.is_heavy(self._line[FETCH_LATENCY - 1])
        return heavy

    def _parts(self, step: Step, now: Outlook) -> list[Step]:
        """Those of a step that pass, by the slack of its lightest guess."""
        if not step.guesses or len(step.guesses[0]) == 1:
            return [Step(final=step.final)]
        free, checkers, pairs = self._elimination.free, self._sizes.checkers, self._pairs
        slack = now.slack(step.guesses[0])
        lightest = self._frame.magnitudes[min(pairs, default=0)]

        def may_win(guess: Guess) -> bool:
            pattern, _ = self._elimination.complete(tuple(free[each] for each in guess))
            return lightest * len({pairs[rank] for rank in pattern if rank in pairs}) < slack

        parts = (step.guesses[i : i + checkers] for i in range(0, len(step.guesses), checkers))
        return [Step(part) for part in parts if any(map(may_win, part))] or [Step()]

    def heed(self, now: Outlook) -> None:
        if self._waits:
            return
        self._known = self._known if self._settled > 2 else now.known
        self._settled += now.larger or self._settled > 0
        self._passed.append(self._parts(self._line[FETCH_LATENCY - 1], now))
        self._due.extend(self._passed.popleft())
        super().heed(now._replace(known=self._known, larger=self._settled > SCREEN_WORD))
