"""Error-rate curves beside published points, for single codewords or for product codes."""

import argparse
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from orbgrand.model import Config, load_code
from orbgrand.sim import simulate, simulate_product
from tables import print_table

# RPTU Kaiserslautern's channel-codes database: maximum likelihood, by Eb/N0.
MAXIMUM_LIKELIHOOD = {
    "ebch:128,106": {},
    "bch:127,106": {3: 1.10e-1, 4: 6.78e-3, 5: 9.52e-5},
    "bch:127,92": {},
}
AFF3CT, SOGRAND = "AFF3CT's Chase-Pyndiah, 8 iterations", "SOGRAND, 20 iterations"
# A component code, its weight, the iterations, our Eb/N0 values, and the published points.
PRODUCTS = (
    ("ebch:16,11", 16, 8, (2, 2.5, 3), {AFF3CT: {3: 6.0e-4}, SOGRAND: {3: 5.2e-4}}),
    ("ebch:32,26", 20, 8, (1.75, 2, 2.25, 2.5), {AFF3CT: {2: 7.4e-2, 2.5: 3.0e-3}}),
    ("ebch:64,57", 28, 20, (2.5, 2.75), {AFF3CT: {2.75: 7.0e-2}, SOGRAND: {2.75: 1.6e-2}}),
)


def draw(axes: Any, rows: list[dict[str, Any]], key: str, label: str, style: str) -> None:
    axes.semilogy([row["ebn0_db"] for row in rows], [row[key] for row in rows], style, label=label)


def needed(rows: list[dict[str, Any]], key: str, rate: float) -> float:
    """The Eb/N0 at which a curve crosses an error rate."""
    return np.interp(
        -np.log(rate), [-np.log(row[key]) for row in rows], [r["ebn0_db"] for r in rows]
    )


def metrics(figure: Figure) -> None:
    for axes, (spec, published) in zip(
        figure.subplots(1, 3), MAXIMUM_LIKELIHOOD.items(), strict=True
    ):
        code, curves = load_code(spec), {}
        points = (3, 3.5, 4, 4.5, 5) if code.redundancy < 30 else (2.5, 3, 3.5, 4)
        for metric, style in (("logistic", "o-"), ("llr", "s-"), ("ml", "^-")):
            config = Config(code, metric=metric, constraints=0 if metric == "logistic" else None)
            curves[metric] = simulate([config], points, frames=3_000_000, errors=400)
            draw(axes, curves[metric], "bler", f"{metric} metric", style)
        draw(axes, curves["ml"], "ml_bound", "maximum likelihood, at least", "k:")
        if published:
            axes.plot(
                *zip(*published.items(), strict=True), "rx", label="maximum likelihood (RPTU)"
            )
        axes.set_title(spec)
        lines = [
            [
                ml["ebn0_db"],
                *(f"{row['bler']:.2e}" for row in (*others, ml)),
                f"{ml['ml_bound']:.2e}",
                ml["block_errors"],
            ]
            for *others, ml in zip(*curves.values(), strict=True)
        ]
        gains = needed(curves["llr"], "bler", 1e-3) - needed(curves["ml"], "bler", 1e-3)
        title = f"{spec} at 1e-3: ml gains {gains:.2f} dB on llr"
        print_table(title, ["dB", *curves, "bound", "ml's errors"], *lines)


def products(figure: Figure) -> None:
    lines = []
    for axes, (spec, weight, iterations, points, published) in zip(
        figure.subplots(1, 3), PRODUCTS, strict=True
    ):
        config = Config(load_code(spec), soft_output=True, max_weight=weight)
        rows = simulate_product(config, points, iterations=iterations, frames=500_000, errors=300)
        draw(axes, rows, "bler", f"weight {weight}, {iterations} iterations", "o-")
        for (name, theirs), style in zip(published.items(), ("rx", "g+"), strict=False):
            axes.plot(*zip(*theirs.items(), strict=True), style, markersize=9, label=name)
        axes.set_title(f"{spec}, squared")
        for row in rows:
            interval = f"{row['bler_low']:.1e} to {row['bler_high']:.1e}"
            figures = f"{row['bler']:.2e}", interval, f"{row['mean_iterations']:.1f}"
            lines.append([spec, weight, iterations, row["ebn0_db"], *figures])
    headings = [
        "component",
        "weight",
        "iterations",
        "dB",
        "BLER",
        "95% interval",
        "mean iterations",
    ]
    print_table("Product codes, with a list of 4", headings, *lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("curves", choices=("metrics", "products"))
    parser.add_argument("plot", help="the picture to write")
    args, figure = parser.parse_args(), Figure(figsize=(11, 4.2), layout="constrained")
    (metrics if args.curves == "metrics" else products)(figure)
    for axes in figure.axes:
        axes.set(xlabel="Eb/N0, dB", ylabel="block error rate")
        axes.grid(which="both", alpha=0.25)
        axes.legend(fontsize="small")
    figure.savefig(args.plot, dpi=100)


if __name__ == "__main__":
    main()
