"""The pool's ordering, for all time, around cores that answer when they like."""

from dataclasses import replace
from functools import partial

import pytest
from amaranth import Cat, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout

from orbgrand.hw.back.output import Output
from orbgrand.hw.blocks.logic import delay, pick, register
from orbgrand.hw.blocks.storage import Queue
from orbgrand.hw.designs.search.backlog import Backlog
from orbgrand.hw.designs.search.collector import Collector
from orbgrand.hw.designs.search.layouts import CoreLayouts, feed
from orbgrand.hw.front.framing import input_framing
from orbgrand.model import Code, Config
from orbgrand.model.config import design_of
from support.induction import prove

pytestmark = pytest.mark.long

# Each position is its own syndrome bit, and the stand-in cores flip just those.
CODE = Code.from_parity_check([[1, 0, 0, 0], [0, 1, 0, 0]])
POOLS = {
    "ml": {"llrs_per_beat": 32, "metric": "ml"},
    "narrow": {"llrs_per_beat": 4, "constraints": 0, "budget": 3},
    "wide": {"llrs_per_beat": 32, "constraints": 0, "budget": 3},
}


def feeding_of(core):
    return feed(StructLayout({"magnitudes": core.framing.beat["magnitudes"].shape}), core.job)


def stand_in(m, rules, ports, layouts, fault):
    """A core on a backlog's ``ports`` that answers each job with its syndrome, in order and after
    any delay."""
    out, framing, jobs = (
        stream.Signature(layouts.engine.results.correction).create(),
        layouts.framing,
        ports.jobs,
    )
    sent = out.valid & out.ready
    level = rules.count(jobs.valid, sent, framing.slots)
    head, tail = Signal(framing.slot), Signal(framing.slot)
    held = [
        register(m, jobs.payload.syndrome, f"job{i}", enable=jobs.valid & (tail == i))
        for i in range(framing.slots)
    ]
    m.d.sync += [
        head.eq(head + sent),
        tail.eq(tail + jobs.valid),
        out.valid.eq(Mux(out.valid, ~out.ready, rules.free() & (level != 0))),
        ports.released.eq(sent),
    ]
    m.d.comb += out.payload.flips.eq(pick(held, head ^ fault))
    return out


def pool_bench(m, rules, pool, fault=0):
    """All that follows the syndrome and triage, which are pipelines without stalls and may settle
    any frame. The input port's part is to admit a frame only to a free buffer."""
    design = design_of(Config(CODE, llr_bits=2, cores=2, frame_buffers=2, **POOLS[pool]))
    core = CoreLayouts(design)
    word, correction = input_framing(design).word(), core.engine.results.correction
    # Three frames give one core two jobs. With the fourth buffer in use, the proof takes minutes.
    most, feeds = min(3, design.capacity), [feeding_of(core).create() for _ in range(2)]
    m.submodules.words = words = Queue(word, depth=most, always_ready=True)
    m.submodules.collector = collector = Collector(
        correction=correction, cores=2, depth=design.capacity, ahead=design.wide
    )
    m.submodules.output = output = Output(word=word, correction=correction)
    for fed, collected in zip(feeds, collector.i, strict=True):
        wiring.connect(m, stand_in(m, rules, fed, core, fault), collected)
    wiring.connect(m, collector.o, output.corrections)
    wiring.connect(m, words.o, output.words)
    word, enters, searched = words.i.payload, words.i.valid, rules.free()
    # The backlog has a proof of its own. Here a frame goes to any core that has room.
    room = Cat(rules.count(x.jobs.valid, x.released, 2) < 2 for x in feeds)
    seat = Mux(room.all(), Mux(rules.free(), 1, 2), room)
    for i, fed in enumerate(feeds):
        m.d.comb += [
            fed.jobs.valid.eq(enters & searched & seat[i]),
            fed.jobs.payload.syndrome.eq(word.hard),
        ]
    m.d.comb += [
        word.hard.eq(searched & rules.free()),
        word.searched.eq(searched),
        collector.dealt.valid.eq(enters & searched),
        collector.dealt.payload.eq(seat),
        enters.eq(
            rules.free()
            & room.any()
            & (keeps_order(rules, enters, searched, output.m_axis, most) < most)
        ),
    ]


def keeps_order(rules, enters, searched, sink, most):
    """Set the rules for frames that enter, and return how many are inside."""
    rules.drive(sink.tready)
    sent, found = sink.tvalid & sink.tready, sink.tuser[0]
    level = rules.count(enters, sent, most)
    leaves, was_searched = rules.follow(enters, sent, level, searched)
    rules.holds_while_stalled(sink.tvalid, sink.tready, sink.tdata, sink.tuser)
    rules.require(leaves, found != was_searched)
    # Any other frame's correction, or none, could leave a bit set.
    rules.require(sink.tvalid, (sink.tdata == 0) & ~sink.tuser[1])
    rules.covers = {
        "a searched frame leaves a full decoder": leaves & was_searched & (level == most),
        "an easy frame waited behind a searched one": sent & found & rules.past(sent & ~found),
    }
    return level


@pytest.mark.parametrize("pool", POOLS)
@pytest.mark.sampled(3)
def test_frames_leave_once_in_order_and_with_their_own_correction(pool):
    assert prove(partial(pool_bench, pool=pool)) == (True, [])


@pytest.mark.parametrize("pool", POOLS)
def test_the_proof_fails_for_cores_that_answer_out_of_order(pool):
    assert prove(partial(pool_bench, pool=pool, fault=1), clocks=30) == (False, [])


def backlog_bench(m, rules, lanes, patient=True, afar=False):
    """Cores hold one frame, and their results, for as long as they like."""
    config = Config(CODE, metric="ml", llr_bits=2, cores=2, frame_buffers=2, llrs_per_beat=lanes)
    design = design_of(config)
    framing, core = input_framing(design, slots=design.capacity), CoreLayouts(design)
    m.submodules.backlog = backlog = Backlog(
        replace(design.scan, afar=afar),
        part=framing.part(design.scan.lanes),
        job=framing.job(CODE.redundancy),
        feeding=feeding_of(core),
        slots=framing.slots,
        cores=2,
        core_slots=design.core_slots,
    )
    enters, ends = backlog.i.valid, Cat(fed.jobs.valid for fed in backlog.cores)
    level = rules.count(enters, ends.any(), 2)
    m.d.comb += [enters.eq(rules.free() & (level < 2)), backlog.i.payload.syndrome.eq(rules.free())]
    leaves, syndrome = rules.follow(enters, ends.any(), level, backlog.i.payload.syndrome)
    dealt = Mux(backlog.dealt.valid, backlog.dealt.payload, 0)
    clocks = design.scan.parts - 1
    rules.require(1, (ends == delay(m, dealt, clocks, "dealt", reset=True)) & ~ends.all())
    for fed in backlog.cores:
        beats, jobs = fed.parts, fed.jobs
        holding, held = Signal(), rules.count(jobs.valid, fed.released, design.core_slots)
        m.d.sync += holding.eq(jobs.valid | holding & ~fed.emptied)
        m.d.comb += [
            fed.emptied.eq(rules.free() & (holding if patient else 1)),
            fed.released.eq(rules.free() & (held != 0)),
        ]
        rules.require(beats.valid | jobs.valid, ~holding)
        rules.require(leaves & jobs.valid, jobs.payload.syndrome == syndrome)
    rules.covers = {"a second job reaches the last core": leaves & jobs.valid & (held == 1)}


@pytest.mark.parametrize(("lanes", "afar"), [(1, False), (32, False), (32, True)])
@pytest.mark.sampled(2)
def test_the_backlog_deals_each_job_once_in_order_and_only_to_a_core_with_room(lanes, afar):
    assert prove(partial(backlog_bench, lanes=lanes, afar=afar)) == (True, [])


def test_that_proof_fails_for_cores_that_claim_room_too_soon():
    assert prove(partial(backlog_bench, lanes=32, patient=False), clocks=24) == (False, [])
