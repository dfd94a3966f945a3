"""The networks that pick the least keys and fetch an entry, alone, with new inputs every clock."""

import random

import pytest
from amaranth import Cat, Const, Module, Signal
from amaranth.sim import Simulator

from orbgrand.hw.designs.chase.fetch import fetch
from orbgrand.hw.designs.chase.least import Entry, gathered, least
from orbgrand.model.designs.chase.selection import fetch_latency, least_latency
from support import long


def run(m, inputs, script, outputs):
    """The outputs on each clock, while the inputs take that clock's values."""
    seen, ticks, bus = [], Signal(), Signal(len(Cat(inputs)))
    m.d.comb += Cat(inputs).eq(bus)  # The simulator settles after each signal that is set.
    m.d.sync += ticks.eq(~ticks)  # A network without a register has no clock of its own.

    async def bench(ctx):
        for values in script:
            ctx.set(bus, Const.cast(Cat(map(Const, values, map(len, inputs)))).value)
            seen.append((await ctx.tick().sample(*outputs))[2:])

    simulator = Simulator(m)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()
    return seen


def flat(entries):
    return tuple(field for entry in entries for field in entry)


def key_sets(rng, size):
    """All equal at either end, the least in one run, heavy ties, and few ties."""
    yield from ([15] * size, [0] * size)
    for _ in range(8):
        start = rng.choice([rng.randrange(size), max(0, size - rng.randint(1, 8))])
        yield [rng.randrange(4) if 0 <= i - start < 8 else 15 for i in range(size)]
        yield [rng.randrange(15) if rng.random() < 3 / size else 15 for _ in range(size)]
        yield [rng.randrange(2) for _ in range(size)]
        yield [rng.randrange(16) for _ in range(size)]


@pytest.mark.parametrize(
    ("size", "count"),
    [
        *[(1, 1), (1, 4), (2, 1), (2, 2), (3, 8), (5, 1), (7, 3), (8, 8)],
        *[(9, 2), (9, 8), (13, 5), (17, 7), (32, 5), (33, 1), (65, 3)],
        *[long(*each) for each in ((10, 6), (16, 8), (31, 4), (33, 8), (64, 2), (100, 4))],
        *[long(*each) for each in ((128, 4), (129, 3), (255, 1), (256, 3))],
    ],
)
@pytest.mark.sampled(9)
def test_least_is_the_start_of_a_stable_sort(size, count):
    m, rng, latency = Module(), random.Random(size), least_latency(size, count)
    keys, loads = ([Signal(bits) for _ in range(size)] for bits in (4, 2))
    outputs = flat(least(m, keys, loads, count, "least"))
    sets = [(each, [rng.randrange(4) for _ in each]) for each in key_sets(rng, size)]
    script = [a + b for a, b in sets + sets[:1] * latency]
    assert run(m, keys + loads, script, outputs)[latency:] == [
        flat(sorted(zip(a, range(size), b, strict=True))[:count]) for a, b in sets
    ]


@pytest.mark.parametrize(
    ("size", "count"), [(1, 1), (1, 2), (1, 8), (2, 2), (2, 5), (3, 4), (4, 4), (4, 7), (8, 8)]
)
def test_gathered_keeps_the_least_of_a_run_of_lists_through_gaps(size, count):
    m, rng, valid, first = Module(), random.Random(count), Signal(), Signal()
    new = [Entry(Signal(3), Signal(7), Signal(2)) for _ in range(size)]
    outputs = flat(gathered(m, new, count, valid=valid, first=first, name="gathered"))
    script, expected, fewest = [], [], -(-count // size)
    for _ in range(25):
        keys, so_far = rng.choice([[7], [6, 7], [0, 1], range(8)]), []
        for turn in range(fewest + rng.randrange(4)):
            drawn = sorted(rng.choices(keys, k=size))
            entries = [(key, len(so_far) + i, rng.randrange(4)) for i, key in enumerate(drawn)]
            so_far += entries
            gaps = [(0, rng.randrange(2), *[0] * 3 * size)] * rng.choice([0, 0, 2])
            script += [(1, turn == 0, *flat(entries)), *gaps]
            expected += [len(so_far) >= count and flat(sorted(so_far)[:count])] * (1 + len(gaps))
    seen = run(m, [valid, first, *flat(new)], [*script, script[0]], outputs)[1:]
    assert [wanted and came for wanted, came in zip(expected, seen, strict=True)] == expected


@pytest.mark.parametrize(
    ("bits", "size"),
    [(0, 0), (0, 1), (1, 1), (1, 2), (2, 3), (3, 8), (4, 0), (4, 9), (5, 32), (7, 100), (8, 256)]
    + [(bits, 12) for bits in (6, 9, 11, 12)],
)
def test_fetch_reads_the_table_a_clock_after_the_address(bits, size):
    m, rng, latency = Module(), random.Random(bits), fetch_latency(bits)
    keys, address, entries = rng.sample(range(1 << bits), size), Signal(bits), Signal(3 * size)
    table = {key: entries.word_select(i, 3) for i, key in enumerate(keys)}
    output = fetch(m, table, address, 3, "fetch")
    # An address that differs from an entry's in one bit is the likeliest to fetch it by mistake.
    near = [key ^ 1 << bit for key in keys[:4] for bit in range(bits)]
    addresses = [*keys, *near, *rng.choices(range(1 << bits), k=20)]
    rng.shuffle(addresses)
    script = [(each, rng.getrandbits(3 * size)) for each in addresses + [0] * latency]
    tables = [{key: row >> 3 * i & 7 for i, key in enumerate(keys)} for _, row in script[1:]]
    assert run(m, [address, entries], script, [output])[latency:] == [
        (tables[clock].get(each, 0),) for clock, each in enumerate(addresses)
    ]
