"""A product code's blocks, decoded by rows and by columns in turn with a core's soft output."""

from dataclasses import replace
from functools import partial
from typing import Any, cast

from numpy.typing import ArrayLike

from ..model.codes.code import Code
from ..model.config import Config, format_of
from ..model.errors import InputError
from ..model.formats.passes import DecodedBlocks
from ..model.formats.product import Decoders, Product
from .bulk import decode_frames


def as_product(
    config: Config, column_code: Code | None, iterations: int | None
) -> tuple[Config, Product]:
    """The blocks' configuration and format, from theirs or that of their rows. The arguments go
    before its own."""
    if not (config.soft_output or config.product):
        raise InputError("a product code is decoded from soft output: set soft_output")
    given: dict[str, Any] = {"column_code": column_code, "iterations": iterations}
    changes = {name: value for name, value in given.items() if value is not None}
    blocks = replace(config, product=True, soft_output=False, count_flips=False, **changes)
    return blocks, cast(Product, format_of(blocks))


def decode_product(
    config: Config,
    llrs: ArrayLike,
    *,
    column_code: Code | None = None,
    iterations: int | None = None,
    decoders: Decoders = lambda config: partial(decode_frames, config),
) -> DecodedBlocks:
    """Decode a row of whole-number LLRs for each block of a :class:`ProductCode`.

    Each pass adds half of the last one's extrinsic LLRs to the channel's.

    Args:
        config: The rows' decoder, with ``soft_output``; or the blocks', with ``product``.
        column_code: The columns' code, if it is not the configuration's.
        iterations: The most passes over rows and columns. Left out, the configuration's, or 8.
        decoders: What decodes the components, such as ``lambda config: RtlDecoder(config).decode``.
    """
    blocks, product = as_product(config, column_code, iterations)
    return product.iterate(blocks, llrs, decoders)
