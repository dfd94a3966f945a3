"""Cycles, area and clock rates. Each design is measured by one ``report`` command."""

from collections.abc import Iterator
from typing import Any

from measuring import EBCH, PLOTS, Blocks, Row, figure, remembered, rows, table
from orbgrand.cli.plots import plot_report
from orbgrand.hw import verilog
from orbgrand.model import Config, load_code
from orbgrand.synth import implement

LIBERTY = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib"  # Debian's qflow-tech-osu018.
ML, LLR, SOLVE = "--metric ml", "--metric llr", "--engine solve"
WIDE = f"{ML} --llrs-per-beat 128"
THRICE = "--placements 3"
GOLAY = f"golay:24,12 {ML} --llrs-per-beat 1"
_BRIEF = (*(f"-p {p}" for p in (0, 1, 2, 3, 5)), f"{SOLVE} -p 22")
_FORMS = {
    "dB": ("ebn0_db", "g"),
    "queries": ("mean_queries", ",.1f"),
    "cycles": ("mean_cycles", ",.2f"),
    "latency": ("mean_latency", ",.0f"),
    "LUTs": ("luts", ","),
    "FFs": ("flip_flops", ","),
    "RAMs": ("ram_blocks", ","),
    "gates": ("gate_equivalents", ","),
    "memory bits": ("memory_bits", ","),
    "MHz": ("fmax_mhz", ".0f"),
    "Mb/s": ("info_mbps", ",.1f"),
}
AREA = ["LUTs", "FFs", "RAMs", "MHz"]
SPEED = ["dB", "cycles", "Mb/s"]


def figures(row: Row, columns: list[str]) -> list[str]:
    """A row's figures under these headings."""
    cells = {name: figure(row[_FORMS[name][0]], _FORMS[name][1]) for name in columns}
    if "MHz" in cells and (row["placements"] or 0) > 1:
        cells["MHz"] += " ({fmax_low_mhz:.0f}–{fmax_high_mhz:.0f})".format(**row)
    return [*cells.values()]


def designs_table(
    heading: str, designs: dict[str, list[Row]], area: list[str], speed: list[str]
) -> str:
    """A line for each design and Eb/N0, with the design's name and area on its first."""

    def lines() -> Iterator[list[str]]:
        for name, points in designs.items():
            head = [name, *figures(points[0], area)]
            for point in points:
                yield [*head, *figures(point, speed)]
                head = [""] * len(head)

    return table([heading, *area, *speed], lines())


def _placed(options: str) -> str:
    """The README's designs and each metric's are placed thrice, in every table."""
    return f"{options} {THRICE}" if options in (*_BRIEF, SOLVE, LLR, ML) else options


def _default(options: str) -> list[Row]:
    return rows(f"report {EBCH} {_placed(options)} --ebn0 4,4.5,5.5 --frames 20000")


def _wide(cores: int) -> list[Row]:
    design = f"{EBCH} {WIDE} --cores {cores} --target ecp5-85f {THRICE * (cores != 4)}"
    return rows(f"report {design} --ebn0 4.5,5.5,7 --frames 200000")


def _small(design: str) -> list[Row]:
    return rows(f"report {design} --frames 20000")


def _constrained(options: str) -> list[Row]:
    return rows(f"report {EBCH} {_placed(options)} --ebn0 4,5.5 --frames 3000")


def _worst_case(options: str) -> int:
    """Nearly all noise takes ``filter`` to its limit, so a few frames show its worst."""
    frames = 50_000 if SOLVE in options else 30
    [row] = rows(f"report {EBCH} {options} --target none --ebn0=-100 --frames {frames}")
    return row["highest_cycles"]


def constraints() -> Blocks:
    designs = [f"-p {p}" for p in range(6)] + [f"{SOLVE} -p {p}" for p in (3, 6, 10, 14, 22)]
    noisy, quiet = zip(*map(_constrained, designs), strict=True)
    plot_report(noisy, str(PLOTS / "constraints.png"))
    columns, lines = ["queries", "cycles", *AREA, "Mb/s"], []
    for row, other in zip(noisy, quiet, strict=True):
        gain = f"{noisy[0]['mean_cycles'] / row['mean_cycles']:.1f}"
        more = gain, *figures(other, ["cycles", "Mb/s"])
        lines.append([f"`{row['engine']}`", row["constraints"], *figures(row, columns), *more])
    headings = ["engine", "p", *columns]
    return {
        "constraints": table([*headings, "gain", "cycles, 5.5 dB", "Mb/s, 5.5 dB"], lines),
        "constraints-brief": table(
            [*headings, "worst case"],
            ([*lines[designs.index(x)][: len(headings)], _worst_case(x)] for x in _BRIEF),
        ),
    }


def metrics() -> Blocks:
    designs = {f"`{options}`": _default(options) for options in (SOLVE, LLR, ML)}
    return {"metrics": designs_table("options", designs, AREA, [*SPEED, "latency"])}


def checkers() -> Blocks:
    designs = {f"`{each}`": _constrained(each)[:1] for each in ("-p 2", "-p 2 --checkers 4")}
    for each in ML, f"{ML} --checkers 2", f"{ML} --checkers 4":
        designs[f"`{each}`"] = rows(f"report {EBCH} {each} {THRICE} --ebn0 3,4 --frames 20000")
    return {"checkers": designs_table("options", designs, AREA, SPEED)}


def cores() -> Blocks:
    designs = {str(count): _wide(count) for count in (1, 4, 8)}
    return {"cores": designs_table("cores", designs, AREA, [*SPEED, "latency"])}


def best() -> Blocks:
    designs = {
        "default, on an ECP5-25F": _default(ML)[1:],
        "128 LLRs a clock, one core, ECP5-85F": _wide(1)[2:],
        "128 LLRs a clock, eight cores, ECP5-85F": _wide(8)[:2],
    }
    return {"best": designs_table("`--metric ml`", designs, AREA, SPEED)}


@remembered
def _encoder(spec: str) -> list[Any]:
    used = implement(verilog(Config(load_code(spec)), name="dut", top="encoder"), "dut")
    return [f"`{spec}`", used.luts, used.flip_flops, used.ram_blocks, figure(used.fmax_mhz, ".0f")]


def small() -> Blocks:
    designs = (
        f"{GOLAY} --target xc7",
        GOLAY,
        f"bch:63,45 {ML}",
        f"{EBCH} {ML} --llr-bits 4 --llrs-per-beat 1 --frame-buffers 2 --target ice40-hx8k",
        "ebch:32,26 --soft-output --max-weight 20",
    )
    return {
        "small": designs_table(
            "design", {f"`{each}`": _small(each) for each in designs}, AREA, SPEED
        ),
        "encoders": table(["code", *AREA], map(_encoder, (EBCH, "capolar:128,105"))),
    }


def programmable() -> Blocks:
    designs = {
        f"`{each} --programmable`": _default(f"{each} --programmable")[:1] for each in (SOLVE, ML)
    }
    return {"programmable": designs_table("options", designs, AREA, SPEED)}


def cells() -> Blocks:
    designs = (
        GOLAY,
        f"{GOLAY} --frame-buffers 4",
        f"{EBCH} {ML} --frame-buffers 4",
        f"{EBCH} {SOLVE} --frame-buffers 2",
    )
    measured = {f"`{each}`": _small(f"{each} --ebn0 5.5 --liberty {LIBERTY}") for each in designs}
    return {
        "cells": designs_table("design", measured, ["gates", "FFs", "memory bits", "MHz"], SPEED)
    }


@remembered
def _synthesized(spec: str, options: dict[str, Any]) -> list[Any]:
    text = verilog(Config(load_code(spec), **options), name="dut")
    used = implement(text, "dut", target="ecp5-85f", route=False)
    return [used.luts, used.flip_flops, used.ram_blocks]


def growth() -> Blocks:
    codes = [f"ebch:{1 << m},{(1 << m) - 2 * m - 1}" for m in range(5, 11)]
    lines = (
        [
            f"`{spec}`",
            *_synthesized(spec, {"metric": "ml"}),
            *_synthesized(spec, {"engine": "solve"}),
        ]
        for spec in codes
    )
    headings = [f"{name}: {unit}" for name in ("`ml`", "`solve`") for unit in AREA[:3]]
    return {"growth": table(["code", *headings], lines)}


def _paced(options: str, ebn0_db: float, period: int) -> list[Any]:
    """What becomes of frames that arrive at this pace."""
    frames = "--frames 30000" if ebn0_db < 0 else ""
    run = f"report {EBCH} {ML} {options} --target none --ebn0={ebn0_db} --period {period} {frames}"
    [row] = rows(run)
    shares = (figure(row[key], ".2g") for key in ("held_rate", "late_rate", "bler"))
    counts = row["block_errors"], row["line_latency"]
    return [f"`{options}`" if options else "none", ebn0_db, period, *shares, *counts]


def steady() -> Blocks:
    shared = "--max-latency 1024"
    runs = [("", 4.5, 48), ("--max-cycles 47", 4.5, 48), ("--max-latency 256", 4.5, 48)]
    runs += [(shared, 4.5, period) for period in (64, 48, 40)]
    runs += [(shared, 5.5, 20), (shared, -100, 16)]
    runs += [(f"{shared} --llrs-per-beat 128 --cores 4", 4.5, 12)]
    headings = "options,dB,period,held up,late,BLER,errors,most latency"
    routed = ([f"`{each}`", *figures(_default(each)[0], AREA)] for each in (ML, f"{ML} {shared}"))
    return {
        "steady": table(headings.split(","), (_paced(*each) for each in runs)),
        "steady-area": table(["options", *AREA], routed),
    }


SECTIONS = (constraints, metrics, checkers, cores, best, steady, small, programmable, cells, growth)
