"""The blocks of a product code, decoded by any rule with soft output."""

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes.code import Code
from ..codes.distance import known_distance
from ..codes.product import ProductCode
from ..options import flag_of, option
from ..quantiser import product_level
from ..rules.frame import Result, one_frame
from ..rules.rule import Rule
from .passes import DecodedBlocks, in_passes
from .word import MODE_BITS, Word

DEFAULT_ITERATIONS = 8

T = TypeVar("T", bound=Any)

Decoders = Callable[[Any], Callable[[Any], Any]]
"""From a configuration to a function that decodes frames as :func:`decode_frames` does."""


def _across(rows: T, code: Code | None) -> T:
    """The columns' rule or configuration, from that of the rows."""
    return replace(rows, code=code, constraints=None, constraint_rows=None) if code else rows


@dataclass(frozen=True, kw_only=True)
class Product(Word):
    """A frame is a block. The rule decodes its rows, and the same for another code its columns."""

    name, chosen_by, unit, success = "product", "product", "blocks", "converged"
    roles = ("with rows in", "and columns in")
    product: bool = option(False, "a frame is a block whose rows are in CODE")
    column_code: Code | None = option(  # noqa: RUF009 - It makes a field.
        None,
        "the columns' code (default: CODE)",
        Code,
        noun="the columns' code",
        letter="CODE",
        needs=("product",),
    )
    mode: tuple[ProductCode, ...] | None = option(
        None,
        "another pair of codes, which a block chooses by its number; may be repeated",
        ProductCode,
        noun="the further modes",
        high=(1 << MODE_BITS) - 1,
        letter=("ROWS", "COLUMNS"),
        needs=("product",),
    )
    iterations: int | None = option(
        None,
        f"at most (default: {DEFAULT_ITERATIONS})",
        noun="the number of iterations",
        low=1,
        high=1000,
        needs=("product",),
    )

    @classmethod
    def asks(cls, code: Code) -> dict[str, Any]:
        return {"soft_output": True}

    def refusals(self, given: Set[str]) -> Iterator[str]:
        for name in sorted(given & {"soft_output", "max_flips"}):
            yield f"--product gives a block as its last pass left it: leave out {flag_of(name)}"
        if given >= {"mode", "dma"}:
            yield "a DMA's packet cannot name a mode for each block: leave out --dma or --mode"
        _ = self.code  # Refuses a coset now, also where no design would ask for its block.

    def advice(self) -> Iterator[str]:
        return (text for pair in self.pairs for each in pair for text in each.advice())

    def choices(self) -> dict[str, Sequence[int]]:
        """With modes there are none, as one mode's losses say nothing of the others'."""
        if self.mode:
            return {}
        lists, iterations = range(2, self.rule.kept + 1), range(1, self.most_iterations + 1)
        return self.rule.choices() | {"list_size": lists, "iterations": iterations}

    @cached_property
    def pairs(self) -> list[tuple[Rule, Rule]]:
        """For each mode, the rules of the rows and of the columns."""
        further = (
            (_across(self.rule, each.rows), _across(self.rule, each.columns))
            for each in self.mode or ()
        )
        return [(self.rule, _across(self.rule, self.column_code)), *further]

    @property
    def modes(self) -> list[dict[str, Any]]:
        alone = {"mode": None, "constraints": None, "constraint_rows": None}
        further = (alone | {"code": x.rows, "column_code": x.columns} for x in self.mode or ())
        return [{"mode": None}, *further]

    @property
    def every_code(self) -> tuple[ProductCode, ...]:
        return self.code, *(self.mode or ())

    @cached_property
    def code(self) -> ProductCode:
        return ProductCode(self.rule.code, self.column_code or self.rule.code)

    @property
    def codes(self) -> dict[str, Code]:
        return {"code": self.code.rows, "column_code": self.code.columns}

    def words(self, frames: NDArray[Any], key: str) -> NDArray[Any]:
        blocks = frames.reshape(-1, *self.code.shape).swapaxes(2 if key == "code" else 1, 2)
        return blocks.reshape(-1, blocks.shape[2])

    def suits(self, code: Code) -> bool:
        return not code.offset

    @property
    def reach(self) -> int:
        return (known_distance(self.code.rows) * known_distance(self.code.columns) - 1) // 2

    @property
    def clean_level(self) -> float:
        return product_level(self.rule.llr_bits)

    @property
    def levels(self) -> tuple[float, float]:
        return self.clean_level, max(1, self.clean_level)

    @property
    def most_iterations(self) -> int:
        """Each is a pass over the rows, and one over the columns."""
        return self.iterations or DEFAULT_ITERATIONS

    @classmethod
    @lru_cache(maxsize=16)
    def parts(cls, config: T) -> tuple[T, T]:
        """The configurations of a decoder of words for its rows, and of one for its columns."""
        words: dict[str, Any] = dict.fromkeys(("column_code", "mode", "iterations"))
        words |= {"product": False, "emit": "word", "count_flips": False}
        rows = replace(config, **words, **cls.asks(config.code), metric=str(config.metric))
        return rows, _across(rows, config.column_code)

    def iterate(self, config: Any, llrs: ArrayLike, decoders: Decoders) -> DecodedBlocks:
        """Decode a row of whole-number LLRs for each block of a configuration."""
        parts, top = self.parts(config), self.rule.max_magnitude
        built = {each: decoders(each) for each in set(parts)}
        ways = [built[each] for each in parts]
        return in_passes(self.code, llrs, ways, iterations=self.most_iterations, top=top)

    def decode(self, config: Any, llrs: ArrayLike, word: Callable[[Any, Any], Result]) -> Result:
        queries: list[int] = []

        def frames(part: Any, rows: Iterable[Any]) -> SimpleNamespace:
            results = [word(part, row) for row in rows]
            queries.extend(each.queries for each in results)
            words, soft = zip(*((each.word, each.extrinsic) for each in results), strict=True)
            return SimpleNamespace(words=np.array(words), extrinsic=np.array(soft))

        done = self.iterate(config, one_frame(llrs, self.code.n), partial(partial, frames))
        found, passes = bool(done.converged[0]), int(done.passes[0])
        return Result(
            word=done.words[0], found=found, ranks=(), queries=sum(queries), metric=passes
        )

    @property
    def pinned(self) -> dict[str, object]:
        return super().pinned | {"soft_output": None, "iterations": self.most_iterations}

    def facts(self) -> dict[str, Any]:
        """What is known of a row's noise says nothing of a block's."""
        own = {"soft_output": False, "iterations": self.most_iterations}
        return super().facts() | own | dict.fromkeys(("false_accept", "false_accept_bound"))

    def noise_statement(self) -> str:
        return "pure noise can converge too, most of all with short codes"
