"""Patterns grouped into windows: a prefix of low ranks with all its alternative top ranks."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from ...order import Pattern, sort_key, triangle
from .sizes import WindowSizes


@dataclass(frozen=True)
class Window:
    """The patterns of one weight and size that start with ``prefix``, and whose third-highest rank
    is ``third`` or one of the next few. Below three ranks, ``third`` is 0."""

    weight: int
    size: int
    prefix: Pattern = ()
    third: int = 0

    def alternatives(self, sizes: WindowSizes) -> Iterator[Pattern]:
        """The ranks above the prefix, for each pattern of the window in order."""
        top = sizes.ranks
        rest = self.weight - sum(self.prefix)
        if self.size == 1:
            if rest <= top:
                yield (rest,)
            return
        for third in range(self.third, self.third + sizes.tiers) if self.third else [0]:
            total = rest - third
            for second in range(max(third + 1, total - top), (total + 1) // 2):
                yield (third, second, total - second) if third else (second, total - second)


@dataclass(frozen=True)
class TestedWindow:
    """A window with the patterns whose lanes passed. ``final`` marks the end of the search.

    ``window`` is ``None`` for a bare end marker, sent when no window holds the limit's pattern.
    The marker has the weight of the first window ``beyond`` it.
    """

    __test__ = False  # Not a test class, whatever pytest makes of the name.

    window: Window | None
    survivors: tuple[Pattern, ...]
    final: bool = False
    beyond: int = field(default=0, compare=False)


def windows_of(weight: int, size: int, tiers: int, lowest: int = 1) -> Iterator[Window]:
    """The windows of one weight and size whose ranks start at ``lowest``, in order."""

    def extend(prefix: Pattern, first: int) -> Iterator[Window]:
        missing = size - len(prefix)
        last = (weight - sum(prefix) - triangle(missing - 1)) // missing
        if missing == 3:
            for third in range(first, last + 1, tiers):
                yield Window(weight, size, prefix, third)
        else:
            for rank in range(first, last + 1):
                yield from extend((*prefix, rank), rank + 1)

    return extend((), lowest) if size >= 3 else iter([Window(weight, size)])


def sieve(
    windows: Iterable[Window],
    sizes: WindowSizes,
    lanes: Callable[[Window], Iterable[Pattern]],
    last: Pattern,
) -> Iterator[TestedWindow]:
    """Test an endless run of windows with ``lanes``, up to the pattern ``last``."""
    for window in windows:
        survivors = tuple(lanes(window))
        if (window.weight, window.size) >= sort_key(last)[:2]:
            if (window.weight, window.size) > sort_key(last)[:2]:
                yield TestedWindow(None, (), final=True, beyond=window.weight)
                return
            if any(window.prefix + top == last for top in window.alternatives(sizes)):
                yield TestedWindow(window, tuple(s for s in survivors if s <= last), final=True)
                return
        yield TestedWindow(window, survivors)
