"""The serial link's packets, which both ends share.

Packets are framed by SLIP (RFC 1055), so a receiver is back in step at the next END byte whatever
was lost. Each starts or ends with a CRC-16/IBM-3740 of its other bytes. Numbers are little-endian,
except for the CRC.

A request is the CRC and then n LLR bytes. A reply is the fields below, the word, and the CRC.

A tester's request has an access to a register for its LLRs. The reply has what was read for its
``tuser``, and the access's number for its word.
"""

import hashlib
import json
import struct

from ..model.config import Config, design_of, given_options, rule_of
from ..model.ports.describe import bit_string

BAUD = 1_000_000
END, ESC, ESCAPED_END, ESCAPED_ESC = 0xC0, 0xDB, 0xDC, 0xDD

REPLY = struct.Struct("<I2sBI")
"""The configuration's identity, the request's CRC as a tag, the flags below, and ``tuser``."""
INTACT, SELF_TEST_PASSED = 1, 2
ACCESS = struct.Struct("<2HI")
"""The address, plus 1 for a write; any number; and the data to write."""
NUMBER_BITS = 16

_PROTOCOL_VERSION = 1
# An identity has places of its own for these options, or does not depend on them.
_IN_FORMAT_1 = {
    *("metric", "engine", "constraints", "constraint_rows", "budget", "max_weight", "false_accept"),
    *("max_cycles", "checkers", "llr_bits", "llrs_per_beat", "frame_buffers", "programmable"),
    "hard",
}


def _digest(facts: list[object]) -> int:
    return int.from_bytes(hashlib.sha256(json.dumps(facts).encode()).digest()[:4], "little")


def identity(config: Config) -> int:
    """32 bits that tell one configuration from another, whatever its code is called.

    Boards in the field carry it, so the list is fixed: a new option joins it only when it is used.
    """
    facts: list[object] = [
        _PROTOCOL_VERSION,
        [bit_string(row, config.code.n) for row in config.code.rows],
        config.checks.signatures,
        config.engine,
        rule_of(config).patterns,
        config.max_cycles,
        config.checkers,
        config.llr_bits,
        config.llrs_per_beat,
        design_of(config).nominal_slots,
    ]
    settings = rule_of(config).settings
    named = _IN_FORMAT_1 | settings.keys()
    additions = {k: v for k, v in given_options(config).items() if k not in named} | settings
    facts += [additions] * bool(additions)
    facts += [config.checks.target] * bool(config.checks.target)
    return _digest(facts)


def tester_identity(config: Config) -> int:
    """A tester has an encoder too, and must not pass for a decoder."""
    return _digest([identity(config), config.code.generator.tolist(), config.code.offset])
