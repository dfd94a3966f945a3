"""Product codes in gateware: their rates and their losses, beside published ones."""

import numpy as np

from hardware import AREA, THRICE, designs_table, figures
from measuring import Blocks, Row, figure, remembered, rows, table
from orbgrand.model import Config, load_code, quantise
from orbgrand.sim import decode_frames

PRODUCT = "--metric chase --product"
# A code, its part, and the Eb/N0 values: where it works hardest, where it is used, and pure noise.
DESIGNS = {
    "ebch:32,26": (f"--llrs-per-beat 32 --target ecp5-45f {THRICE}", "2.5,4,-100"),
    "ebch:64,57": ("--llrs-per-beat 64 --target ecp5-85f", "3.5,-100"),
}
# A code, an Eb/N0, and the share that AFF3CT's Chase-Pyndiah decoder is published to lose there.
LOSSES = (
    ("ebch:16,11", 3, 6.0e-4),
    ("ebch:32,26", 2.5, 3.0e-3),
    ("ebch:32,26", 3, 1.6e-4),
    ("ebch:128,120", 3.5, 0.11),
)


def _routed(spec: str) -> list[Row]:
    design, points = DESIGNS[spec]
    return rows(f"report {spec} {PRODUCT} {design} --ebn0={points} --frames 1000")


def turbo() -> Blocks:
    designs = {f"`{spec}` squared": _routed(spec) for spec in DESIGNS}
    brief = (
        [
            f"{name}, {points[0]['target'].upper()}",
            *figures(points[0], [*AREA, "dB", "Mb/s"]),
            *figures(points[-1], ["Mb/s"]),
        ]
        for name, points in designs.items()
    )
    headings = ["`--product`", *AREA, "dB", "mean Mb/s", "Mb/s on pure noise"]
    return {
        "turbo": designs_table("design", designs, AREA, ["dB", "cycles", "latency", "Mb/s"]),
        "turbo-brief": table(headings, brief),
    }


def turbo_losses() -> Blocks:
    lines = []
    for spec, ebn0_db, published in LOSSES:
        run = f"simulate {spec} {PRODUCT} --ebn0 {ebn0_db} --errors 100 --suspects"
        five, six = (rows(f"{run} {count}")[0] for count in (5, 6))
        ours = ("{bler:.1e} ({bler_low:.1e} to {bler_high:.1e})".format(**r) for r in (five, six))
        passes = figure(2 * five["mean_iterations"], ".1f")
        lines.append([f"`{spec}` squared", ebn0_db, passes, *ours, figure(published, ".1e")])
    headings = ["code", "dB", "passes", "S = 5", "S = 6", "AFF3CT, published"]
    return {"turbo-losses": table(headings, lines)}


@remembered
def _noise_converged(spec: str, blocks: int) -> list[float]:
    """Gaussian noise alone, at a third of a clean symbol's level, and at that level."""
    config = Config(load_code(spec), product=True)
    noise = np.random.default_rng(0).standard_normal((blocks, config.code.n**2))
    return [decode_frames(config, quantise(noise, scale=x)).found.mean().item() for x in (4, 12)]


def wrong_blocks() -> Blocks:
    lines = []
    for spec, blocks in (("ebch:16,11", 20_000), ("ebch:32,26", 4000)):
        [row] = rows(f"simulate {spec} --product --ebn0 2 --frames {blocks}")
        shares = (row["bler"], row["undetected_rate"], *_noise_converged(spec, blocks))
        lines.append([f"`{spec}` squared", blocks, *(f"{each:.2g}" for each in shares)])
    headings = ["lost at 2 dB", "wrong and converged", "noise converged, RMS 4", "RMS 12"]
    return {"wrong-blocks": table(["code", "blocks", *headings], lines)}


SECTIONS = (wrong_blocks, turbo, turbo_losses)
