"""The ports of the chase metric's decoder, for all time and for any LLRs."""

import pytest
from amaranth import Cat, Const, Module, Mux, ResetInserter, Signal

from orbgrand.hw import Decoder
from orbgrand.model import Code, Config
from orbgrand.model.config import design_of
from orbgrand.model.designs.chase.design import Chaser
from orbgrand.model.ports.packets import packet
from orbgrand.sim.benches.amaranth_bench import record_amaranth
from orbgrand.sim.benches.traffic import Traffic
from support.induction import prove, reachability

pytestmark = pytest.mark.long

# One suspect and the two distinct columns leave syndromes out, so frames can be abandoned too.
CODE = Code.from_parity_check([[1, 1, 1, 1], [0, 0, 0, 1], [0, 0, 1, 0]])
SOFT = {"soft_output": True, "list_size": 2}
DESIGNS = {
    "one beat": {"llrs_per_beat": 4},
    "two beats": {"llrs_per_beat": 2},
    "one beat, soft": {"llrs_per_beat": 4, **SOFT},
    "two beats, soft": {"llrs_per_beat": 2, **SOFT},
}


def tiny(design):
    return Config(CODE, metric="chase", suspects=1, llr_bits=2, **DESIGNS[design])


def sinks_of(dut, config):
    return [dut.m_axis, dut.m_axis_soft] if config.soft_output else [dut.m_axis]


def last_beat(m, moves, beats):
    beat = Signal(range(beats))
    with m.If(moves):
        m.d.sync += beat.eq(Mux(beat == beats - 1, 0, beat + 1))
    return beat == beats - 1


def latencies(config):
    """From a frame's last beat to that of each output. No document states the soft stream's, so
    it is measured on one frame, and the proof shows that it holds for all."""
    seen = record_amaranth(Decoder(config), [packet(config, [1] * 4)], Traffic(), 500)
    return [design_of(config).latency] + [clock - seen.inputs[-1][0] for clock, _ in seen.soft]


def flowing(m, rules, config):
    """The sinks are ready and the input is well framed, with any gaps. Returns whether each
    stream ends a frame on just the clock that it should, and whether ``tready`` is as it should."""
    m.submodules.dut = dut = Decoder(config, asic=True)
    source, word, clocks = dut.s_axis, dut.m_axis, latencies(config)
    rules.drive(source.tdata, source.tvalid)
    taken = source.tvalid & source.tready
    m.d.comb += source.tlast.eq(last_beat(m, taken, config.beats))
    history, punctual = [taken & source.tlast], []
    while len(history) <= max(clocks):
        history.append(rules.past(history[-1]))
    for sink, latency in zip(sinks_of(dut, config), clocks, strict=True):
        m.d.comb += sink.tready.eq(1)
        punctual.append((sink.tvalid & sink.tlast) == history[latency])
    rules.covers = {
        "full of frames": Cat(history[:: config.beats]).all(),
        "a gap": word.tvalid & taken & ~rules.past(taken),
        "a correction": word.tvalid & word.tuser[16:].any(),
    }
    return Cat(punctual).all(), source.tready == rules.past(Const(1))


def bound(design, latencies):
    """The soft stream's ``tlast`` may pass through a RAM of frames, and then no proof for all time
    is in reach."""
    return latencies * design_of(tiny(design)).latency if design == "two beats, soft" else None


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.sampled(2)
def test_each_frame_leaves_on_its_clock(design):
    def build(m, rules):
        rules.require(1, flowing(m, rules, tiny(design))[0])

    assert prove(build, bound(design, 3)) == (True, [])


@pytest.mark.parametrize("lacking", [0, 1], ids=["as built", "room for one frame less"])
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.sampled(3)
def test_and_so_tready_never_falls(monkeypatch, design, lacking):
    """Taking the test above as given frees this one from the queues' contents."""
    monkeypatch.setattr(Chaser, "capacity", design_of(tiny(design)).capacity - lacking)

    def build(m, rules):
        inner, late = Module(), Signal()
        punctual, ready = flowing(inner, rules, tiny(design))
        # What follows a late frame is of no interest, and the reset keeps its states few.
        m.submodules.inner = ResetInserter(late)(inner)
        m.d.sync += late.eq(late | ~punctual)
        rules.require(~late, ready)
        rules.covers = {name: reached & ~late for name, reached in rules.covers.items()}

    engine = reachability(design_of(tiny(design)).latency + 18)
    assert prove(build, engine=engine) == (not lacking, [])


def any_traffic(m, rules, config):
    m.submodules.dut = dut = Decoder(config, asic=True)
    source, sinks = dut.s_axis, sinks_of(dut, config)
    rules.drive(source.tdata, source.tvalid, source.tlast, *(sink.tready for sink in sinks))
    return source, sinks


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.sampled(2)
def test_each_stream_holds_while_stalled(design):
    def build(m, rules):
        source, sinks = any_traffic(m, rules, tiny(design))
        rules.waits_out_a_reset(source.tready)
        for i, sink in enumerate(sinks):
            payload = sink.tdata, sink.tlast, getattr(sink, "tuser", Cat())
            rules.holds_while_stalled(sink.tvalid, sink.tready, *payload)
            rules.covers[f"stream {i} stalled"] = rules.past(sink.tvalid & ~sink.tready)

    assert prove(build) == (True, [])


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.sampled(3)
def test_each_stream_answers_each_frame_with_a_whole_packet(monkeypatch, design):
    """The room is cut to two frames, which the solver can follow."""
    monkeypatch.setattr(Chaser, "capacity", 2)
    config = tiny(design)

    def build(m, rules):
        source, sinks = any_traffic(m, rules, config)
        taken = source.tvalid & source.tready & source.tlast
        for i, (sink, beats) in enumerate(zip(sinks, (1, config.beats), strict=False)):
            sent = sink.tvalid & sink.tready
            rules.require(sink.tvalid, sink.tlast == last_beat(m, sent, beats))
            full = rules.count(taken, sent & sink.tlast, 2) == 2
            rules.covers[f"stream {i} stalled and full"] = full & rules.past(sink.tvalid & ~sent)

    assert prove(build, bound(design, 2)) == (True, [])


@pytest.mark.parametrize(("design", "fault"), [("one beat", 0), ("two beats", 0), ("one beat", 1)])
def test_found_means_a_codeword_up_to_a_bound(design, fault):
    config = tiny(design)

    def build(m, rules):
        _, [sink] = any_traffic(m, rules, config)
        word, user = sink.tdata[:4] ^ fault * (sink.tuser[16:] == 2), sink.tuser
        syndrome = Cat((word & row).xor() for row in CODE.rows)
        rules.require(sink.tvalid & user[0], (syndrome == 0) & ~user[1])
        rules.covers = {
            "two flips": sink.tvalid & (user[16:] == 2),
            "abandoned, and not muted": sink.tvalid & (user[:2] == 0) & word.any(),
            "misframed": sink.tvalid & user[1],
        }

    assert prove(build, clocks=design_of(config).latency + 8) == (not fault, [])
