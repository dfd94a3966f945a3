"""The plots of ``report`` and ``simulate``."""

import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..system.writing import write_files
from .tables import Row, printable

_MARKERS = "os^Dv<>ph"


def _panels(rows: Sequence[Row]) -> tuple[Figure, Any, Any]:
    figure = Figure(figsize=(11, 4.4), layout="constrained")
    figure.suptitle(printable(rows[0]["code"]), parse_math=False)
    left, right = figure.subplots(1, 2)
    for axes in (left, right):
        axes.set_yscale("log")
        axes.grid(which="both", alpha=0.25)
    return figure, left, right


def _series(rows: Sequence[Row], label: Callable[[Row], str]) -> list[tuple[Any, list[Row]]]:
    """The rows grouped by label, each group with its style."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(label(row), []).append(row)
    return [
        ({"label": name, "color": f"C{i}", "marker": _MARKERS[i % len(_MARKERS)]}, group)
        for i, (name, group) in enumerate(groups.items())
    ]


def _save(figure: Figure, path: str) -> None:
    for axes in figure.axes:
        if axes.get_legend_handles_labels()[1]:
            for text in axes.legend(fontsize="small").get_texts():
                text.set_parse_math(False)
    picture = io.BytesIO()
    figure.savefig(picture, format=path.rpartition(".")[2].lower(), dpi=100)
    write_files({Path(path): picture.getvalue()})


def plot_report(rows: Sequence[Row], path: str) -> None:
    """Throughput against the constraint count, and against area."""
    figure, left, right = _panels(rows)
    clocked = [row for row in rows if row["info_mbps"]]
    unit = "information Mb/s" if clocked else "frames per 1,000 cycles (no clock figure)"
    names = {"checkers": "checkers: {}", "ebn0_db": "{:g} dB", "target": "{}"}
    varying = [key for key in names if len({row[key] for row in rows}) > 1 or key == "ebn0_db"]

    def label(row: Row) -> str:
        return printable(", ".join([row["engine"], *(names[k].format(row[k]) for k in varying)]))

    for style, group in _series(clocked or rows, label):
        group = sorted(group, key=lambda row: row["constraints"])
        counts = [row["constraints"] for row in group]
        speeds = [row["info_mbps"] or 1000 / row["mean_cycles"] for row in group]
        left.plot(counts, speeds, **style)
        areas = [row["luts"] or row["gate_equivalents"] for row in group]
        if all(areas):
            right.plot(areas, speeds, linestyle=":", **style | {"label": None})
            for count, area, speed in zip(counts, areas, speeds, strict=True):
                right.annotate(count, (area, speed), (4, -9), textcoords="offset points", size=8)
    kinds = {"luts": "LUTs", "gate_equivalents": "gate equivalents"}
    area_unit = " or ".join(name for key, name in kinds.items() if any(row[key] for row in rows))
    left.set(xlabel="constraints p", ylabel=unit)
    left.xaxis.set_major_locator(MaxNLocator(integer=True))
    right.set(
        xlabel=f"{area_unit or 'area was not measured'}; points are marked with p", ylabel=unit
    )
    _save(figure, path)


def plot_simulation(rows: Sequence[Row], path: str) -> None:
    """Error rates and mean queries against Eb/N0. Zeros have no place on these scales."""
    figure, left, right = _panels(rows)
    rows = sorted(rows, key=lambda row: row["ebn0_db"])
    points = [row for row in {row["ebn0_db"]: row for row in rows}.values() if row["bler"]]

    def draw(axes: Any, group: Sequence[Row], key: str, **style: Any) -> None:
        if shown := [row for row in group if row[key]]:
            axes.plot([row["ebn0_db"] for row in shown], [row[key] for row in shown], **style)

    draw(left, points, "bler", label="BLER, with 95% interval", marker="o")
    band = ([row[key] for row in points] for key in ("ebn0_db", "bler_low", "bler_high"))
    left.vlines(*band, color="C0")
    draw(left, points, "abandoned_rate", label="abandoned", marker="x", linestyle=":")
    draw(left, points, "undetected_rate", label="undetected", marker="^", linestyle=":")
    draw(left, points, "ber", label="BER", marker="s", linestyle="--")
    for style, group in _series(rows, lambda row: f"p = {row['constraints']}"):
        draw(right, group, "mean_queries", **style)
    for axes, name in ((left, "rate"), (right, "mean queries")):
        axes.set(xlabel="Eb/N0, dB", ylabel=name)
        if not axes.lines:
            axes.set_ylim(1e-3, 1)
            axes.set_title("all zero")
    _save(figure, path)
