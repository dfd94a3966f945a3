"""Error rates, beside published points where there are any."""

from math import log
from typing import Any

from matplotlib.figure import Figure

from measuring import EBCH, PLOTS, Blocks, Row, figure, remembered, rows, table
from orbgrand.inputs.diagnoses.mismatch import mismatch
from orbgrand.model import Config, load_code, noisy_frames
from orbgrand.model.ports.describe import describe

# The constraints change no word, and counting their queries takes time.
METRICS = {"logistic": "-p 0", "llr": "--metric llr", "ml": "--metric ml"}
# Our Eb/N0 values, and maximum likelihood from RPTU Kaiserslautern's channel-codes database.
CURVES = {
    EBCH: ("3,3.5,4,4.5,5", {}),
    "bch:127,106": ("3,3.5,4,4.5,5", {3: 1.10e-1, 4: 6.78e-3, 5: 9.52e-5}),
    "bch:127,92": ("2.5,3,3.5,4", {}),
}
AFF3CT, SOGRAND = "AFF3CT's Chase-Pyndiah, 8 iterations", "SOGRAND, 20 iterations"
# A component code, its weight, the iterations, our Eb/N0 values, and the published points.
PRODUCTS = (
    ("ebch:16,11", 16, 8, "2,2.5,3", {AFF3CT: {3: 6.0e-4}, SOGRAND: {3: 5.2e-4}}),
    ("ebch:32,26", 20, 8, "1.75,2,2.25,2.5", {AFF3CT: {2: 7.4e-2, 2.5: 3.0e-3}}),
    ("ebch:64,57", 28, 20, "2.5,2.75", {AFF3CT: {2.75: 7.0e-2}, SOGRAND: {2.75: 1.6e-2}}),
)
TRUSTED = "crc:184,168,name=CRC-16/X-25"
# A CRC, our Eb/N0 values, and the frames for each.
GUARDED = {
    "crc:184,168,name=X-25": ("4,6", 100_000),
    "crc:112,88,poly=0xfff409": ("5", 200_000),
    "crc:2080,2056,name=CRC-24/BLE": ("7", 20_000),
    "crc:2080,2064,name=X-25": ("6", 20_000),
}
# The code that is given, and the one that a transmitter might really send.
MISTAKEN = (
    ("hamming:15,11", "hamming:15,11,order=high"),
    ("golay:24,12", "golay:24,12,parity=first"),
    ("ebch:32,21", "ebch:32,21,order=high,parity=last"),
    ("crc:63,56,poly=0x45", "crc:63,56,poly=0x45,xorout=0x7f"),
    ("capolar:64,40", "nr:64,40"),
    ("bch:127,106", "bch:127,106,order=high"),
)
_TRIALS = 20


def _panels() -> tuple[Figure, Any]:
    picture = Figure(figsize=(11, 4.2), layout="constrained")
    return picture, picture.subplots(1, 3)


def _draw(axes: Any, points: list[Row], key: str, label: str, style: str) -> None:
    axes.semilogy(
        [row["ebn0_db"] for row in points], [row[key] for row in points], style, label=label
    )


def _save(picture: Figure, name: str) -> None:
    for axes in picture.axes:
        axes.set(xlabel="Eb/N0, dB", ylabel="block error rate")
        axes.grid(which="both", alpha=0.25)
        axes.legend(loc="lower left", fontsize="small")
    picture.savefig(PLOTS / name, dpi=100)


def _by_metric(options: str) -> list[list[Row]]:
    stop = "--errors 400 --frames 3000000"
    return [rows(f"simulate {options} {metric} {stop}") for metric in METRICS.values()]


def curves() -> Blocks:
    (picture, panels), lines = _panels(), []
    for axes, (spec, (points, published)) in zip(panels, CURVES.items(), strict=True):
        measured = _by_metric(f"{spec} --ebn0 {points}")
        for metric, curve, style in zip(METRICS, measured, ("o-", "s-", "^-"), strict=True):
            _draw(axes, curve, "bler", f"{metric} metric", style)
        _draw(axes, measured[-1], "ml_bound", "maximum likelihood, at least", "k:")
        if published:
            axes.plot(
                *zip(*published.items(), strict=True), "rx", label="maximum likelihood (RPTU)"
            )
        axes.set_title(spec)
        for i, (*others, ml) in enumerate(zip(*measured, strict=True)):
            rates = (
                *(row["bler"] for row in (*others, ml)),
                ml["ml_bound"],
                published.get(ml["ebn0_db"]),
            )
            shown = (figure(rate, ".2e") for rate in rates)
            lines.append([f"`{spec}`" * (i == 0), f"{ml['ebn0_db']:g}", *shown, ml["block_errors"]])
    _save(picture, "error_rates.png")
    return {"curves": table(["code", "dB", *METRICS, "bound", "published", "ml's errors"], lines)}


def channels() -> Blocks:
    lines = []
    for channel, ebn0_db in (("hard", 6), ("rayleigh", 11)):
        measured = _by_metric(f"{EBCH} --channel {channel} --ebn0 {ebn0_db}")
        lines.append([f"`{channel}`", ebn0_db, *(f"{row['bler']:.2e}" for [row] in measured)])
    return {"channels": table(["channel", "dB", *METRICS], lines)}


def widths() -> Blocks:
    scales, lines = (1, 1.5, 2), []
    for metric in ("logistic", "ml"):
        run = f"simulate {EBCH} {METRICS[metric]} --frames 500000"
        noisier, ideal = (row["bler"] for row in rows(f"{run} --ideal --ebn0 4,4.5"))
        slope = log(noisier / ideal) / 0.5
        for bits in (4, 5, 6):
            each = (rows(f"{run} --ebn0 4.5 --llr-bits {bits} --full-scale {a}") for a in scales)
            losses = (f"{log(row['bler'] / ideal) / slope:z.2f}" for [row] in each)
            lines.append([f"`{metric}`", bits, *losses])
    return {"widths": table(["metric", "LLR bits", *(f"full scale {a}" for a in scales)], lines)}


def trust() -> Blocks:
    designs: list[dict[str, Any]] = [{}, *({"false_accept": rate} for rate in (0.1, 0.001))]
    designs += [{"min_gap": gap} for gap in (0, 4, 8, 12)]
    designs += [{"metric": "logistic"}, {"budget": 100_000}, {"max_weight": 20}]
    lines = []
    for options in designs:
        flags = " ".join(f"--{key.replace('_', '-')} {value}" for key, value in options.items())
        [noise] = rows(f"simulate {TRUSTED} {flags} --ebn0=-100 --frames 20000")
        [row] = rows(f"simulate {TRUSTED} {flags} --ebn0 6 --frames 200000")
        rates = (
            describe(Config(load_code(TRUSTED), **options))["false_accept_bound"],
            1 - noise["abandoned_rate"],
        )
        shown = (figure(r, ".2g") for r in (*rates, row["abandoned_rate"], row["undetected_rate"]))
        lines.append([f"`{flags}`" if flags else "none", *shown])
    headings = ["noise found, at most", "as measured", "abandoned at 6 dB", "wrong and found"]
    return {"trust": table(["options", *headings], lines)}


def guard() -> Blocks:
    lines = []
    for spec, (points, frames) in GUARDED.items():
        facts = describe(Config(load_code(spec)))
        [noise] = rows(f"simulate {spec} --ebn0=-100 --frames {frames}")
        noise_found = (
            f"{r:.2g}" for r in (facts["false_accept_bound"], 1 - noise["abandoned_rate"])
        )
        head = [f"`{spec}`", f"{facts['guard_flips']}, {facts['guard_weight']}", *noise_found]
        run = f"simulate {spec} --ebn0 {points} --frames {frames}"
        for alone, row in zip(rows(f"{run} --max-flips 0 --guess-size 0"), rows(run), strict=True):
            shares = (f"{r:.2g}" for r in (alone["bler"], row["bler"], row["undetected_rate"]))
            lines.append([*head, f"{row['ebn0_db']:g}", *shares, row["frames"]])
            head = [""] * len(head)
    noisy = ["noise found, at most", "as measured"]
    lost = ["lost by the CRC alone", "lost", "wrong and found"]
    return {"guard": table(["code", "F, W", *noisy, "dB", *lost, "frames"], lines)}


def products() -> Blocks:
    (picture, panels), lines = _panels(), []
    for axes, (spec, weight, iterations, points, published) in zip(panels, PRODUCTS, strict=True):
        design = f"{spec} --product --max-weight {weight} --iterations {iterations}"
        curve = rows(f"simulate {design} --ebn0 {points} --errors 300 --frames 500000")
        _draw(axes, curve, "bler", f"weight {weight}, {iterations} iterations", "o-")
        gateware = f"simulate {spec} --product --metric chase --ebn0 {points} --errors 300"
        _draw(axes, rows(f"{gateware} --frames 500000"), "bler", "chase, 8 iterations", "s--")
        for (name, theirs), style in zip(published.items(), ("rx", "g+"), strict=False):
            axes.plot(*zip(*theirs.items(), strict=True), style, markersize=9, label=name)
        axes.set_title(f"{spec}, squared")
    _save(picture, "products.png")
    for design, flag, values in (
        ("ebch:32,26 --max-weight 20 --ebn0 2 --frames 4000", "--list-size", (2, 4, 8)),
        ("ebch:256,239 --ebn0 3.55 --frames 60", "--max-weight", (40, 56, 72)),
    ):
        lost = (
            rows(f"simulate {design} --product {flag} {each}")[0]["block_errors"] for each in values
        )
        lines.append(
            [f"`{design}`", f"`{flag}` {', '.join(map(str, values))}", ", ".join(map(str, lost))]
        )
    return {"products": table(["`simulate --product` of", "with", "blocks lost"], lines)}


@remembered
def _warnings(given: str, sent: str, frames: int, ebn0_db: int) -> int:
    config, seeds = Config(load_code(given)), range(100 * ebn0_db, 100 * ebn0_db + _TRIALS)
    files = (noisy_frames(load_code(sent), ebn0_db, frames, seed=seed)[1] for seed in seeds)
    return sum(bool(mismatch(config, llrs).warning) for llrs in files)


def mismatches() -> Blocks:
    points, lines = (0, 3, 5, 8), []
    for given, other in MISTAKEN:
        counts = ([_warnings(given, c, 32, db) for c in (given, other)] for db in points)
        lines.append([f"`{given}`", *(f"{a} / {_TRIALS - b}" for a, b in counts)])
    return {"mismatches": table(["code", *(f"{db} dB" for db in points)], lines)}


SECTIONS = (curves, channels, widths, trust, guard, products, mismatches)
