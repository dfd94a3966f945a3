"""The engines. Each searches a frame whose columns come in rank order, and has a room here and a
line in the table. A room holds sizes and a cycle model; the gateware is in its room in ``hw``."""

from .engine import Engine
from .ml.engine import Likeliest
from .ordered.filter import Filter
from .ordered.solve import Solve, Weigh

ENGINES: dict[str, type[Engine]] = {"filter": Filter, "solve": Solve, "llr": Weigh, "ml": Likeliest}
