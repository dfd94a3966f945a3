"""The pool's ordering, for all time: the real decoder around cores that answer when they like."""

import pytest
from amaranth import Cat, Module, Mux, Signal

from orbgrand.hw import Decoder, decoder
from orbgrand.hw.blocks.logic import pick, register
from orbgrand.hw.core import Core
from orbgrand.model import Code, Config
from support.induction import prove

pytestmark = pytest.mark.long

# Each position is its own syndrome bit, and the stand-in cores flip just those.
CODE = Code.from_parity_check([[1, 0, 0, 0], [0, 1, 0, 0]])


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


def bench(lanes, monkeypatch, fault=0):
    def build(m, rules):
        monkeypatch.setattr(decoder, "Core", stand_in(rules, fault))
        options = {"llr_bits": 2, "constraints": 0, "budget": 3, "cores": 2, "llrs_per_beat": lanes}
        config = Config(CODE, frame_buffers=2 if lanes == 4 else 4, **options)
        dut = Decoder(config)
        m.submodules.dut = dut.elaborate(None)
        source, sink, signs = dut.s_axis, dut.m_axis, rules.free(2)
        m.d.comb += [
            source.tdata.eq(Cat(sign.replicate(8) for sign in signs)),
            source.tvalid.eq(rules.free()),
            source.tlast.eq(rules.free()),
            sink.tready.eq(rules.free()),
        ]
        taken, sent = source.tvalid & source.tready, sink.tvalid & sink.tready
        too_long = register(m, ~source.tlast, "too_long", enable=taken, reset=True)
        level = rules.count(taken & source.tlast, sent, 4)
        leaves, kept = rules.follow(taken & source.tlast, sent, level, Cat(too_long, signs.any()))
        found, misframed = sink.tuser[0], sink.tuser[1]
        rules.holds_while_stalled(sink.tvalid, sink.tready, sink.tdata, sink.tuser)
        rules.require(leaves, (misframed == kept[0]) & (kept[0] | (found != kept[1])))
        # Any other frame's correction, or none, could leave a bit set.
        rules.require(sink.tvalid & ~misframed, sink.tdata == 0)
        rules.covers = {
            "a searched frame leaves a full decoder": leaves & (kept == 2) & (level == 4),
            "an easy frame waited behind a searched one": sent & found & rules.past(sent & ~found),
            "a misframed one leaves": leaves & misframed,
        }

    return build


@pytest.mark.parametrize("lanes", [32, 4], ids=["wide", "narrow"])
def test_frames_leave_once_in_order_and_with_their_own_correction(lanes, monkeypatch):
    assert prove(bench(lanes, monkeypatch)) == (True, [])


def test_the_proof_fails_for_cores_that_answer_out_of_order(monkeypatch):
    assert prove(bench(4, monkeypatch, fault=1)) == (False, [])
