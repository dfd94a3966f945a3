"""The examples of "In your design", on the same frames."""

import re
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from orbgrand.hw.emit.netlist import to_verilog
from orbgrand.model import gf2, load_code
from support import ROOT, needs, needs_icarus

pytestmark = pytest.mark.long

PAGE = (ROOT / "docs" / "integration.md").read_text()
BENCH = """
module bench;
  reg clk = 0, rst = 1, llr_valid = 0;
  reg [7:0] llr, llrs [0:{last}];
  wire valid, found, tlast;
  wire [20:0] message;
  integer i;
  receiver dut(.*);
  packets counter(.clk, .rst, .tvalid(valid), .tready(1'b1), .tlast);
  always #5 clk = !clk;
  always @(posedge clk) if (!rst && valid) $display("%0d %0d %0d", found, message, tlast);
  initial begin
    $readmemh("llrs", llrs);
    @(posedge clk) rst <= 0;
    for (i = 0; i <= {last}; i = i + 1) @(posedge clk) {{llr_valid, llr}} <= {{1'b1, llrs[i]}};
    @(posedge clk) llr_valid <= 0;
    repeat (400) @(posedge clk);
    $finish;
  end
endmodule
"""


def example(heading):
    return re.search(rf"## {heading}\n.*?```\w+\n(.*?)```", PAGE, re.DOTALL)[1]


def from_vhdl(text):
    needs(shutil.which("ghdl"), "GHDL")
    Path("receiver.vhd").write_text(text)
    command = ["ghdl", "--synth", "--out=verilog", "receiver.vhd", "-e", "receiver"]
    # GHDL writes an empty module for the component.
    return re.sub(
        r"module fec\b.*?endmodule", "", subprocess.check_output(command, text=True), flags=re.S
    )


def from_amaranth(text):
    exec(text, names := {})
    return to_verilog(names["Receiver"](), "receiver")


def from_litex(text):
    from migen import ClockDomain
    from migen.fhdl.verilog import convert

    exec(text, names := {})
    sources = []
    top = names["Receiver"](SimpleNamespace(add_source=sources.append))
    assert all(Path(each).exists() for each in sources) and sources
    top.clock_domains.cd_sys = domain = ClockDomain("sys")
    top.comb += top.source.ready.eq(1)
    ports = {"clk": domain.clk, "rst": domain.rst, "llr": top.sink.llr, "llr_valid": top.sink.valid}
    ports |= {name: getattr(top.source, name) for name in ("valid", "found", "message")}
    for name, signal in ports.items():
        signal.name_override = name
    return str(convert(top, ios=set(ports.values()), name="receiver"))


WAYS = {"Verilog": str, "VHDL": from_vhdl, "Amaranth": from_amaranth, "LiteX": from_litex}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.sampled(2)
def test_a_free_running_source_gets_its_messages_back_from_two_errors_a_frame(orbgrand, way):
    needs_icarus()
    assert orbgrand(*re.search(r"^orbgrand (.*)", PAGE, re.MULTILINE)[1].split()).status == 0
    rng = np.random.default_rng(0)
    messages = rng.integers(0, 2, (12, 21))
    llrs = 20 - 40 * load_code("ebch:32,21").encode(messages).astype(int)
    for frame in llrs:
        frame[rng.choice(32, 2, replace=False)] //= -4
    Path("llrs").write_text("\n".join(f"{each % 256:02x}" for each in llrs.flat))
    bench = example("Into a DMA") + BENCH.format(last=llrs.size - 1)
    Path("top.v").write_text(WAYS[way](example(way)) + bench)
    subprocess.run(
        ["iverilog", "-g2012", "-s", "bench", "-o", "sim", "fec/fec.v", "top.v"], check=True
    )
    lines = subprocess.check_output(["vvp", "-n", "sim"], text=True).splitlines()
    assert [line for line in lines if "$finish" not in line] == [
        f"1 {gf2.pack(each)} {i % 4 == 3:d}" for i, each in enumerate(messages)
    ]


def test_the_clock_constraint_is_one_of_125_mhz(tmp_path):
    needs(shutil.which("sta"), "OpenSTA")
    (tmp_path / "top.v").write_text("module top(clk); input clk; endmodule")
    script = "read_liberty /usr/share/qflow/tech/osu018/osu018_stdcells.lib\n"
    script += f"read_verilog top.v\nlink_design top\n{example('What to connect')}"
    (tmp_path / "run.tcl").write_text(f"{script}puts [get_property [get_clocks clk] period]\n")
    command = ["sta", "-no_init", "-no_splash", "-exit", "run.tcl"]
    assert float(subprocess.check_output(command, cwd=tmp_path).split()[-1]) == 1000 / 125
