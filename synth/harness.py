"""A wrapper that brings a design with many ports down to three pins, for place and route."""

import re

HARNESS = "orbgrand_harness"


def harness(verilog: str, top: str) -> str:
    """Verilog that feeds every input of ``top`` from a shift register and folds every output into
    another, so that no logic can be removed and every path runs between flip-flops."""
    module = re.search(rf"^module {top}\(.*?^endmodule", verilog, re.DOTALL | re.MULTILINE)
    declaration = r"^  (input|output) +(?:wire +)?(?:\[(\d+):0\] +)?(\w+)[;,]?$"
    ports = re.findall(declaration, module[0] if module else "", re.MULTILINE)
    used, connections = {"input": 0, "output": 0}, [".clk(clk)"]
    for direction, high, name in ports:
        if name != "clk":
            width = int(high or 0) + 1
            connections.append(f".{name}({direction}s[{used[direction]} +: {width}])")
            used[direction] += width
    return f"""
module {HARNESS}(input clk, input serial_in, output serial_out);
  reg [{used["input"] - 1}:0] inputs;
  wire [{used["output"] - 1}:0] outputs;
  reg [{used["output"] - 1}:0] folded;
  always @(posedge clk) begin
    inputs <= inputs << 1 | serial_in;
    folded <= folded >> 1 ^ outputs;
  end
  assign serial_out = folded[0];
  {top} core({", ".join(connections)});
endmodule
"""
