"""Reproduces the query counts of Rowshan and Yuan (ISIT 2022).

Exits with status 1 if a count is more than 10% from the published one.
"""

import argparse
import sys

from list_decoder import ListDecoder
from measuring import Blocks, remembered, table
from orbgrand.model import Code, Config, load_code
from orbgrand.sim import simulate
from orbgrand.sim.monte_carlo.frames import FrameExperiment

EBN0_DB = (3, 3.5, 4, 4.5, 5, 5.5)
# Published mean queries for eBCH(128,106) at a budget of 100,000, for p = 0, 1 and 2.
PUBLISHED = (
    (35686, 16838, 6430, 1949, 461, 106),
    (16183, 8654, 3205, 994, 231, 51),
    (8091, 4327, 1602, 497, 115, 26),
)
PUBLISHED_AT_BUDGET_10000 = (205, 144, 102)
TOLERANCE = 0.1
FRAMES = 4_000_000


def _titled(title: str, headings: list[object], *lines: list[object]) -> str:
    return f"{title}:\n\n{table(headings, lines)}"


def compare_with_list_decoding(pac: Code, frames: int) -> str:
    """Both metrics and a list of 32 paths, on the same frames."""
    configs = [Config(pac, constraints=3), Config(pac, metric="llr")]
    experiment, peer = (
        FrameExperiment(configs, seed=0, full_scale=None),
        ListDecoder(pac.n, pac.k, 32),
    )
    batches, lines = -(-frames // experiment.batch_frames), []
    frames = batches * experiment.batch_frames
    for ebn0_db in (3, 3.5, 4):
        errors = 0
        for batch in range(batches):
            share = slice(0, experiment.batch_frames)
            sent, received = experiment.send(ebn0_db, experiment.generator(ebn0_db, batch), share)
            errors += (peer.decode(received) != sent).any(axis=1).sum()
        logistic, llr = simulate(configs, [ebn0_db], frames=frames, ideal=True)
        rates = logistic["bler"], llr["bler"], errors / frames, llr["ml_bound"]
        lines.append([ebn0_db, *(f"{rate:.2e}" for rate in rates)])
    headings = ["Eb/N0, dB", "logistic", "llr", "list of 32", "maximum likelihood, at least"]
    title = f"Its block error rates over {frames:,} frames, beside a list decoder with 32 paths"
    return _titled(title, [*headings], *lines)


@remembered
def _reproduced(frames: int) -> tuple[str, float]:
    """The tables, and the largest share by which a count is off."""
    ebch, pac = load_code("ebch:128,106"), load_code("pac:64,44")

    configs = [Config(ebch, constraints=p) for p in range(3)]
    # Long searches are rare at a high Eb/N0, so their mean needs more frames there.
    points = [
        simulate(configs, [db], frames=int(frames / 4 ** (5.5 - db)), ideal=True) for db in EBN0_DB
    ]
    lines: list[list[object]] = [["Eb/N0, dB", *EBN0_DB]]
    worst = 0.0
    for p, published in enumerate(PUBLISHED):
        ours = [point[p]["mean_queries"] for point in points]
        worst = max(worst, *(abs(a / b - 1) for a, b in zip(ours, published, strict=True)))
        lines += [[f"p = {p}", *map(round, ours)], [f"p = {p}, published", *published]]
    lines.append(["BLER", *(f"{point[0]['bler']:.2e}" for point in points)])
    text = [_titled(f"eBCH(128,106), mean queries, at most {worst:.1%} from the published", *lines)]

    configs = [Config(ebch, constraints=p, budget=10_000) for p in range(3)]
    rows = simulate(configs, [5], frames=frames, ideal=True)
    text += [
        _titled(
            "eBCH(128,106) at 5 dB with a budget of 10,000",
            ["p", 0, 1, 2],
            ["mean queries", *(round(row["mean_queries"]) for row in rows)],
            [
                "abandoned frames charged in full",
                *(round(row["mean_queries_charged"]) for row in rows),
            ],
            ["published", *PUBLISHED_AT_BUDGET_10000],
        )
    ]

    configs = [Config(pac, constraints=p) for p in range(4)]
    rows = simulate(configs, [4], frames=frames // 5, ideal=True)
    gains = [rows[0]["mean_queries"] / row["mean_queries"] for row in rows]
    text += [
        _titled(
            "PAC(64,44) at 4 dB",
            ["p", 0, 1, 2, 3],
            [
                "weights of the checks",
                *(", ".join(str(r.bit_count()) for r in c.checks.rows) or None for c in configs),
            ],
            ["mean queries", *(round(row["mean_queries"]) for row in rows)],
            ["gain", *(f"{gain:.2f}" for gain in gains)],
            ["BLER", *(f"{row['bler']:.2e}" for row in rows)],
        )
    ]
    text.append(compare_with_list_decoding(pac, frames // 40))
    worst = max(worst, *(abs(gain / 2**p - 1) for p, gain in enumerate(gains)))
    return "\n\n".join(text), worst


def paper() -> Blocks:
    return {"paper": _reproduced(FRAMES)[0]}


SECTIONS = (paper,)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=FRAMES, help="at 5.5 dB; fewer below")
    text, worst = _reproduced(parser.parse_args().frames)
    print(text)
    return int(worst > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
