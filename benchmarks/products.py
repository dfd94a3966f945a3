"""Product codes in gateware: their rates and their losses, beside published ones."""

import subprocess
import sys

import numpy as np

from bad_traffic import worst_latency
from hardware import AREA, THRICE, designs_table, figures
from measuring import ROOT, Blocks, Row, figure, remembered, rows, table
from orbgrand.cli.commands import build_parser
from orbgrand.cli.options import config_from
from orbgrand.model import Config, load_code, quantise
from orbgrand.model.config import design_of
from orbgrand.sim import RtlDecoder, decode_frames

PRODUCT = "--metric chase --product"
IEEE = subprocess.check_output([sys.executable, ROOT / "examples" / "ieee802_16.py"], text=True)
# A code, its LLRs a beat, its part, whether the README has it, and its Eb/N0 values: where it works
# hardest, where it is used, and pure noise.
DESIGNS = (
    ("ebch:64,57", 8, "ecp5-25f", True, "3.5,-100"),
    ("ebch:128,120", 8, "ecp5-25f", False, "4,-100"),
    ("ehamming:256,247", 8, "ecp5-85f", False, "4.75,-100"),
    ("ebch:32,26", 32, "ecp5-45f", True, "2.5,4,-100"),
    ("ebch:64,57", 64, "ecp5-85f", True, "3.5,-100"),
)
BOUNDED = {
    "`ebch:64,57` squared, L = 8": "ebch:64,57 --product",
    "`ebch:32,26` squared, L = 32": "ebch:32,26 --product --llrs-per-beat 32",
    "392 bits, L = 2": "ebch:32,26,shorten=4 --product --column-code ebch:16,11,shorten=2 "
    "--llrs-per-beat 2",
    "IEEE 802.16, L = 8": IEEE,
}
_LLRS, _SEARCHES = 3_000_000, 40
# A code, an Eb/N0, and the share that AFF3CT's Chase-Pyndiah decoder is published to lose there.
LOSSES = (
    ("ebch:16,11", 3, 6.0e-4),
    ("ebch:32,26", 2.5, 3.0e-3),
    ("ebch:32,26", 3, 1.6e-4),
    ("ebch:128,120", 3.5, 0.11),
)


def _routed(spec: str, lanes: int, target: str, brief: bool, points: str) -> list[Row]:
    blocks = min(1000, _LLRS // load_code(spec).n ** 2) if lanes == 8 else 1000
    design = f"{spec} --product --llrs-per-beat {lanes} --target {target}"
    return rows(
        f"report {design} {THRICE * (brief and lanes < 64)} --ebn0={points} --frames {blocks}"
    )


def turbo() -> Blocks:
    names = [f"`{spec}` squared, L = {lanes}, {part.upper()}" for spec, lanes, part, *_ in DESIGNS]
    designs = {name: _routed(*each) for name, each in zip(names, DESIGNS, strict=True)}
    brief = [
        [name, *figures(points[0], [*AREA, "dB", "Mb/s"]), *figures(points[-1], ["Mb/s"])]
        for (name, points), each in zip(designs.items(), DESIGNS, strict=True)
        if each[3]
    ]
    modes = rows(f"report {IEEE} --ebn0=3.5,-100 --frames 1000")
    designs["IEEE 802.16, L = 8, ECP5-25F"] = [row for row in modes if row["mode"] == 9]
    headings = ["`--product`", *AREA, "dB", "mean Mb/s", "Mb/s on pure noise"]
    return {
        "turbo": designs_table("design", designs, AREA, ["dB", "cycles", "latency", "Mb/s"]),
        "turbo-brief": table(headings, brief),
    }


@remembered
def _latencies(design: str) -> list[int]:
    args = build_parser().parse_args(["info", *design.split()])
    worst = design_of(config := config_from(args)).worst
    return [worst.cycles, worst.latency, worst_latency(RtlDecoder(config), _SEARCHES)]


def turbo_latency() -> Blocks:
    lines = ([name, *_latencies(design)] for name, design in BOUNDED.items())
    return {"turbo-latency": table(["design", "period", "stated", "found"], lines)}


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


SECTIONS = (wrong_blocks, turbo, turbo_latency, turbo_losses)
