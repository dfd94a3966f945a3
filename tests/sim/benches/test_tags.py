"""Tags, in every design and every bench."""

import numpy as np
import pytest

from orbgrand.export import generate
from orbgrand.hw import verilog
from orbgrand.model import Config, ToolError, load_code
from orbgrand.model.config import design_of
from orbgrand.model.ports.packets import packet
from orbgrand.sim import RtlDecoder, soak, verify
from orbgrand.sim.benches.traffic import Traffic
from orbgrand.sim.trials.exchanges import decoder_exchange
from orbgrand.sim.trials.verification import cosimulate
from support import long

CODE = load_code("ebch:8,4")
PRODUCT = {"product": True, "column_code": load_code("spc:4,3"), "iterations": 1, "suspects": 1}
DESIGNS = {
    "filter": {"budget": 20, "llrs_per_beat": 4, "frame_buffers": 2},
    "punctual": {"metric": "ml", "max_latency": 40, "llrs_per_beat": 2, "dma": True},
    "chase": {"metric": "chase", "suspects": 1, "emit": "message", "inline_status": True},
    "product": {"metric": "chase", "dma": True, "emit": "message", **PRODUCT},
    "packets": {"metric": "ml", "variable_length": True, "llr_bits": 2, "llrs_per_beat": 2},
    "wide": {"metric": "ml", "llrs_per_beat": 32, "cores": 2, "frame_buffers": 32},
    "loaded": {"max_weight": 9, "soft_output": True, "programmable": True, "dma": True},
}


def tagged(design, bits=11):
    code = load_code("crc:12,7,poly=0x5") if design == "packets" else CODE
    return Config(code, tag_bits=bits, **DESIGNS[design])


@pytest.mark.parametrize(
    "design", [each if each in ("filter", "packets") else long(each) for each in DESIGNS]
)
@pytest.mark.sampled(6)
def test_a_tag_comes_back_with_its_frame_also_from_a_full_decoder(design):
    config = tagged(design)
    assert verify(config, simulator="amaranth", frames=8).passed
    clean = packet(config, np.full(design_of(config).format.code.n, 9))
    flood = [clean] * (design_of(config).most_inside + 4)
    verdict = cosimulate(config, flood, Traffic(stall=0.9), simulator="amaranth")
    assert verdict.passed, verdict.mismatch


def test_the_first_beat_s_tag_is_the_one_that_counts_also_after_a_framing_error():
    packets = [bytes(4), bytes(12), bytes(8), bytes([1] * 8)]  # Short, long, muted and clean.
    exchange = decoder_exchange(tagged("filter"), packets, 0)
    assert len(set(exchange.tags)) == 8
    statuses = zip((0, 1, 4, 6), (2, 2, 0, 1), strict=True)
    assert [each.tuser for each in exchange.expected] == [
        exchange.tags[i] << 32 | user for i, user in statuses
    ]


def test_the_ports_and_the_header(tmp_path):
    text = generate(tagged("chase", 64), tmp_path, name="core")[0].read_text()
    for line in ("[63:0]   s_axis_tuser", "[95:0]   m_axis_tuser", "[39:0]   m_axis_tdata"):
        assert line in text
    assert "tuser[95:32]  the frame's tag" in text


@pytest.mark.long
@pytest.mark.parametrize(("design", "bits"), [("filter", 64), ("packets", 1)])
@pytest.mark.sampled(2)
def test_the_benches_of_the_verilog_pass_it_and_see_a_wrong_tag(design, bits):
    config = tagged(design, bits)
    assert verify(config, frames=10).passed and soak(config, frames=3000) is None
    text = verilog(config, name="dut").replace("(s_axis_tuser)", "(~s_axis_tuser)", 1)
    assert not verify(config, frames=10, verilog=text, simulator="icarus").passed
    assert "tag 0x" in soak(config, frames=50, verilog=text).actual
    with pytest.raises(ToolError, match="another tag"):
        RtlDecoder(config, verilog=text).decode(np.ones(config.code.n))
