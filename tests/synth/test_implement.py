"""Synthesis and routing for each family, on modules whose resources are known."""

import pytest

from orbgrand.synth import implement

pytestmark = pytest.mark.long  # The tools compile themselves on first use, for over a minute.

COUNTER = """
module counter(clk, step, total);
  input clk;
  input [15:0] step;
  output [15:0] total;
  reg [15:0] total;
  reg [15:0] history [0:%d];
  reg [15:0] old;
  always @(posedge clk) begin
    total <= total + old;
    old <= history[step];
    history[total] <= step;
  end
endmodule
"""


def test_ice40_is_routed_inside_a_harness():
    result = implement(COUNTER % 255, "counter", target="ice40-up5k")
    assert result.ram_blocks == 1 and result.flip_flops >= 48 and 20 < result.fmax_mhz < 300


def test_a_path_from_a_port_sets_the_clock_rate():
    deep = "module deep(input clk, input [19:0] a, output reg y); reg z; always @(posedge clk) "
    deep += "begin z <= a[19:10] / a[3:0] == a[9:0]; y <= z; end endmodule"
    result = implement(deep, "deep")
    assert result.port_registers and "include a register for each port" in result.note
    assert result.flip_flops == 20 + 2 + 1 and result.fmax_mhz < 100


def test_a_design_that_does_not_fit_says_by_how_much():
    result = implement(COUNTER % 8191, "counter", target="ice40-up5k")
    assert not result.fits and result.fmax_mhz is None
    assert result.note == "does not fit: 32 block RAMs of 30 (2 too many)"


def test_an_ice40_that_is_too_full_for_the_placer_to_end_is_refused():
    delay = "module delay(input clk, input [9:0] a, output reg [9:0] y); reg [5139:0] bits; "
    delay += "always @(posedge clk) {y, bits} <= {bits, a} ^ bits; endmodule"
    result = implement(delay, "delay", target="ice40-up5k")
    assert not result.fits and result.fmax_mhz is None
    assert result.note == "does not fit: no room to place and route 98% of all ICESTORM_LC"


def test_xilinx_counts():
    result = implement(COUNTER % 2047, "counter", target="xc7")
    assert result.ram_blocks == 2 and result.luts >= 16 and "no clock figure" in result.note


@pytest.mark.parametrize(("stages", "fits"), [(200, True), (300, False)])
@pytest.mark.sampled(2)
def test_without_routing_an_ice40_s_cells_are_counted_as_they_pack(stages, fits):
    """Each LUT has a second reader, so no flip-flop shares its cell. There are too many pins."""
    wide = f"""module wide(input clk, input [{10 * stages}:0] a, output [{10 * stages - 1}:0] x,
        output reg [{10 * stages - 1}:0] y);
        assign x = a[{10 * stages}:1] ^ a[{10 * stages - 1}:0];
        always @(posedge clk) y <= x;
        endmodule"""
    result = implement(wide, "wide", target="ice40-up5k", route=False)
    assert result.luts == result.flip_flops == 10 * stages and result.fits == fits
    assert fits or "ICESTORM_LC of 5280" in result.note


@pytest.mark.parametrize(
    ("body", "luts"),
    [
        ("always @(posedge clk) y <= y + 1;", 16),
        ("always @(posedge clk) y <= y + a;", 16),
        ("reg m [0:255]; always @(posedge clk) m[a[7:0]] <= a[8]; always @* y = m[a[7:0]];", 4),
        ("reg m [0:127]; always @(posedge clk) m[a[6:0]] <= a[8]; always @* y = m[a[6:0]];", 2),
    ],
)
@pytest.mark.sampled(6)
def test_xilinx_s_carry_inputs_and_small_rams_take_luts(body, luts):
    text = f"module part(input clk, input [15:0] a, output reg [15:0] y); {body} endmodule"
    assert implement(text, "part", target="xc7").luts == luts


def test_gowin_is_routed_on_three_pins():
    result = implement(COUNTER % 1023, "counter", target="gw1nr-9")
    assert result.ram_blocks == 1 and result.flip_flops >= 48 and 20 < result.fmax_mhz < 400
