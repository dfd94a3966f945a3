"""The encoder's area and clock rate on an ECP5-25F."""

from orbgrand.hw import verilog
from orbgrand.model import Config, load_code
from orbgrand.synth import implement
from tables import print_table


def main() -> None:
    lines = []
    for spec in ("ebch:128,106", "capolar:128,105"):
        result = implement(verilog(Config(load_code(spec)), name="dut", top="encoder"), "dut")
        lines.append([spec, result.luts, result.flip_flops, f"{result.fmax_mhz:.0f}"])
    print_table("Encoders, at a frame a clock", ["code", "LUTs", "FFs", "MHz"], *lines)


if __name__ == "__main__":
    main()
