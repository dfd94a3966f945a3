"""A wrapper that gives each port of a design a register, so that its paths are timed too."""

import json

from . import tools

HARNESS = "orbgrand_harness"
PORTS_TIMED = "the clock rate and the counts include a register for each port"


def harness(verilog: str, top: str, *, serial: bool = False) -> str:
    """Verilog to go after the design's; empty if it has no ``clk`` to put registers on.

    With ``serial`` it needs only three pins: one shift register feeds every input, and every output
    is folded into another, so that no logic can be removed.
    """
    script = "read_verilog -lib design.v; write_json ports.json"
    listing = tools.yosys(script, {"design.v": verilog.encode()}) / "ports.json"
    ports = json.loads(listing.read_text())["modules"].get(top, {}).get("ports", {})
    if ports.pop("clk", None) is None:
        return ""
    used, connections = {"input": 0, "output": 0}, [".clk(clk)"]
    for name, port in ports.items():
        side, width = "input" if port["direction"] == "input" else "output", len(port["bits"])
        connections.append(f".\\{name} ({side}s[{used[side]} +: {width}])")
        used[side] += width
    inputs, outputs = (f"[{max(1, count) - 1}:0]" for count in used.values())
    return f"""
module {HARNESS}(input clk, input {inputs * (not serial)} in, output {outputs * (not serial)} out);
  reg {inputs} inputs;
  wire {outputs} outputs;
  reg {outputs} held;
  always @(posedge clk) begin
    inputs <= {"inputs << 1 | in" if serial else "in"};
    held <= {"held >> 1 ^ outputs" if serial else "outputs"};
  end
  assign out = held{"[0]" * serial};
  {top} core({", ".join(connections)});
endmodule
"""
