"""The argument CODE, and the options that say how to read it."""

import argparse
import logging
import re
from functools import cache
from itertools import chain

from ..inputs.files.alist import LISTS
from ..inputs.loading import is_family
from ..model import Code, ProductCode, load_code
from ..model.codes.catalogue import FAMILIES, family_of, highest_powers
from ..model.config import OPTIONS
from .lists import listed, spans
from .parser import YesOrNo

_log = logging.getLogger("orbgrand")
_READING = ("generator", "transpose", "variable", "alist_lists", "message_positions")


def families_help() -> str:
    """What CODE can be."""
    lines = ["CODE is a matrix file (0/1 text, alist, .mtx, .qc, .npy, .npz, .mat) or a family:"]
    for name, family in FAMILIES.items():
        lines += [f"  {family.help}", "      " + "   ".join(f"{name}:{e}" for e in family.examples)]
    return "\n".join(
        [
            *lines,
            "As in papers, BCH(63,51) is bch:63,51. A manifest, NAME.json, stands for its design.",
            "Any family takes shorten=S, which drops S message bits, and parity=first or last.",
            "The cyclic ones take order=high, where position 0 is the highest power, or order=low.",
        ]
    )


def _run(text: str) -> range:
    ends = re.fullmatch(r"(\d{1,5})-(\d{1,5})", text)
    first, last = map(int, ends.groups() if ends else (text, text))
    return range(first, last + 1) if first <= last else range(first, last - 1, -1)


def _positions(text: str) -> str | list[int]:
    if text in ("first", "last"):
        return text
    return [each for run in listed(_run, "first, last, 3,4,5,6 or 3-6")(text) for each in run]


def add_code_options(parser: argparse.ArgumentParser) -> None:
    """Add CODE and the options that say how to read it."""
    parser.add_argument(
        "code", metavar="CODE", help="a family, such as ebch:128,106, a file or a manifest"
    )
    parser.epilog = families_help()
    parser.set_defaults(manifest=None)
    parser.add_argument(
        "--scramble", metavar="0xBITS", help="every word is sent XORed with these n bits"
    )
    parser.add_argument(
        "--message-positions",
        type=_positions,
        metavar="WHERE",
        help="first, last, or a list counted from 0, such as 2,4-6",
    )
    group = parser.add_argument_group("options for a CODE file")
    group.add_argument("--generator", action="store_true", help="it holds G, not H")
    group.add_argument("--transpose", action=YesOrNo, help="each of its rows is a position")
    group.add_argument("--variable", metavar="NAME", help="the array to take, if it has several")
    group.add_argument("--alist-lists", choices=LISTS, help="trust only these lists of an alist")


def code_from(args: argparse.Namespace, *, uses_message: bool, spec: str | None = None) -> Code:
    """CODE, or another. If its message matters and could be elsewhere, say what is assumed.

    Of a product's codes, the options for a file apply to each that is one.
    """
    spec, reading = spec or args.code, {name: getattr(args, name) for name in _READING}
    every = args.code, vars(args).get("column_code"), *chain(*vars(args).get("mode") or ())
    if is_family(spec) and not all(map(is_family, filter(None, every))):
        reading = {}
    code = load_code(spec, scramble=args.scramble, **reading)
    if not uses_message or reading.get("message_positions") is not None:
        return code
    if not code.encoder and not family_of(code):
        _log.warning(
            "H does not say where the message is, so positions %s are assumed; "
            "set them with --message-positions",
            spans(code.message_positions or ()),
        )
    elif usual := highest_powers(code):
        _log.info(  # A note, since it is the encoder's own place and may well be right.
            "the message is taken to be at positions %s, the lowest powers; if it is on the "
            "highest, as in AFF3CT and most textbooks, pass --message-positions %s",
            spans(code.message_positions or ()),
            usual,
        )
    return code


def modes_from(args: argparse.Namespace, *, uses_message: bool) -> tuple[ProductCode, ...]:
    """The pairs of codes that ``--mode`` names."""
    read = cache(lambda spec: code_from(args, uses_message=uses_message, spec=spec))
    return OPTIONS["mode"].checked([[*map(read, pair)] for pair in args.mode or ()]) or ()
