"""The block error rate with quantised LLRs, against ideal ones on the same frames."""

from math import log

from orbgrand.model import Config, load_code
from orbgrand.sim import simulate
from tables import print_table

CODE = load_code("ebch:128,106")
FRAMES = 1_000_000


def bler(ebn0_db: float, llr_bits: int = 6, full_scale: float = 1.5, ideal: bool = False) -> float:
    config = Config(CODE, constraints=0, llr_bits=llr_bits)
    return simulate([config], [ebn0_db], frames=FRAMES, ideal=ideal, full_scale=full_scale)[0][
        "bler"
    ]


def main() -> None:
    ideal = bler(4.5, ideal=True)
    slope = log(bler(4, ideal=True) / ideal) / 0.5
    scales = (1, 1.5, 2)
    lines = []
    for bits in (4, 5, 6):
        rates = (bler(4.5, bits, scale) for scale in scales)
        lines.append([bits, *(f"{r:.2e} ({log(r / ideal) / slope:.2f} dB)" for r in rates)])
    headings = ["LLR bits", *(f"full scale {scale}" for scale in scales)]
    print_table(f"At 4.5 dB, where ideal LLRs give {ideal:.2e}:", headings, *lines)


if __name__ == "__main__":
    main()
