"""The ports' rules, for all time and for any input."""

import pytest
from amaranth import Cat, Const, Signal

from orbgrand.hw import Decoder, Encoder
from orbgrand.hw.back.soft_output import SoftOutput
from orbgrand.hw.blocks.logic import register
from orbgrand.hw.buses.axi_lite import RegisterPort
from orbgrand.hw.designs.search.layouts import CoreLayouts
from orbgrand.hw.front.framing import input_framing
from orbgrand.model import Code, Config, load_code
from orbgrand.model.config import design_of
from support.induction import prove

pytestmark = pytest.mark.long

# Three ranks reach only some of the eight syndromes, so frames can be abandoned too.
CODE = Code.from_parity_check([[1, 1, 1, 1], [0, 1, 0, 1], [0, 0, 1, 1]])
TINY = {"llr_bits": 3, "llrs_per_beat": 2, "frame_buffers": 2}
ENGINES = {
    "ml": {"metric": "ml"},
    "filter": {"constraints": 2, "budget": 4},
    "solve": {"engine": "solve", "constraints": 2, "budget": 4},
    "ml with a wider gap": {"metric": "ml", "min_gap": 2},
}


def decoder_bench(m, rules, config, back_to_back=False):
    m.submodules.dut = dut = Decoder(config, asic=True)
    source, sink = dut.s_axis, dut.m_axis
    rules.drive(source.tdata)
    rules.waits_out_a_reset(source.tready)
    if back_to_back:  # With only the LLRs free, the solver gets through whole searches.
        second = register(m, ~source.tlast, "second", enable=source.tready, reset=True)
        m.d.comb += [source.tvalid.eq(1), source.tlast.eq(second), sink.tready.eq(1)]
    else:
        rules.drive(source.tvalid, source.tlast, sink.tready)
        rules.holds_while_stalled(sink.tvalid, sink.tready, sink.tdata, sink.tuser, sink.tlast)
    return dut, source.tvalid & source.tready & source.tlast, sink.tvalid & sink.tready


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.sampled(2)
def test_a_word_leaves_for_each_frame_and_holds_while_stalled(engine):
    def build(m, rules):
        dut, taken, sent = decoder_bench(m, rules, Config(CODE, **ENGINES[engine], **TINY))
        full = rules.count(taken, sent, 2) == 2
        rules.covers = {"stalled and full": full & rules.past(dut.m_axis.tvalid & ~sent)}

    assert prove(build) == (True, [])


@pytest.mark.parametrize(("engine", "fault"), [*((each, 0) for each in ENGINES), ("solve", 1)])
@pytest.mark.sampled(4)
def test_found_means_a_codeword_up_to_a_bound(engine, fault):
    def build(m, rules):
        config = Config(CODE, **ENGINES[engine], **TINY)
        dut, _, sent = decoder_bench(m, rules, config, back_to_back=True)
        word, user = dut.m_axis.tdata[:4], dut.m_axis.tuser
        word ^= fault * (user[16:] == 3)
        syndrome = Cat((word & row).xor() for row in CODE.rows)
        rules.require(sent & user[0], (syndrome == 0) & ~user[1])
        rules.covers = {
            "corrected": sent & (user[16:] == 1),
            "corrected at the limit": sent & (user[16:] == 3),
            "abandoned, and not muted": sent & (user[:2] == 0) & word.any(),
        }

    assert prove(build, clocks=58) == (not fault, [])


def test_a_proof_fails_if_it_needs_an_initial_value():
    def build(m, rules):
        rules.require(1, ~register(m, Const(0), "never_reset", enable=rules.free()))

    assert prove(build) == (False, [])


def test_the_soft_stream_sends_a_whole_packet_for_each_frame():
    def build(m, rules):
        options = TINY | {"llr_bits": 2, "soft_output": True, "max_weight": 3, "list_size": 2}
        design = design_of(Config(CODE, **options))
        framing = input_framing(design, slots=2)
        correction = CoreLayouts(design).engine.results.correction
        m.submodules.dut = dut = SoftOutput(framing, correction=correction, capacity=2)
        soft, beat = dut.m_axis, dut.beats.payload
        # The decoder's part: frames of two beats, two frames at most, and then a correction each.
        held, second = Signal(2), Signal()
        rules.drive(soft.tready, beat.signs, dut.i.payload.as_value())
        m.d.comb += [
            dut.beats.valid.eq(rules.free() & (held < 2)),
            beat.last.eq(second),
            beat.closing.eq(second),
            dut.i.valid.eq(rules.free() & (held != 0) & ~dut.busy),
        ]
        m.d.sync += [
            second.eq(second ^ dut.beats.valid),
            held.eq(held + (dut.beats.valid & second) - dut.i.valid),
        ]
        rules.holds_while_stalled(soft.tvalid, soft.tready, soft.tdata, soft.tlast)
        sent = soft.tvalid & soft.tready
        rules.require(
            soft.tvalid, soft.tlast == register(m, ~soft.tlast, "due", enable=sent, reset=True)
        )
        owed = rules.count(dut.i.valid, sent & soft.tlast, 3)
        rules.covers = {"backed up": (owed == 2) & (held == 2), "a value": sent & soft.tdata.any()}

    assert prove(build) == (True, [])


@pytest.mark.parametrize("dma", [False, True])
def test_the_encoder_answers_each_message_with_its_word(dma):
    def build(m, rules):
        code = load_code("crc:6,3,poly=0x3,xorout=0x5")
        m.submodules.dut = dut = Encoder(code, dma=dma)
        source, sink = dut.s_axis, dut.m_axis
        rules.drive(source.tdata, source.tvalid, source.tlast, sink.tready)
        rules.holds_while_stalled(sink.tvalid, sink.tready, sink.tdata, sink.tlast)
        rules.waits_out_a_reset(source.tready)
        taken, sent = source.tvalid & source.tready, sink.tvalid & sink.tready
        level = rules.count(taken, sent, 4)
        leaves, message = rules.follow(
            taken, sent, level, Cat(source.tdata[:3], source.tlast | (not dma))
        )
        syndrome = Cat(((sink.tdata ^ code.offset) & row).xor() for row in code.rows)
        rules.require(leaves, (Cat(sink.tdata[:3], sink.tlast) == message) & (syndrome == 0))
        rules.covers = {"full": level == 4, "a frame a clock": leaves & taken & rules.past(sent)}

    assert prove(build) == (True, [])


@pytest.mark.parametrize("guard", [False, True])
def test_the_register_port_answers_each_access_once(guard):
    def build(m, rules):
        core = CoreLayouts(design_of(Config(CODE, metric="logistic", programmable=True)))
        sizes = {"position": core.framing.position, "limit": core.engine.patterns.limit.size}
        sizes["guard"] = guard
        m.submodules.dut = dut = RegisterPort(n=CODE.n, column=CODE.redundancy, **sizes)
        bus = dut.s_axil
        rules.drive(dut.busy, bus.bready, bus.rready)
        rules.waits_out_a_reset(bus.awready, bus.wready, bus.arready)
        taken = {}
        # A manager that keeps the rules: it holds each request until that is taken.
        for channel, *names in (("aw", "awaddr"), ("w", "wdata", "wstrb"), ("ar", "araddr")):
            valid, ready = getattr(bus, f"{channel}valid"), getattr(bus, f"{channel}ready")
            request = Cat(valid, *(getattr(bus, name) for name in names))
            held = Signal(len(request))
            with m.If(~valid | ready):
                m.d.sync += held.eq(rules.free(len(request)))
            m.d.comb += request.eq(held)
            taken[channel] = valid & ready
        rules.holds_while_stalled(bus.bvalid, bus.bready, bus.bresp)
        rules.holds_while_stalled(bus.rvalid, bus.rready, bus.rdata, bus.rresp)
        written, read = bus.bvalid & bus.bready, bus.rvalid & bus.rready
        for channel, answered, valid in (
            ("aw", written, bus.bvalid),
            ("w", written, bus.bvalid),
            ("ar", read, bus.rvalid),
        ):
            rules.require(1, rules.count(taken[channel], answered, 1) == valid)
        rules.require(1, dut.o.valid == (rules.past(taken["w"]) & (bus.bresp == 0)))
        rules.require(dut.o.valid, dut.o.payload.data == rules.past(bus.wdata))
        rules.covers = {
            "a write": dut.o.valid,
            "a refused write": written & (bus.bresp != 0),
            "a read beside a write": read & written & (bus.rresp == 0),
        }

    assert prove(build) == (True, [])
