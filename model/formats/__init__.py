"""The formats. Each says what a frame is to a rule, and has a file here and a line in the table."""

from ..options import options_of
from ..rules import RULES
from .packet import Packet
from .product import Product
from .word import Word

FORMATS: dict[str, type[Word]] = {each.name: each for each in (Word, Packet, Product)}


def options_for(metric: str) -> set[str]:
    """Those of its rule, and of the formats that it can decode."""
    rule = RULES[metric]
    return set(options_of(rule)).union(*(options_of(FORMATS[name]) for name in rule.formats))
