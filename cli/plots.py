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


def _panels(rows: Sequence[Row], count: int) -> tuple[Figure, list[Any]]:
    figure = Figure(figsize=(5.5 * count, 4.4), layout="constrained")
    figure.suptitle(printable(rows[0]["code"]), parse_math=False)
    panels = list(figure.subplots(1, count, squeeze=False)[0])
    for axes in panels:
        axes.set_yscale("log")
        axes.grid(which="both", alpha=0.25)
    return figure, panels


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


_SETTINGS = {
    "mode": "mode {}",
    "metric": "{}",
    "constraints": "p = {}",
    "checkers": "checkers: {}",
    "cores": "cores: {}",
    "llrs_per_beat": "L = {}",
    "ebn0_db": "{:g} dB",
    "target": "{}",
}


def _speed(row: Row) -> float:
    return row["info_mbps"] or 1000 / row["mean_cycles"]


def _against(rows: Sequence[Row], key: str) -> list[tuple[Any, list[Row]]]:
    """A series for each design that differs in more than ``key``, sorted by it."""
    varying = [k for k in _SETTINGS if k == "ebn0_db" or len({row.get(k) for row in rows}) > 1]

    def label(row: Row) -> str:
        settings = (_SETTINGS[name].format(row[name]) for name in varying if name != key)
        return printable(", ".join([row["engine"], *settings]))

    return _series(sorted(rows, key=lambda row: row[key]), label)


def plot_report(rows: Sequence[Row], path: str) -> None:
    """Throughput against the constraint or core count, against area, and against Eb/N0."""
    clocked = [row for row in rows if row["info_mbps"]]
    rows = clocked or rows
    swept = {key for key in _SETTINGS if len({row.get(key) for row in rows}) > 1}
    figure, (left, right, *last) = _panels(rows, 2 + ("ebn0_db" in swept))
    key = "cores" if "cores" in swept and "constraints" not in swept else "constraints"
    for style, group in _against(rows, key):
        counts, speeds = [row[key] for row in group], list(map(_speed, group))
        left.plot(counts, speeds, **style)
        areas = [row["luts"] or row["gate_equivalents"] for row in group]
        if all(areas):
            right.plot(areas, speeds, linestyle=":", **style | {"label": None})
            flip_flops = [row["flip_flops"] for row in group]
            right.plot(flip_flops, speeds, ls="", fillstyle="none", **style | {"label": None})
            for count, area, speed in zip(counts, areas, speeds, strict=True):
                right.annotate(count, (area, speed), (4, -9), textcoords="offset points", size=8)
    for axes in last:
        for style, group in _against(rows, "ebn0_db"):
            axes.plot([row["ebn0_db"] for row in group], list(map(_speed, group)), **style)
        axes.set(xlabel="Eb/N0, dB")
    kinds = {"luts": "LUTs", "gate_equivalents": "gate equivalents"}
    area_unit = " or ".join(name for kind, name in kinds.items() if any(row[kind] for row in rows))
    unit = "information Mb/s" if clocked else "frames per 1,000 cycles (no clock figure)"
    left.set(xlabel=key, ylabel=unit)
    left.xaxis.set_major_locator(MaxNLocator(integer=True))
    marks = f"{area_unit}, marked with the {key}; hollow: flip-flops"
    right.set(xlabel=marks if area_unit else "area was not measured")
    _save(figure, path)


def plot_simulation(rows: Sequence[Row], path: str) -> None:
    """Error rates and effort against Eb/N0. Zeros have no place on these scales."""
    figure, (left, right) = _panels(rows, 2)
    rows = sorted(rows, key=lambda row: row["ebn0_db"])
    kinds = [key for key in ("mode", "metric") if len({row.get(key) for row in rows}) > 1]

    def named(row: Row, last: str) -> str:
        return ", ".join([*(_SETTINGS[key].format(row[key]) for key in kinds), last])

    def draw(axes: Any, group: Sequence[Row], key: str, **style: Any) -> None:
        if shown := [row for row in group if row.get(key)]:
            axes.plot([row["ebn0_db"] for row in shown], [row[key] for row in shown], **style)

    for style, group in _series(rows, lambda row: named(row, "BLER")):
        points = [row for row in {row["ebn0_db"]: row for row in group}.values() if row["bler"]]
        draw(left, points, "bler", **style | {"label": f"{style['label']}, with 95% interval"})
        band = ([row[key] for row in points] for key in ("ebn0_db", "bler_low", "bler_high"))
        left.vlines(*band, color=style["color"])
    if not kinds:
        draw(left, points, "abandoned_rate", label="abandoned", color="C1", marker="x", ls=":")
        draw(left, points, "undetected_rate", label="undetected", color="C2", marker="^", ls=":")
        draw(left, points, "ber", label="BER", color="C3", marker="s", ls="--")
    # Each decoder gives a lower bound, so the highest holds.
    rising = sorted(rows, key=lambda row: (row["ebn0_db"], row.get("ml_bound") or 0))
    bounds = list({row["ebn0_db"]: row for row in rising}.values())
    draw(left, bounds, "ml_bound", label="maximum likelihood, at least", color="k", ls="-.")
    effort = next(x for x in ("mean_iterations", "mean_cycles", "mean_queries") if x in rows[0])
    for style, group in _series(rows, lambda row: named(row, f"p = {row['constraints']}")):
        draw(right, group, effort, **style)
    for axes, name in ((left, "rate"), (right, effort.replace("_", " "))):
        axes.set(xlabel="Eb/N0, dB", ylabel=name)
        if not axes.lines:
            axes.set_ylim(1e-3, 1)
            axes.set_title("all zero")
    _save(figure, path)
