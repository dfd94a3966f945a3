"""A configuration as plain data, for manifests and ``info``."""

from typing import Any

from ..config import OPTIONS, Config, format_of, gateware_of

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


def describe(config: Config) -> dict[str, Any]:
    """Every parameter of a configuration, and what follows from them."""
    code, checks, design = config.code, config.checks, gateware_of(config)
    intervals = [*checks.intervals] + [None] * (config.p - checks.disjoint)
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
        "column_code": config.column_code and config.column_code.name,
        "ranks": config.ranks,
        "offset": bit_string(code.offset, code.n),
        "message_positions": code.message_positions,
        "skipped_lines": code.skipped,
        "all_ones": checks.all_ones,
        "disjoint_constraints": checks.disjoint,
        "constraint_checks": [
            {"row": bit_string(row, code.n), "weight": row.bit_count(), "interval": interval}
            for row, interval in zip(checks.rows, intervals, strict=True)
        ],
        "permutation": checks.permutation,
        "signatures": checks.signatures,
        "parity_check": [bit_string(row, code.n) for row in code.rows],
    }
