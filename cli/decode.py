"""Decode frames of LLRs, soft bits or bits into a line each."""

import argparse
import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from ..inputs.diagnoses.doubts import Doubts
from ..inputs.diagnoses.mismatch import SAMPLE_FRAMES, mismatch
from ..inputs.files.modes import by_modes
from ..inputs.files.source import File, Source
from ..model import Config, InputError
from ..model.config import format_of, rule_of
from ..model.designs.options import LATENESS
from ..model.formats.product import Product
from ..model.gf2 import Bits
from ..model.ports.status import DecodedFrames, status
from ..model.rules.frame import fitted
from .backends import (
    Backend,
    Blocks,
    add_backend_options,
    backend,
    before_error,
    model_backend,
    portions,
)
from .bits import add_hex_options, bit_lines, hex_order, reading_order
from .inputs import add_input_options, received
from .manifests import in_time
from .options import add_design_options, config_from
from .refusals import Refusals
from .watch import Watch, warn

_log = logging.getLogger("orbgrand")


class _Lines(NamedTuple):
    """Words or messages, and the fields that follow each."""

    bits: Bits
    fields: list[list[Any]] | None


def configure(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser)
    add_input_options(parser)
    add_backend_options(parser)
    group = parser.add_argument_group("output")
    group.add_argument("--message", action="store_true", help="print the k message bits instead")
    add_hex_options(group, "print bytes in hexadecimal; with --hard, read them too")
    group.add_argument(
        "--status",
        action="store_true",
        help="add found, abandoned, late-found or late, the weight and any count of "
        "flips; with --product, converged or abandoned, and the iterations",
    )


def _fields(config: Config, results: DecodedFrames, shown: bool) -> list[list[Any]]:
    marks = zip(results.found.tolist(), results.late.tolist(), strict=True)
    names = ("abandoned", "late"), (format_of(config).success, "late-found")
    columns = [[names[found][late] for found, late in marks]]
    columns += [each.tolist() for each in [results.weights] + [results.flips] * config.count_flips]
    rows = zip(*columns, results.extrinsic.tolist(), strict=True)
    return [fields * shown + soft for *fields, soft in rows]


def _is_guarded(args: argparse.Namespace, config: Config) -> bool:
    """Whether a CRC's own guard decides what is repaired, and we can tighten it."""
    built = args.port is not None or args.manifest
    return not built and args.false_accept is None and bool(rule_of(config).unguarded())


def _frames(
    args: argparse.Namespace, config: Config, blocks: Blocks, watch: Watch, guarded: bool
) -> Iterator[_Lines]:
    doubts, refusals = Doubts(config), Refusals(config, model_backend)
    if config.count_flips and not args.status:
        _log.info("the count of flips is printed only with --status")
    with ExitStack() as stack:
        decoder, repairs = _BACKENDS[format_of(config).name](args, stack, config), True
        for block in blocks:
            # The guard's bound is for random syndromes. Another CRC's frames can all look like one
            # flip: an init= that differs in its top bit does.
            if repairs and guarded and watch.fit_another:
                warn("no frame is repaired from here on, since the code is in doubt")
                decoder, repairs = backend(args, stack, replace(config, max_flips=0)), False
            results, code = decoder(block), format_of(fitted(config, block)).code
            bits = words = results.words
            if bits.shape[1] != code.n:  # The Verilog has emitted messages.
                words = code.encode(bits)
            elif args.message:
                bits = code.message(words)
            doubts.see(block, words, results.found, int(results.late.sum()))
            if repairs:
                refusals.see(block[~results.found & ~results.late])
            shown = args.status or config.soft_output
            yield _Lines(bits, _fields(config, results, args.status) if shown else None)
    warn("; ".join(filter(None, [doubts.warning(marked=args.status), refusals.remark()])))


def _passes(args: argparse.Namespace, stack: ExitStack, config: Config) -> Backend:
    """The host passes over a product's blocks, and the backend decodes their rows and columns."""
    if args.port:
        raise InputError("--product decodes its blocks on the host: leave out --port")
    product, decoders = cast(Product, format_of(config)), cache(partial(backend, args, stack))

    def decode(blocks: Any) -> DecodedFrames:
        done = product.iterate(config, blocks, decoders)
        flips = (done.words != (blocks < 0)).sum(axis=1)
        user = status(found=done.converged, weight=done.iterations, flips=flips)
        return DecodedFrames(done.words, user, np.empty((len(blocks), 0), np.int8))

    return decode


_BACKENDS = {"word": backend, "packet": backend, "product": _passes}


def _decoded(args: argparse.Namespace, config: Config, file: File) -> Iterator[str]:
    """The lines that answer a file's frames."""
    order = hex_order(args, packed=args.raw == "packed")
    frames, blocks = format_of(config), received(args, config, file)
    reading = reading_order(args) if args.hard else None
    judge = partial(mismatch, config, flipped=args.flip_sign, hexadecimal=reading)
    words = frames.code.n // max(each.n for each in frames.codes.values())
    watch, guarded = Watch(judge, -(-SAMPLE_FRAMES // words)), _is_guarded(args, config)
    stored = isinstance(file, str) and Path(file).is_file()
    blocks = before_error(partial(watch.passed, waits=guarded and stored), blocks)
    if not isinstance(file, Source):  # Lines of other modes lie between that one's.
        blocks = portions(args, config, blocks, stored=stored)
    for lines in _frames(args, config, blocks, watch, guarded):
        text = bit_lines(lines.bits, order)
        if lines.fields:
            rows = zip(text.split(), lines.fields, strict=True)
            text = "".join(" ".join(map(str, [bits, *fields])) + "\n" for bits, fields in rows)
        yield text


def run(args: argparse.Namespace) -> None:
    if args.max_latency is not None and not args.manifest:
        raise InputError(LATENESS.format("decode"))
    args.message |= args.emit == "message"
    config = in_time(config_from(args), "max_latency")
    if args.manifest and config.max_cycles and not args.port and args.manifest.is_earlier:
        _log.warning("an earlier release built this core, and its deadline may cut other searches")
    modes, piped = config.modes, args.file == "-"
    if args.raw and len(modes) > 1:
        raise InputError("bare values cannot name their modes: leave out --raw or --mode")
    file = sys.stdin.buffer if piped else args.file
    for text in by_modes(file, len(modes), lambda mode, own: _decoded(args, modes[mode], own)):
        print(text, end="", flush=piped)
