"""Frames a second of the Monte Carlo on one core, channel included, beside the plain decoder."""

import resource
import time

from orbgrand.model import Config, decode_plain, load_code, noisy_frames
from orbgrand.sim import simulate, simulate_product

CODE = load_code("ebch:128,106")
EBN0_DB = 4.5
FRAMES = 400_000


def main() -> None:
    product = Config(load_code("ebch:32,26"), soft_output=True, max_weight=20)
    # These compile, if they have to.
    simulate(
        [Config(CODE), Config(CODE, metric="llr"), Config(CODE, metric="ml")], [EBN0_DB], frames=1
    )
    simulate_product(product, [2.5], frames=1)
    cases = {
        "6-bit LLRs, p = 0": ([Config(CODE, constraints=0)], False),
        "6-bit LLRs, p = 5": ([Config(CODE)], False),
        "ideal LLRs, p = 0, 1, 2": ([Config(CODE, constraints=p) for p in range(3)], True),
        "6-bit LLRs, p = 22, weight 96": ([Config(CODE, engine="solve", max_weight=96)], False),
        "6-bit LLRs, llr metric": ([Config(CODE, metric="llr")], False),
        "6-bit LLRs, ml metric": ([Config(CODE, metric="ml")], False),
    }
    for name, (configs, ideal) in cases.items():
        start = time.perf_counter()
        simulate(configs, [EBN0_DB], frames=FRAMES, ideal=ideal, workers=1)
        print(f"{name:32}{FRAMES / (time.perf_counter() - start):10.0f} frames/s")

    start = time.perf_counter()
    [row] = simulate_product(product, [2.5], frames=5000, workers=1)
    rate = row["frames"] * 2 * row["mean_iterations"] * 32 / (time.perf_counter() - start)
    print(f"{'ebch:32,26 product, 2.5 dB':32}{rate:10.0f} component frames/s")

    config, start = Config(CODE, constraints=0), time.perf_counter()
    for frame in noisy_frames(CODE, EBN0_DB, 500)[1]:
        decode_plain(config, frame)
    print(f"{'the plain decoder, p = 0':32}{500 / (time.perf_counter() - start):10.0f} frames/s")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


if __name__ == "__main__":
    main()
