"""How often ``decode`` warns of another code: on honest frames, and on a mistaken layout's."""

from orbgrand.model import Config, load_code, noisy_frames
from orbgrand.model.diagnoses.mismatch import mismatch
from tables import print_table

TRIALS = 20
POINTS = (0, 3, 5, 8)
# The code that is given, and the one that a transmitter might really send.
PAIRS = (
    ("hamming:15,11", "hamming:15,11,order=high"),
    ("golay:24,12", "golay:24,12,parity=first"),
    ("ebch:32,21", "ebch:32,21,order=high,parity=last"),
    ("crc:63,56,poly=0x45", "crc:63,56,poly=0x45,xorout=0x7f"),
    ("capolar:64,40", "nr:64,40"),
    ("bch:127,106", "bch:127,106,order=high"),
)


def main() -> None:
    lines = []
    for given, other in PAIRS:
        config, codes = Config(load_code(given)), [load_code(given), load_code(other)]
        for frames in (1, 32):
            cells = []
            for ebn0_db in POINTS:
                seeds = range(100 * ebn0_db, 100 * ebn0_db + TRIALS)
                false, true = (
                    sum(
                        bool(mismatch(config, noisy_frames(code, ebn0_db, frames, seed=s)[1]))
                        for s in seeds
                    )
                    for code in codes
                )
                cells.append(f"{false} / {TRIALS - true}")
            lines.append([given, frames, *cells])
    title = f"False warnings / missed mismatches, each in {TRIALS} files"
    print_table(title, ["code", "frames", *(f"{point} dB" for point in POINTS)], *lines)


if __name__ == "__main__":
    main()
