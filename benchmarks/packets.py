"""Packets of any length, and errors in bursts."""

import numpy as np

from hardware import AREA, figures
from measuring import EBCH, Blocks, figure, remembered, rows, table
from orbgrand.model import Config, load_code, quantise
from orbgrand.sim import RtlDecoder

BLE = "crc:2080,2056,name=CRC-24/BLE"
_LONG_FRAMES = ("crc:2080,2064,name=X-25", BLE)


@remembered
def _noise_cycles(spec: str) -> list[float]:
    """A mean frame's clocks, on Gaussian noise from nearly all zeros to nearly all saturated."""
    config = Config(load_code(spec), variable_length=True, llrs_per_beat=1)
    rtl, rng = RtlDecoder(config), np.random.default_rng(0)
    levels = (0.2, 0.3, 0.5, 1, 2, 4, 8, 20, 50, 200, 10_000)
    runs = (quantise(rng.standard_normal((1000, config.code.n)), scale=each) for each in levels)
    return [float(np.diff(rtl.decode(llrs).departed).mean()) for llrs in runs]


def packets() -> Blocks:
    lines = []
    for spec in ("crc:336,312,name=CRC-24/BLE", BLE):
        design, n = f"report {spec} --variable-length --llrs-per-beat 1", load_code(spec).n
        [row] = rows(f"{design} --ebn0 7 --frames 10000")
        clocks = (f"{each / n:.3f}" for each in (row["mean_cycles"], max(_noise_cycles(spec))))
        lines.append([f"`{spec}`", *figures(row, [*AREA, "Mb/s", "latency"]), *clocks])
    headings = [*AREA, "Mb/s", "latency", "clocks an LLR", "on noise"]
    return {"packets": table(["code", *headings], lines)}


def repairs() -> Blocks:
    lines = []
    for spec in _LONG_FRAMES:
        for gap in (0, 4, 8):
            run = f"simulate {spec} --min-gap {gap} --frames 20000"
            noise, *heard = rows(f"{run} --ebn0=-100,6,7")
            rates = [row[key] for row in heard for key in ("abandoned_rate", "undetected_rate")]
            shown = (figure(rate, ".2g") for rate in (1 - noise["abandoned_rate"], *rates))
            lines.append([f"`{spec}`" * (gap == 0), gap, *shown])
    at = [f"{what}, {db} dB" for db in (6, 7) for what in ("abandoned", "wrong")]
    return {"repairs": table(["code", "gap", "noise found", *at], lines)}


def bursts() -> Blocks:
    run = f"simulate {EBCH} --channel burst --ebn0 5 --frames 50000"
    measured = rows(f"{run} --metric burst -p 0,1,5")
    lines = [
        [
            "`burst`",
            row["constraints"],
            *figures(row, ["queries"]),
            f"{gain:.2f}",
            f"{row['bler']:.2e}",
        ]
        for row in measured
        for gain in [measured[0]["mean_queries"] / row["mean_queries"]]
    ]
    [ml] = rows(f"{run} --metric ml")
    lines.append(["`ml`", ml["constraints"], *figures(ml, ["queries"]), None, f"{ml['bler']:.2e}"])
    return {"bursts": table(["metric", "p", "queries", "gain", "BLER"], lines)}


SECTIONS = (packets, repairs, bursts)
