"""The block error rate with quantised LLRs, against ideal ones on the same frames."""

import argparse
from math import log

from orbgrand.model import Config, load_code
from orbgrand.sim import simulate
from tables import print_table

CODE = load_code("ebch:128,106")
SCALES = (1, 1.5, 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--metric", default="logistic")
    parser.add_argument("--frames", type=int, default=1_000_000)
    args = parser.parse_args()
    metric, frames = args.metric, args.frames
    constraints = 0 if metric == "logistic" else None

    def bler(
        ebn0_db: float, llr_bits: int = 6, full_scale: float = 1.5, ideal: bool = False
    ) -> float:
        config = Config(CODE, metric=metric, constraints=constraints, llr_bits=llr_bits)
        [row] = simulate([config], [ebn0_db], frames=frames, ideal=ideal, full_scale=full_scale)
        return row["bler"]

    ideal = bler(4.5, ideal=True)
    slope = log(bler(4, ideal=True) / ideal) / 0.5
    lines = []
    for bits in (4, 5, 6):
        rates = (bler(4.5, bits, scale) for scale in SCALES)
        lines.append([bits, *(f"{r:.2e} ({log(r / ideal) / slope:.2f} dB)" for r in rates)])
    headings = ["LLR bits", *(f"full scale {scale}" for scale in SCALES)]
    print_table(
        f"The {metric} metric at 4.5 dB, where ideal LLRs give {ideal:.2e}", headings, *lines
    )


if __name__ == "__main__":
    main()
