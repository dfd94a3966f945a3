"""One frozen, validated configuration feeds the model, the gateware and the manifest."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from .codes.code import Code
from .codes.constraints import Constraints, find_constraints, named_constraints
from .errors import InputError, check_range
from .order import Limit

ENGINES = ("filter", "solve")
BUS_WIDTHS = (1, 2, 4, 8, 16, 32, 64, 128, 256)
FRAME_BUFFERS = (2, 4, 8, 16, 32, 64, 128, 256, 512)
# The widest bus that a core sorts directly, and the most frames that it holds.
NARROW = CORE_BUFFERS = 16
MAX_CORES = 16
DEFAULT_BUDGET = 100_000
MAX_CHECKERS = 16
MAX_DEADLINE = 2**32
# Past this count the filter's windows, not its checkers, set the pace.
FILTER_CONSTRAINTS = 5


def _check_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices or isinstance(value, bool | float):
        raise InputError(f"{name} must be one of {', '.join(map(str, choices))}, not {value!r}")


@dataclass(frozen=True)
class Config:
    """Everything that determines a decoder.

    Attributes:
        code: The code to decode.
        engine: ``filter`` discards patterns that break a constraint; ``solve`` never makes them.
        constraints: How many constraints to use. Left out, the engine's best.
        constraint_rows: Rows of H, counted from 0, to use in place of a search for constraints.
        budget: Give up after this many patterns, discarded ones included.
        max_weight: Give up after this logistic weight, in place of a budget.
        max_cycles: End a frame's search after this many clocks, with the best word so far.
        checkers: Patterns checked per clock.
        llr_bits: LLRs saturate to ±(2^(llr_bits − 1) − 1).
        llrs_per_beat: Bytes on the input bus.
        frame_buffers: Frames that each core holds at once, or a wide decoder in all. Left out,
            the design's best.
        programmable: Take any code and limit up to these at run time, over AXI4-Lite.
        cores: Searches that run side by side.
    """

    code: Code
    _: KW_ONLY
    engine: str = "filter"
    constraints: int | None = None
    constraint_rows: tuple[int, ...] | None = None
    budget: int | None = None
    max_weight: int | None = None
    max_cycles: int | None = None
    checkers: int = 1
    llr_bits: int = 6
    llrs_per_beat: int = 8
    frame_buffers: int | None = None
    programmable: bool = False
    cores: int = 1

    def __post_init__(self) -> None:
        if not isinstance(self.code, Code):
            raise InputError(f"code must be a Code, such as load_code gives, not {self.code!r}")
        _check_choice("the engine", self.engine, ENGINES)
        _check_choice("the number of LLRs per beat", self.llrs_per_beat, BUS_WIDTHS)
        if self.frame_buffers is not None:
            _check_choice("the number of frame buffers", self.frame_buffers, FRAME_BUFFERS)
        for field, name, low, high in (
            ("constraints", "the constraint count p (at most n - k)", 0, self.code.redundancy),
            ("checkers", "the number of checkers", 1, MAX_CHECKERS),
            ("cores", "the number of cores", 1, MAX_CORES),
            ("llr_bits", "the number of LLR bits", 2, 8),
            ("llrs_per_beat", "the number of LLRs per beat", 1, None),
            ("frame_buffers", "the number of frame buffers", 1, None),
            ("budget", "the budget", 1, None),
            ("max_weight", "the maximum weight", 1, None),
            ("max_cycles", "the deadline in cycles", 1, MAX_DEADLINE),
        ):
            value = getattr(self, field)
            if value is not None or getattr(Config, field) is not None:
                object.__setattr__(self, field, check_range(name, value, low, high))
        if self.budget is not None and self.max_weight is not None:
            raise InputError("a budget and a maximum weight are both search limits: give only one")
        if self.slots > CORE_BUFFERS and not self.wide:
            raise InputError(
                f"more than {CORE_BUFFERS} frame buffers need a bus of more than {NARROW} LLRs a "
                "beat: lower --frame-buffers, or raise --llrs-per-beat"
            )
        if self.constraint_rows is not None:
            object.__setattr__(self, "constraint_rows", tuple(self.constraint_rows))
            if self.constraints not in (None, len(self.checks)):
                raise InputError(
                    f"p is {self.constraints}, but {len(self.checks)} constraint rows are named: "
                    "give only one of the two"
                )
        _ = self.limit  # Refuses a limit past the supported weight now, not at first use.

    @property
    def p(self) -> int:
        """The number of constraints."""
        if self.constraint_rows is not None:
            return len(self.constraint_rows)
        if self.constraints is not None:
            return self.constraints
        if self.engine == "solve":
            return self.code.redundancy
        return min(self.code.redundancy, FILTER_CONSTRAINTS)

    @cached_property
    def checks(self) -> Constraints:
        """The constraints themselves."""
        if self.constraint_rows is not None:
            return named_constraints(self.code, self.constraint_rows)
        return find_constraints(self.code, self.p)

    @cached_property
    def limit(self) -> Limit:
        """The search limit."""
        if self.max_weight is not None:
            return Limit.of_weight(self.max_weight, self.code.n)
        return Limit.of_budget(self.budget or DEFAULT_BUDGET, self.code.n)

    @property
    def result_key(self) -> tuple[object, ...]:
        """All that decides a frame's word, the deadline aside."""
        return self.code, self.limit, self.llr_bits

    @property
    def additions(self) -> dict[str, object]:
        """The options in use that designs of format version 1 need not name."""
        return {"cores": self.cores} if self.cores > 1 else {}

    @property
    def ranks(self) -> int:
        """How many of the least reliable positions can take part in a pattern."""
        return min(self.code.n, self.limit.weight)

    @property
    def beats(self) -> int:
        """Input beats per frame."""
        return -(-self.code.n // self.llrs_per_beat)

    @property
    def max_magnitude(self) -> int:
        """The magnitude at which LLRs saturate."""
        return (1 << (self.llr_bits - 1)) - 1

    @property
    def slots(self) -> int:
        """The number of frame buffers."""
        return self.frame_buffers or (256 if self.wide else 8 if self.engine == "solve" else 4)

    @property
    def wide(self) -> bool:
        """Whether the bus is wider than a core's, so that frames pass triage and wait for one."""
        return self.llrs_per_beat > NARROW
