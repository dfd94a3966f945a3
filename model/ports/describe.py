"""A configuration as plain data, for manifests and ``info``."""

from typing import Any

from ..codes.catalogue import family_of
from ..codes.code import Code
from ..config import OPTIONS, Config, format_of, gateware_of, pinned_options

# Every manifest has these keys, whether or not its design has such a thing.
_OPTIONAL = (
    "last_pattern",
    "most_guesses",
    "corrects",
    "idle_latency",
    "worst_case_latency",
    "worst_case_cycles",
    "cut_off",
    "shortest_frame",
)


def bit_string(vector: int, length: int) -> str:
    """A vector as 0/1 characters, position 0 first."""
    return format(vector, f"0{length}b")[::-1]


def _described(code: Code) -> dict[str, Any]:
    """All that it takes to build a code again. Only a file's may need its G for that."""
    encoder = code.encoder * (not code.message_positions and not family_of(code))
    return {
        "code": code.name,
        "n": code.n,
        "offset": bit_string(code.offset, code.n),
        "message_positions": code.message_positions,
        "parity_check": [bit_string(row, code.n) for row in code.rows],
        "generator_matrix": [bit_string(row, code.n) for row in encoder] or None,
    }


def _mode(number: int, config: Config, facts: dict[str, Any]) -> dict[str, Any]:
    rows, columns = map(_described, format_of(config).codes.values())
    names = {"code": rows["code"], "column_code": columns["code"]}
    return {"mode": number, **names, **facts, "rows": rows, "columns": columns}


def describe(config: Config) -> dict[str, Any]:
    """Every parameter of a configuration, and what follows from them."""
    code, checks, design = config.code, config.checks, gateware_of(config)
    intervals = [*checks.intervals] + [None] * (config.p - checks.disjoint)
    named = {
        "column_code": (columns := config.column_code) and columns.name,
        "mode": config.mode and [[each.rows.name, each.columns.name] for each in config.mode],
    }
    modes = enumerate(design.mode_facts() if design else ())
    return {
        "code": code.name,
        "n": code.n,
        "k": code.k,
        "rank": code.redundancy,
        "rows": len(code.rows),
        **{name: getattr(config, name) for name in OPTIONS},
        **dict.fromkeys(_OPTIONAL),
        **format_of(config).facts(),
        **(design.facts() if design else {}),
        **named,
        "options": pinned_options(config) | {name: x for name, x in named.items() if x},
        "ranks": config.ranks,
        "skipped_lines": code.skipped,
        "all_ones": checks.all_ones,
        "disjoint_constraints": checks.disjoint,
        "constraint_checks": [
            {"row": bit_string(row, code.n), "weight": row.bit_count(), "interval": interval}
            for row, interval in zip(checks.rows, intervals, strict=True)
        ],
        "permutation": checks.permutation,
        "signatures": checks.signatures,
        **_described(code),
        "columns": columns and _described(columns),
        "modes": [_mode(i, config.modes[i], facts) for i, facts in modes] or None,
    }
