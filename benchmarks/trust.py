"""What a limit or a gap buys in rejected noise, and what it costs in lost frames."""

from typing import Any

from orbgrand.model import Config, load_code
from orbgrand.sim import simulate
from tables import print_table

CODE = "crc:184,168,name=CRC-16/X-25"
EBN0_DB, FRAMES, NOISE_FRAMES = 6, 200_000, 20_000
DESIGNS: tuple[dict[str, Any], ...] = (
    {},
    {"false_accept": 0.1},
    {"false_accept": 0.01},
    {"false_accept": 0.001},
    {"max_weight": 20},
    {"metric": "ml"},
    {"metric": "ml", "min_gap": 4},
    {"metric": "ml", "min_gap": 8},
    {"metric": "ml", "min_gap": 12},
)


def main() -> None:
    lines = []
    for options in DESIGNS:
        config = Config(load_code(CODE), **options)
        [noise] = simulate([config], [-100], frames=NOISE_FRAMES)
        [row] = simulate([config], [EBN0_DB], frames=FRAMES)
        flags = " ".join(f"--{key.replace('_', '-')} {value}" for key, value in options.items())
        stated = config.noise_share and f"{config.noise_share:.2g}"
        rates = 1 - noise["abandoned_rate"], row["abandoned_rate"], row["undetected_rate"]
        lines.append([flags or "none", stated, *(f"{rate:.2g}" for rate in rates)])
    headings = ["options", "noise found, stated", "measured", "abandoned", "wrong and found"]
    print_table(f"{CODE}, on pure noise and at {EBN0_DB} dB", headings, *lines)


if __name__ == "__main__":
    main()
