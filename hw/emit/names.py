"""Which names a generated module may have."""

import re

from ...model.config import Config, format_of
from ...model.errors import InputError

# IEEE 1800-2017, annex B, which includes the keywords of Verilog, and Icarus Verilog's additions.
_KEYWORDS = """
accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before
begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle checker class
clocking cmos config const constraint context continue cover covergroup coverpoint cross deassign
default defparam design disable dist do edge else end endcase endchecker endclass endclocking
endconfig endfunction endgenerate endgroup endinterface endmodule endpackage endprimitive endprogram
endproperty endsequence endspecify endtable endtask enum event eventually expect export extends
extern final first_match for force foreach forever fork forkjoin function generate genvar global
highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include
initial inout input inside instance int integer interconnect interface intersect join join_any
join_none large let liblist library local localparam logic longint macromodule matches medium
modport module nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or
output package packed parameter pmos posedge primitive priority program property protected pull0
pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence
rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0
rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal
showcancelled signed small soft solve specify specparam static string strong strong0 strong1 struct
super supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout time
timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union
unique unique0 unsigned until until_with untyped use uwire var vectored virtual void wait wait_order
wand weak weak0 weak1 while wildcard wire with within wor xnor xor
bool wone wreal
""".split()
# Verilator's own top, and the built-in package and method of SystemVerilog.
_TAKEN = ("TOP", "std", "randomize")
_MAX_LENGTH = 100


def check_name(name: str) -> str:
    """Return ``name``, if every tool takes it as a module name and a file name."""
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) or len(name) > _MAX_LENGTH:
        raise InputError(
            f"the name {name!r} is not a plain Verilog identifier: use up to {_MAX_LENGTH} "
            "letters, digits and underscores, and do not start with a digit"
        )
    if name in _KEYWORDS:
        raise InputError(f"the name {name!r} is a Verilog or SystemVerilog keyword: choose another")
    if name in _TAKEN:
        raise InputError(f"the name {name!r} means something else to Verilator: choose another")
    if re.fullmatch(r"clk|rst|stop|[sm]_axis_(soft_)?t[a-z]+|s_axil_[a-z]+", name):
        raise InputError(f"the name {name!r} is kept for a port of the module: choose another")
    return name


def default_name(config: Config, top: str) -> str:
    """A name that carries n and k."""
    stem = "orbgrand" if top == "decoder" else f"orbgrand_{top}"
    code = format_of(config).code
    return f"{stem}_{code.n}_{code.k}"
