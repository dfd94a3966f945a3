"""How each engine's trace is read: a file here, and a line in the table."""

from collections.abc import Callable
from typing import Any

from ...model.engines import ENGINES
from ...model.engines.cycle import Cycle
from .ml import MlTrace
from .ordered import OrderedTrace

READERS: dict[type, Callable[[Any], Callable[[Any], Cycle]]] = {
    **dict.fromkeys((ENGINES[name] for name in ("filter", "solve", "llr")), OrderedTrace),
    ENGINES["ml"]: MlTrace,
}
"""From an engine's sizes, to what turns each clock's fields into the cycle model's terms."""
