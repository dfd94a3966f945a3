"""The promises of ``--max-latency``, for all time, round a core that answers as it likes."""

from dataclasses import replace

import pytest
from amaranth import Cat, Const, Fragment, Module, Signal, signed

from orbgrand.hw import Decoder
from orbgrand.hw.designs.search.core import Core
from orbgrand.model import Code, Config
from orbgrand.model.config import design_of
from support.induction import prove, reachability

pytestmark = pytest.mark.long

CODE, LATENCY = Code.from_parity_check([[1] * 8]), 30
CONFIG = Config(CODE, metric="ml", llr_bits=2, llrs_per_beat=1, max_latency=LATENCY)


@pytest.mark.parametrize(
    ("gap", "sooner", "later"),
    [(1, 0, 0), (0, 0, 0), (1, 1, 0), (1, 0, 1)],
    ids=["as built", "with a gap of 0", "N - 1", "late at N + 1"],
)
@pytest.mark.sampled(4)
def test_tready_stays_high_and_words_leave_in_time_and_are_not_late_too_soon(
    monkeypatch, gap, sooner, later
):
    config = replace(CONFIG, min_gap=gap)

    def build(m, rules):
        def any_core(core, platform):
            """It never says late itself, so the timeout's age shows."""
            rules.drive(core.o.valid, core.o.payload.frame, core.feed.emptied, core.feed.released)
            return Module()

        monkeypatch.setattr(Core, "elaborate", any_core)
        dut = Decoder(config, asic=True)
        m.submodules.dut = Fragment.get(dut, None)
        source, sink, beat = dut.s_axis, dut.m_axis, Signal(3)
        rules.drive(source.tdata, source.tvalid)
        taken = source.tvalid & source.tready
        m.d.sync += beat.eq(beat + taken)
        m.d.comb += [source.tlast.eq(beat == 7), sink.tready.eq(1)]
        history = [taken & source.tlast]
        while len(history) <= LATENCY + 1:
            history.append(rules.past(history[-1]))

        def bound(age):
            """The words that have left, less the frames of that age, this clock's included."""
            before = Signal(signed(4))
            m.d.sync += before.eq(now := before + sink.tvalid - history[age])
            return now

        rules.require(1, source.tready == rules.past(Const(1)))
        rules.require(1, bound(LATENCY - sooner) >= 0)
        rules.require(sink.tvalid & sink.tuser[2], bound(LATENCY + later) == 0)
        rules.covers = {
            "full of frames": Cat(history[::8]).all(),
            "late": sink.tvalid & sink.tuser[2],
            "on time": sink.tvalid & ~sink.tuser[2],
        }

    assert design_of(config).schedule.cut_off < LATENCY
    if sooner or later:
        assert prove(build, clocks=LATENCY + 20) == (False, [])
    else:
        # ABC reaches every state within LATENCY + 10 clocks. Many more would take minutes.
        assert prove(build, engine=reachability(LATENCY + 12)) == (True, [])
