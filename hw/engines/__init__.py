"""The gateware of each engine: a room here, and a line in the table."""

from ...model import engines
from .engine import Engine
from .ml.engine import MlEngine
from .ordered.filter import FilterEngine
from .ordered.solve.engine import SolveEngine, WeighEngine

ENGINES: dict[type, type[Engine]] = {
    engines.ENGINES["filter"]: FilterEngine,
    engines.ENGINES["solve"]: SolveEngine,
    engines.ENGINES["llr"]: WeighEngine,
    engines.ENGINES["ml"]: MlEngine,
}
