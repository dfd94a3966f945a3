"""The top module that a person reads: what the core does, then its ports in groups."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby

from amaranth import Signal

from .netlist import netlist_name

Ports = Mapping[str, tuple[str, Signal]]

_WIDTH = 100
_AXIS = "tdata tkeep tid tuser tlast tvalid tready".split()


def _comment(text: str, indent: str = "") -> Iterator[str]:
    """A text as comment lines, wrapped. A line that starts with a space stays whole."""
    for line in text.split("\n"):
        for part in [line] if line[:1] in " " else textwrap.wrap(line, _WIDTH - 3 - len(indent)):
            yield f"{indent}// {part}".rstrip()


def verbatim(lead: str, text: str) -> str:
    """A user's text as one line of a comment, which nothing in it can end.

    Our ``lead`` comes first: tools obey a comment that starts with a word such as ``synopsys``.
    """
    return f"  {lead} {text.encode('unicode_escape').decode()}"


def _group(port: str) -> str:
    return port.rpartition("_")[0] or port


def _attributes(port: str, buses: Iterable[str]) -> Iterator[str]:
    """What Vivado needs to infer interfaces, their clock, and the reset's polarity (UG1118)."""
    bus, _, signal = port.rpartition("_")
    if port == "clk":
        info = "signal:clock:1.0 clk CLK"
        parameter = f"ASSOCIATED_BUSIF {':'.join(buses)}, ASSOCIATED_RESET rst"
    elif port == "rst":
        info, parameter = "signal:reset:1.0 rst RST", "POLARITY ACTIVE_HIGH"
    elif bus:
        info = f"interface:{'aximm' if bus == 's_axil' else 'axis'}:1.0 {bus} {signal.upper()}"
        parameter = "PROTOCOL AXI4LITE" * (signal == "awaddr")
    else:
        return
    yield f'  (* X_INTERFACE_INFO = "xilinx.com:{info}" *)'
    if parameter:
        yield f'  (* X_INTERFACE_PARAMETER = "{parameter}" *)'


def heading(summary: str) -> str:
    """The comment that a file opens with."""
    return "\n".join([*_comment(summary), "", ""])


def top_module(name: str, ports: Ports, notes: Mapping[str, str]) -> str:
    """A module that only instantiates the netlist.

    ``notes`` has a text for each bus or lone port, in the order to list them.
    """
    order = ["clk", "rst", *notes]

    def place(port: str) -> tuple[int, int]:
        signal = port.rpartition("_")[2]
        return order.index(_group(port)), _AXIS.index(signal) if signal in _AXIS else 0

    every = {"clk": ("input", Signal()), "rst": ("input", Signal()), **ports}
    listed = sorted(every, key=place)
    buses = [group for group in notes if "_" in group]
    notes = {"clk": "The only clock.", "rst": "Synchronous, active high.", **notes}
    lines = [f"module {name}("]
    for group, members in groupby(listed, _group):
        lines += [""] * (group != "clk") + [*_comment(notes[group], "  ")]
        for port in members:
            direction, signal = every[port]
            bits = f"[{len(signal) - 1}:0]" if len(signal) > 1 else ""
            lines += _attributes(port, buses)
            lines.append(f"  {direction:6} wire {bits:8} {port}{',' * (port != listed[-1])}")
    connections = ",\n".join(f"    .{port}({port})" for port in listed)
    lines += [");", f"  {netlist_name(name)} netlist (", connections, "  );", "endmodule", ""]
    return "\n".join([*lines, "// The netlist follows. It is written by a tool, for tools."])
