"""The pool's ordering, for all time, around cores that answer when they like."""

from functools import partial

import pytest
from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring

from orbgrand.hw.back.collector import Collector
from orbgrand.hw.back.output import Output
from orbgrand.hw.blocks.logic import delay, pick, register
from orbgrand.hw.blocks.storage import Queue
from orbgrand.hw.blocks.streams import next_seat
from orbgrand.hw.core import Core
from orbgrand.hw.front.backlog import Backlog
from orbgrand.hw.front.dealer import Dealer
from orbgrand.hw.layouts import Layouts
from orbgrand.model import Code, Config
from support.induction import prove

pytestmark = pytest.mark.long

# Each position is its own syndrome bit, and the stand-in cores flip just those.
CODE = Code.from_parity_check([[1, 0, 0, 0], [0, 1, 0, 0]])
SORTING = {"constraints": 0, "budget": 3}
POOLS = {
    "narrow": {"llrs_per_beat": 4, **SORTING},
    "wide": {"llrs_per_beat": 32, **SORTING},
    "ml": {"llrs_per_beat": 32, "metric": "ml"},
}


def stand_in(rules, fault):
    """A core that answers each job with its syndrome, in order and after any delay."""

    class AnyCore(Core):
        def __init__(self, layouts):
            super().__init__(layouts)
            self.m = m = Module()
            job, sent = self.jobs.payload, self.o.valid & self.o.ready
            level = rules.count(self.jobs.valid, sent, layouts.slots)
            head, tail = Signal(layouts.slot), Signal(layouts.slot)
            held = [
                register(m, job.syndrome, f"job{i}", enable=self.jobs.valid & (tail == i))
                for i in range(layouts.slots)
            ]
            m.d.sync += [
                head.eq(head + sent),
                tail.eq(tail + self.jobs.valid),
                self.o.valid.eq(Mux(self.o.valid, ~self.o.ready, rules.free() & (level != 0))),
            ]
            m.d.comb += self.o.payload.flips.eq(pick(held, head ^ fault))

        def elaborate(self, platform):
            return self.m

    return AnyCore


def pool_bench(m, rules, pool, fault=0):
    """All that follows the syndrome and triage, which are pipelines without stalls and may settle
    any frame. The input port's part is to admit a frame only to a free buffer."""
    layouts = Layouts(Config(CODE, llr_bits=2, cores=2, frame_buffers=2, **POOLS[pool]))
    # The backlog of scanning cores has a proof of its own. Here their frames go to any core.
    stored = layouts.geometry.stored and not layouts.config.exact
    # Three frames give one core two jobs. With the fourth buffer in use, the proof takes minutes.
    most = min(3, layouts.geometry.capacity)
    m.submodules.dealer = dealer = Backlog(layouts) if stored else Dealer(layouts)
    m.submodules.words = words = Queue(layouts.word, depth=most, always_ready=True)
    m.submodules.collector = collector = Collector(layouts.core)
    m.submodules.output = output = Output(layouts)
    for i in range(2):
        m.submodules[f"core{i}"] = core = stand_in(rules, fault)(layouts.core)
        wiring.connect(m, dealer.jobs[i], core.jobs)
        wiring.connect(m, core.o, collector.i[i])
        if stored:
            m.d.sync += dealer.release[i].eq(core.o.valid & core.o.ready)
    wiring.connect(m, dealer.dealt, collector.dealt)
    wiring.connect(m, collector.o, output.corrections)
    wiring.connect(m, words.o, output.words)
    word, enters, searched = words.i.payload, words.i.valid, rules.free()
    seat = Mux(rules.free(), 1, 2) if layouts.config.exact else next_seat(m, enters, 2, 1)[0]
    m.d.comb += [
        word.hard.eq(searched & rules.free()),
        word.searched.eq(searched),
        dealer.i.valid.eq(enters & searched),
        dealer.i.payload.syndrome.eq(word.hard),
        dealer.i.payload.core.eq(seat),
        enters.eq(
            rules.free() & (keeps_order(rules, enters, searched, output.m_axis, most) < most)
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
def test_frames_leave_once_in_order_and_with_their_own_correction(pool):
    assert prove(partial(pool_bench, pool=pool)) == (True, [])


@pytest.mark.parametrize("pool", POOLS)
def test_the_proof_fails_for_cores_that_answer_out_of_order(pool):
    assert prove(partial(pool_bench, pool=pool, fault=1), clocks=30) == (False, [])


def backlog_bench(m, rules, lanes, patient=True):
    """Scanning cores hold one frame, and their results, for as long as they like."""
    config = Config(CODE, metric="ml", llr_bits=2, cores=2, frame_buffers=2, llrs_per_beat=lanes)
    layouts, geometry = Layouts(config), Layouts(config).geometry
    m.submodules.backlog = backlog = Backlog(layouts)
    enters, ends = backlog.i.valid, Cat(jobs.valid for jobs in backlog.jobs)
    level = rules.count(enters, ends.any(), 2)
    m.d.comb += [enters.eq(rules.free() & (level < 2)), backlog.i.payload.syndrome.eq(rules.free())]
    leaves, syndrome = rules.follow(enters, ends.any(), level, backlog.i.payload.syndrome)
    dealt = Mux(backlog.dealt.valid, backlog.dealt.payload, 0)
    clocks = geometry.load_latency + geometry.stored_rows - 1
    rules.require(1, (ends == delay(m, dealt, clocks, "dealt", reset=True)) & ~ends.all())
    for core, (beats, jobs) in enumerate(zip(backlog.beats, backlog.jobs, strict=True)):
        holding, held = Signal(), rules.count(jobs.valid, backlog.release[core], layouts.core.slots)
        m.d.sync += holding.eq(jobs.valid | holding & ~backlog.emptied[core])
        m.d.comb += [
            backlog.emptied[core].eq(rules.free() & (holding if patient else 1)),
            backlog.release[core].eq(rules.free() & (held != 0)),
        ]
        rules.require(beats.valid | jobs.valid, ~holding)
        rules.require(leaves & jobs.valid, jobs.payload.syndrome == syndrome)
    rules.covers = {"a second job reaches the last core": leaves & jobs.valid & (held == 1)}


@pytest.mark.parametrize("lanes", [1, 32])
def test_the_backlog_deals_each_job_once_in_order_and_only_to_a_core_with_room(lanes):
    assert prove(partial(backlog_bench, lanes=lanes)) == (True, [])


def test_that_proof_fails_for_cores_that_claim_room_too_soon():
    assert prove(partial(backlog_bench, lanes=32, patient=False), clocks=24) == (False, [])
