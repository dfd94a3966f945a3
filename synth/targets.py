"""The FPGA families and parts that designs can be measured on."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Family:
    """How to synthesize for a family, and to read the result.

    Attributes:
        synthesis: Yosys commands, to which ``-top`` is added; ``{top}`` is the module's name.
        luts, flip_flops, ram_blocks: How many of each a Yosys cell takes, by a pattern of its name.
        router: The nextpnr for it, if there is one.
        lut_cell: What nextpnr calls a look-up table's place.
        needs_pins: Whether nextpnr can only route a design whose ports fit the package.
        shares_cells: Whether that place also holds the flip-flop, but only one that its LUT alone
            drives. Then it takes nextpnr's packer to say whether a design fits.
        chain_inputs: The carry cell's port whose every bit takes a LUT, even if that only passes a
            signal on.
        ram_shapes, ram_cost: The depths and widths that a block RAM can have, and what Yosys takes
            one to cost.
        lut_rams: Whether it has distributed RAM.
    """

    synthesis: str
    luts: dict[str, int]
    flip_flops: dict[str, int]
    ram_blocks: dict[str, int]
    router: str = ""
    lut_cell: str = ""
    needs_pins: bool = False
    shares_cells: bool = False
    chain_inputs: tuple[str, str] | None = None
    ram_shapes: tuple[tuple[int, int], ...] = ()
    ram_cost: int = 0
    lut_rams: bool = False


@dataclass(frozen=True)
class Target:
    """A part: nextpnr's arguments for it, and its LUTs, flip-flops and block RAMs.

    Attributes:
        pins: The file ``pins``, for a nextpnr that does not choose them itself.
    """

    family: Family
    arguments: str = ""
    capacity: tuple[int, int, int] | None = None
    pins: str = ""


def ice40_memories(top: str, *, bit_cost: int = 1) -> str:
    """The first half of synthesis. A RAM's bit in flip-flops is taken to cost ``bit_cost`` cells.

    Yosys heeds ``no_rw_check`` only in Verilog, so a board's netlist gets its meaning by hand.
    """
    return (
        f"synth_ice40 -top {top} -run :map_ram; "
        "setparam -set RD_COLLISION_X_MASK 1'b1 a:no_rw_check r:RD_PORTS=1 %i r:WR_PORTS=1 %i; "
        f"memory_libmap -lib +/ice40/brams.txt -no-auto-huge -logic-cost-ram {bit_cost}"
    )


ICE40_SYNTHESIS = "-dffe_min_ce_use 8 -run map_ram:"
"""The second half. Eight cells share a clock enable, so a small register does better without."""
ECP5_SYNTHESIS = GOWIN_SYNTHESIS = "-nowidelut"
"""Wide LUTs only add area."""
PLACER = "--placer static"
"""nextpnr's default placer fails on an iCE40 that is 89% full. On an ECP5 it leaves block RAMs far
from the registers on their slow outputs, which costs 8% of the clock rate."""
PACK_ONLY = "--pack-only"
"""That placer never ends if there are more cells than places, so they are counted beforehand."""
FULLEST = {"ICESTORM_LC": 0.97}
"""Nor does it end on an iCE40 that is 98% full, so a design past this share is not tried."""

_ECP5_PLACEMENT = f"--package CABGA381 --out-of-context {PLACER}"
_ECP5 = Family(
    f"synth_ecp5 {ECP5_SYNTHESIS}",
    luts={"LUT4": 1, "CCU2C": 2, "TRELLIS_DPR16X4": 6},
    flip_flops={"TRELLIS_FF": 1},
    ram_blocks={"DP16KD": 1, "PDPW16KD": 1},
    router="nextpnr-ecp5",
    lut_cell="TRELLIS_COMB",
    ram_shapes=((512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1)),
    ram_cost=128,
    lut_rams=True,
)
_ICE40 = Family(
    f"{ice40_memories('{top}')}; synth_ice40 {ICE40_SYNTHESIS}",
    luts={"SB_LUT4": 1},
    flip_flops={"SB_DFF*": 1},
    ram_blocks={"SB_RAM40_4K*": 1},
    router="nextpnr-ice40",
    lut_cell="ICESTORM_LC",
    needs_pins=True,
    shares_cells=True,
    ram_shapes=((256, 16), (512, 8), (1024, 4), (2048, 2)),
    ram_cost=64,
)


def _gowin(series: str, device: str, capacity: tuple[int, int, int], pins: str) -> Target:
    """A Tang board's part, with the pins of its clock and its UART."""
    family = Family(
        f"synth_gowin -family {series[:4].lower()} {GOWIN_SYNTHESIS}",
        luts={"LUT?": 1, "ALU": 1, "RAM16SDP?": 6},
        flip_flops={"DFF*": 1},
        ram_blocks=dict.fromkeys(("SP", "SPX9", "SDPB", "SDPX9B", "DPB", "DPX9B", "pROM*"), 1),
        router="nextpnr-gowin",
        lut_cell="LUT4",
        needs_pins=True,
        ram_shapes=_ECP5.ram_shapes,
        ram_cost=128,
        lut_rams=True,
    )
    places = map('IO_LOC "{}" {};\n'.format, ("clk", "in", "out"), pins.split())
    arguments = f"--device {device} --vopt family={series} --vopt cst=pins"
    return Target(family, arguments, capacity, "".join(places))


_XC7 = Family(
    "synth_xilinx -family xc7 -flatten -noiopad",
    luts={
        **dict.fromkeys(("LUT?", "INV", "SRL*", "RAM??X1S*"), 1),
        **dict.fromkeys(("RAM??X1D*", "RAM128X1S*"), 2),
        **dict.fromkeys(("RAM??M", "RAM128X1D*", "RAM256X1S*"), 4),
    },
    flip_flops={"FD?E": 1},
    ram_blocks={"RAMB18E1": 1, "RAMB36E1": 2},
    chain_inputs=("CARRY4", "S"),
)

TARGETS = {
    "ecp5-25f": Target(_ECP5, f"--25k {_ECP5_PLACEMENT}", (24288, 24288, 56)),
    "ecp5-45f": Target(_ECP5, f"--45k {_ECP5_PLACEMENT}", (43848, 43848, 108)),
    "ecp5-85f": Target(_ECP5, f"--85k {_ECP5_PLACEMENT}", (83640, 83640, 208)),
    "ice40-up5k": Target(_ICE40, f"--up5k --package sg48 {PLACER}", (5280, 5280, 30)),
    "ice40-hx8k": Target(_ICE40, f"--hx8k --package ct256 {PLACER}", (7680, 7680, 32)),
    "gw1nr-9": _gowin("GW1N-9C", "GW1NR-LV9QN88PC6/I5", (8640, 6480, 26), "52 18 17"),
    "gw2a-18": _gowin("GW2A-18C", "GW2A-LV18PG256C8/I7", (20736, 15552, 46), "H11 T13 M11"),
    "xc7": Target(_XC7),
}
DEFAULT_TARGET = "ecp5-25f"
