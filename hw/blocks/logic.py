"""Small combinational and registered building blocks.

Amaranth copies an expression wherever it is reused, so the helpers that reuse one take the module
and give it a wire.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from itertools import count, zip_longest
from typing import Any, TypeVar

from amaranth import Cat, Const, Module, Mux, Signal, Value

T = TypeVar("T")
_CHAIN_BITS = 64
# A shift is as wide as its longest distance, and Amaranth takes the square of that to check it.
_DISTANCE_BITS = 10


def bits_for(highest: int) -> int:
    """The width of a field that holds 0 to ``highest``; never zero."""
    return max(1, highest.bit_length())


def wire(m: Module, value: Value, name: str) -> Signal:
    """A named combinational copy of an expression."""
    signal = Signal(Value.cast(value).shape(), name=name)
    m.d.comb += signal.eq(value)
    return signal


def pinned(m: Module, value: Value, name: str) -> Signal:
    """A :func:`wire` that synthesis must keep. Beside a RAM or a carry chain it believes that all
    logic has time to spare, and would turn a tree into a chain to save a LUT."""
    signal = wire(m, value, name)
    signal.attrs["keep"] = "true"
    return signal


def register(m: Module, value: Any, name: str, *, enable: Any = 1, reset: bool = False) -> Any:
    """A value one clock later. Only control signals need ``reset``, which costs routing."""
    signal = Signal(value.shape(), name=name, reset_less=not reset)
    with m.If(enable):
        m.d.sync += signal.eq(value)
    return signal


def saturated(m: Module, value: Value, full: Value, name: str) -> Signal:
    """A value one clock later, or all ones if ``full``. That is the register's set, which takes no
    LUT for each bit if the register also powers up as ones."""
    ones = (1 << len(value)) - 1
    signal = Signal(len(value), name=name, init=ones, reset_less=True)
    m.d.sync += signal.eq(Mux(wire(m, full, f"{name}_full"), ones, value))
    return signal


def delay(m: Module, value: Any, clocks: int, name: str, **options: Any) -> Any:
    """A value several clocks later, through :func:`register`."""
    for clock in range(1, clocks + 1):
        value = register(m, value, f"{name}_{clock}", **options)
    return value


def chunks(items: Sequence[Any], size: int) -> list[Any]:
    """Consecutive groups of ``size`` items; the last may be shorter."""
    return [items[start : start + size] for start in range(0, len(items), size)]


def tree(join: Callable[[Value, Value], Value], values: Iterable[Value]) -> Value:
    """Join values pairwise in a balanced tree; 0 if there are none."""
    level = list(values) or [Const(0)]
    while len(level) > 1:
        level = [join(*pair) if len(pair) == 2 else pair[0] for pair in chunks(level, 2)]
    return level[0]


def xor_all(values: Iterable[Value]) -> Value:
    """The sum over GF(2)."""
    return tree(operator.xor, values)


def or_all(values: Iterable[Value]) -> Value:
    """The bitwise OR."""
    return tree(operator.or_, values)


def select(choices: Iterable[tuple[Value, Value]]) -> Value:
    """The value whose condition holds, of which there is at most one; else 0."""
    return or_all(Mux(condition, value, 0) for condition, value in choices)


def pick(choices: Iterable[Value], index: Value) -> Value:
    """Entry ``index``, which is in range. Leaving the other cases open saves multiplexers."""
    level = list(choices)
    for bit in index:
        level = [Mux(bit, *two[::-1]) if len(two) == 2 else two[0] for two in chunks(level, 2)]
    return level[0]


def below(bound: Value, width: int) -> Value:
    """A mask whose bit i says i < ``bound``. A shift maps to fewer LUTs than comparators do."""
    ones, bits = Const((1 << width) - 1, width), bits_for(width)
    if len(bound) > max(bits, _DISTANCE_BITS):
        return Mux(bound[bits:].any(), ones, below(bound[:bits], width))
    return ~(ones << bound)[:width]


def one_hot(index: Value, width: int) -> Value:
    """A mask whose bit i says i == ``index``."""
    return Cat(Const(1) << index, Const(0, width))[:width]


def decoded(m: Module, index: Value, width: int, enable: Value, name: str) -> Value:
    """:func:`one_hot` if ``enable``, else 0. Each bit is the AND of a row and a column, which
    leaves room in its LUT for the logic that reads it."""
    half = len(index) // 2
    columns = wire(m, one_hot(index[:half], 1 << half), f"{name}_columns")
    rows = wire(m, Mux(enable, one_hot(index[half:], -(-width >> half)), 0), f"{name}_rows")
    return Cat(row & column for row in rows for column in columns)[:width]


def encode(mask: Value, codes: Sequence[int]) -> Value:
    """The code of a mask's only set bit; 0 if none is set."""
    return Cat(
        Cat(mask[i] for i, code in enumerate(codes) if code >> bit & 1).any()
        for bit in range(bits_for(max(codes)))
    )


def any_before(m: Module, mask: Value, name: str) -> Value:
    """A mask whose bit i says that a bit below i is set, four bits to a level of logic."""
    groups = chunks(list(mask), 4)
    if len(groups) == 1:
        return Cat(Const(0, 1), *(mask[:i].any() for i in range(1, len(mask))))
    busy = wire(m, Cat(Cat(group).any() for group in groups), f"{name}_groups")
    carries = wire(m, any_before(m, busy, f"{name}_up"), f"{name}_carries")
    return Cat(
        Cat(carry, *group[:i]).any()
        for carry, group in zip(carries, groups, strict=True)
        for i in range(len(group))
    )


def split_first(m: Module, mask: Value, name: str) -> tuple[Signal, Signal]:
    """A mask's lowest set bit, and its other bits."""
    # Optimisers flatten a wide tree of ORs into a slow ripple of LUTs, but leave a carry chain be.
    later = (mask - 1)[: len(mask)] if len(mask) > 16 else any_before(m, mask, name)
    later = wire(m, later, f"{name}_later")
    return wire(m, mask & ~later, f"{name}_first"), wire(m, mask & later, f"{name}_rest")


def first_of(m: Module, mask: Value, items: Sequence[Value], name: str) -> Value:
    """The item of a mask's lowest set bit, or 0, four items to a level."""
    if len(mask) <= 4:
        return select((bit & ~mask[:i].any(), items[i]) for i, bit in enumerate(mask))
    groups = [Cat(group) for group in chunks(list(mask), 4)]
    firsts = [
        pinned(m, first_of(m, group, part, name), f"{name}_first{i}")
        for i, (group, part) in enumerate(zip(groups, chunks(items, 4), strict=True))
    ]
    busy = pinned(m, Cat(group.any() for group in groups), f"{name}_busy")
    return first_of(m, busy, firsts, f"{name}_up")


def several(m: Module, mask: Value, name: str) -> Value:
    """Whether more than one bit is set, four bits to a level of logic."""
    if len(mask) <= 4:
        return Cat(bit & mask[:i].any() for i, bit in enumerate(mask) if i).any()
    groups = [Cat(group) for group in chunks(list(mask), 4)]
    busy = pinned(m, Cat(group.any() for group in groups), f"{name}_busy")
    within = pinned(m, Cat(several(m, each, name) for each in groups), f"{name}_within").any()
    across = several(m, busy, f"{name}_up")
    return pinned(m, Cat(within, across) if len(groups) > 2 else within | across, name).any()


def bit_by_bit(
    m: Module, fresh: Value, name: str, *, moves: Any = 1, holds: Any = None
) -> tuple[Signal, Signal, Signal]:
    """One bit of a mask on each clock that ``moves``; that mask; and from a clock later, whether
    more of it follow. If not, the ``fresh`` one is next. It forgets a mask on a reset, or where
    ``holds`` is given, while that is low."""
    later, reset = Signal(len(fresh), name=f"{name}_later", reset_less=True), holds is None
    more = Signal(name=f"{name}_more", reset_less=not reset)
    mask = wire(m, Mux(more, later, fresh), name)
    first, rest = split_first(m, mask, name)
    with m.If(moves):
        m.d.sync += later.eq(rest)
    m.d.sync += more.eq((1 if reset else holds) & Mux(moves, several(m, mask, name), more))
    return first, mask, more


def greater(m: Module, a: Value, b: Value | int, name: str) -> Signal:
    """``a > b`` as plain logic, which at a few bits is smaller and faster than a carry chain."""
    differs = wire(m, a ^ b, f"{name}_differs")
    a = Cat(a, Const(0, len(differs)))

    def compare(low: int, high: int) -> Value:
        if high - low == 1:
            return a[low] & differs[low]
        middle = (low + high) // 2
        return Mux(differs[middle:high].any(), compare(middle, high), compare(low, middle))

    return wire(m, compare(0, len(differs)), name)


def precedes(a: Value, b: Value) -> Value:
    """Whether one number comes before another, of a counter that wraps round; never, if they have
    no bits."""
    return (a - b)[len(b) - 1] if len(b) else Const(0)


def less_wide(m: Module, a: Value, b: Value, name: str) -> Value:
    """``a < b`` for many bits, as the borrows of a few carry chains side by side. Synthesis
    would lead a test for equality through more levels of logic than they take."""
    a, b = wire(m, a, f"{name}_a"), wire(m, b, f"{name}_b")
    size = -(-len(a) // -(-len(a) // _CHAIN_BITS))
    less = Const(0)
    for start in range(0, len(a), size):
        x, y = a[start : start + size], b[start : start + size]
        less = Mux(less, ~(y - x)[-1], (x - y)[-1]) if start else (x - y)[-1]
    return wire(m, less, name)


def plus(value: Value, constant: int) -> Value:
    """``value + constant`` at the same width, as plain logic that merges with its readers."""
    bits, carry = [], None
    for i, bit in enumerate(value):
        one = constant >> i & 1
        total = bit if carry is None else bit ^ carry
        bits.append(~total if one else total)
        if carry is not None:
            carry = bit | carry if one else bit & carry
        elif one:
            carry = bit
    return Cat(bits)


def negated(value: Value, condition: Value) -> Value:
    """``-value`` at the same width if ``condition``, else ``value``.

    Negation flips the bits above the lowest one; written out, it needs no carry chain.
    """
    return Cat(value[i] ^ (condition & value[:i].any()) for i in range(len(value)))


def added(a: Value, b: Value) -> Value:
    """``a + b`` as plain logic, which at a few bits is smaller and faster than a carry chain."""
    bits, carry = [], Const(0)
    for x, y in zip_longest(a, b, fillvalue=Const(0)):
        bits.append(x ^ y ^ carry)
        carry = Mux(x ^ y, carry, x)
    return Cat(bits, carry)


def add_modulo(m: Module, a: Value, b: Value, modulus: int, name: str) -> Signal:
    """The sum of two residues, as plain logic."""
    width = bits_for(modulus - 1)
    a, b = (Cat(value, Const(0, width))[:width] for value in (a, b))
    total = added(a, b)
    if modulus != 1 << width:
        total = wire(m, total, f"{name}_total")
        less = wire(m, plus(total, -modulus), f"{name}_less")
        total = Mux(less[-1], total, less)
    return wire(m, total[:width], name)


def pipelined_sum(
    m: Module,
    terms: Sequence[Value],
    fan_ins: Sequence[int],
    name: str,
    *,
    enable: Any = 1,
    chained: bool = False,
) -> Signal:
    """The sum of ``terms`` after a clock for each entry of ``fan_ins``. If ``chained``, each two
    get a carry chain, which takes a LUT a bit where synthesis's own tree takes two."""

    def add(a: Value, b: Value) -> Value:
        return pinned(m, a + b, f"{name}_part") if chained else a + b

    level = [(term, (1 << len(term)) - 1) for term in terms]
    names = (f"{name}_{i}" for i in count())
    for fan_in in fan_ins:
        sums = []
        for group in chunks(level, fan_in):
            highest = sum(bound for _, bound in group)
            total = tree(add, (term for term, _ in group))[: bits_for(highest)]
            sums.append((register(m, total, next(names), enable=enable), highest))
        level = sums
    [(result, _)] = level
    return result
