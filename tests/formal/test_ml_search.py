"""Whole searches of the ml engine, for every frame of codes that need all of its stages."""

from functools import partial
from itertools import product

import numpy as np
import pytest
from amaranth import Cat, Const, Mux, Signal

from orbgrand.hw import Decoder
from orbgrand.model import Code, Config, decode_plain, gf2, search_cycles
from support.induction import prove

pytestmark = pytest.mark.long

# By the size of the largest guess: the clocks from a reset by which any frame has its word.
CLOCKS = {2: 70, 3: 85}


def design(size, **options):
    """A code of k = 3 and distance 3, on which a guess of ``size`` ranks can win.

    That takes two checks for each rank: with fewer, lighter pivots do as well as the guess.
    """
    checks = np.eye(2 * size, dtype=int)
    free = {2: [(0, 1), (2, 3), (1, 2)], 3: [(0, 1), (2, 3), (4, 5)]}[size]
    code = Code.from_parity_check(
        np.column_stack([checks, *(checks[a] + checks[b] for a, b in free)])
    )
    options = {"llr_bits": 2, "llrs_per_beat": 16, "frame_buffers": 2} | options
    return Config(code, metric="ml", **options)


def decoder(m, config):
    """Its two ports, and whether a search is running."""
    m.submodules.dut = dut = Decoder(config, asic=True)
    return dut.s_axis, dut.m_axis, dut.trace[0]


def witnesses(size, gap):
    """A frame that only a guess of ``size`` ranks gets right, and one that the shortcut ends."""
    config = design(size, min_gap=gap)
    n, checks = config.code.n, 2 * size
    guessed = np.where(np.isin(range(n), range(checks, checks + size)), -1, 1)
    assert decode_plain(config, guessed).ranks == tuple(range(checks + 1, checks + size + 1))
    assert decode_plain(design(size, guess_size=size - 1, min_gap=gap), guessed).word.any()
    lone = np.where(np.arange(n) == 1, -1, 1)
    cycles = list(search_cycles(config, lone))
    assert cycles[-1].best == (2,) and not any(cycle.weighed for cycle in cycles)
    return {"a guess of several ranks wins": guessed, "the shortcut ends a search": lone}


def search_bench(m, rules, size, gap, forgetful=False, **options):
    """One frame of any LLRs, into a decoder whose registers without a reset hold anything."""
    config = design(size, min_gap=gap, **options)
    code, (source, sink, running) = config.code, decoder(m, config)
    clock, searched, taken, answered = Signal(8), Signal(8), Signal(), Signal()
    signs, magnitudes = Signal(code.n), Signal(code.n)
    with m.If(clock == 0):
        # With triples the proof takes minutes, unless the LLRs are hard decisions.
        chosen = rules.free(code.n) if size == 2 else Const(-1, code.n)
        m.d.sync += [magnitudes.eq(chosen), signs.eq(chosen & rules.free(code.n))]
    m.d.sync += [
        clock.eq(clock + 1),
        searched.eq(searched + running),
        taken.eq(taken | source.tvalid & source.tready),
        answered.eq(answered | sink.tvalid),
    ]
    llrs = (Mux(sign, 0xFF, each) for sign, each in zip(signs, magnitudes, strict=True))
    m.d.comb += [source.tdata.eq(Cat(llrs)), source.tvalid.eq((clock != 0) & ~taken)]
    m.d.comb += [source.tlast.eq(1), sink.tready.eq(1)]

    flips = sink.tdata[: code.n] ^ signs
    if forgetful:  # As if the flipper forgot the second place of a guess.
        flips = Mux(flips == 0b11 << 2 * size, 0b10 << 2 * size, flips)
    word = signs ^ flips
    syndrome = Cat((word & row).xor() for row in code.rows)
    rivals = [*map(gf2.pack, code.encode(list(product((0, 1), repeat=code.k))))]
    metrics = [sum((signs ^ rival) & magnitudes) for rival in rivals]
    bounds = (Cat(own < other for other in metrics if other is not own).all() for own in metrics)
    found = Cat(bounds).any() if gap else magnitudes.any()
    rules.require(sink.tvalid, (sink.tuser[:3] == found) & ~answered)
    rules.require(sink.tvalid, Mux(found, syndrome, flips) == 0)
    for metric in metrics:
        rules.require(sink.tvalid, sum(flips & magnitudes) <= metric)
    rules.require(clock == CLOCKS[size] - 2, answered)  # So the bound leaves no frame's word out.

    for name, frame in witnesses(size, gap).items():
        length = len(list(search_cycles(design(size, min_gap=gap), frame)))
        this = (signs == gf2.pack(frame < 0)) & magnitudes.all()
        rules.covers[name] = this & sink.tvalid & (word == 0) & (searched == length)
    if size == 2:  # The other code's hard decisions never tie.
        rules.covers["abandoned"] = sink.tvalid & ~found & (magnitudes.any() == gap)


@pytest.mark.parametrize("size", CLOCKS)
@pytest.mark.parametrize("gap", [1, 0])
@pytest.mark.sampled(4)
def test_every_frame_is_found_as_its_nearest_codeword_unless_it_is_muted_or_a_tie(size, gap):
    """A gap of 0 finds the ties too."""
    assert prove(partial(search_bench, size=size, gap=gap), clocks=CLOCKS[size]) == (True, [])


@pytest.mark.parametrize("fault", [{"forgetful": True}, {"guess_size": 1}], ids=str)
def test_the_proof_fails_for_a_lost_flip_and_for_a_search_without_pairs(fault):
    assert prove(partial(search_bench, size=2, gap=0, **fault), clocks=CLOCKS[2]) == (False, [])


@pytest.mark.parametrize("gap", [0, 1])
@pytest.mark.sampled(2)
def test_a_word_leaves_for_each_frame_and_holds_while_stalled(gap):
    def build(m, rules):
        source, sink, _ = decoder(m, design(2, min_gap=gap))
        rules.drive(source.tdata, source.tvalid, source.tlast, sink.tready)
        rules.waits_out_a_reset(source.tready)
        rules.holds_while_stalled(sink.tvalid, sink.tready, sink.tdata, sink.tuser, sink.tlast)
        taken, sent = source.tvalid & source.tready & source.tlast, sink.tvalid & sink.tready
        stalled = rules.past(sink.tvalid & ~sent) & (rules.count(taken, sent, 2) == 2)
        rules.covers = {"a corrected word is stalled, and full": stalled & sink.tuser[16:].any()}

    assert prove(build) == (True, [])
