"""The decoder without a loop: its rate, its area, and what it loses."""

import shlex
from math import erfc, sqrt

from hardware import AREA, SPEED, THRICE, designs_table, figures
from measuring import ROOT, Blocks, Row, rows, table
from orbgrand.model import load_code

HAMMING = "ehamming:128,120"
CHASE = f"{HAMMING} --metric chase --suspects 4"
WIDE = f"{CHASE} --llrs-per-beat 128 --target ecp5-85f"
SOFT = "ebch:32,26 --metric chase --soft-output --llrs-per-beat 32"
_SUSPECTS = (3, 4, 5, 6, 8)


def _routed(design: str) -> list[Row]:
    return rows(f"report {design} --ebn0=-100 --frames 20000 {THRICE * (design != CHASE)}")


def chase() -> Blocks:
    designs = {f"`{each}`": _routed(each) for each in (WIDE, SOFT, CHASE)}
    brief = ["cycles", "latency", *AREA, "Mb/s"]
    names = f"`{HAMMING}`, ECP5-85F", "`ebch:32,26` with soft output, ECP5-25F"
    best = (
        [name, *figures(_routed(each)[0], brief)]
        for name, each in zip(names, (WIDE, SOFT), strict=True)
    )
    return {
        "chase": designs_table("design", designs, AREA, [*SPEED, "latency"]),
        "chase-brief": table(["`--metric chase`", *brief], best),
    }


def halving() -> Blocks:
    both = rows(f"report {WIDE} -p 0,1 --ebn0 4.35 --synth-only")
    columns = ["cycles", *AREA[:3]]
    lines = [[row["constraints"], row["checkers"], *figures(row, columns)] for row in both]
    return {"halving": table(["p", "checkers", *columns], lines)}


def suspects() -> Blocks:
    def lost(run: str) -> str:
        return f"{rows(f'simulate {run} --errors 3000 --frames 3000000')[0]['bler']:.2e}"

    lines = []
    for spec, ebn0_db in ((HAMMING, 4.35), (HAMMING, 5.55), ("ebch:32,26", 4), ("ebch:128,113", 5)):
        metrics = [*(f"chase --suspects {count}" for count in _SUSPECTS), "ml"]
        lines.append(
            [
                f"`{spec}`",
                ebn0_db,
                *(lost(f"{spec} --metric {each} --ebn0 {ebn0_db}") for each in metrics),
            ]
        )
    for spec, ebn0_db, most in (("ebch:32,26", 2, 8), ("ebch:64,57", 2.75, 6)):
        run = f"{spec} --product --metric chase --ebn0 {ebn0_db} --suspects"
        losses = (lost(f"{run} {each}") if each <= most else None for each in _SUSPECTS)
        lines.append([f"`{spec}` squared", ebn0_db, *losses, None])
    return {
        "suspects": table(["code", "dB", *(f"S = {each}" for each in _SUSPECTS), "`ml`"], lines)
    }


def pam4() -> Blocks:
    """400ZR's inner code, from where 1.25% of the bits are wrong."""
    code = shlex.quote(str(ROOT / "examples" / "400zr_H.txt"))
    run = f"simulate {code} --message-positions first --channel pam4 --ebn0 7.8,8.5,9.5"
    metrics = {f"`chase`, S = {count}": f"chase --suspects {count}" for count in (3, 4, 6)}
    metrics["`ml`"] = "ml"
    measured = [rows(f"{run} --metric {each} --errors 3000") for each in metrics.values()]
    rate = load_code(ROOT / "examples" / "400zr_H.txt").k / 128

    def line(points: tuple[Row, ...]) -> list[str]:
        raw = 3 / 8 * erfc(sqrt(0.4 * rate * 10 ** (points[0]["ebn0_db"] / 10)))
        return [
            f"{points[0]['ebn0_db']:g}",
            *(f"{each:.2e}" for each in (raw, *(row["ber"] for row in points))),
        ]

    return {
        "pam4": table(
            ["dB", "before, by formula", *metrics], map(line, zip(*measured, strict=True))
        )
    }


SECTIONS = (pam4, chase, halving, suspects)
