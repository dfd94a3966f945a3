"""One frame's result: by the definition, and as the hardware gives it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from .config import Config, design_of, format_of, gateware_of, rule_of
from .engines.cycle import Cycle
from .rules.frame import Frame, Result, fitted
from .rules.rule import Rule, Search
from .rules.soft import extrinsic_llrs


def _muted(rule: Rule, frame: Frame) -> Result:
    soft, weight = extrinsic_llrs(frame, ()) if rule.soft else None, rule.metric_of(frame, ())
    return Result(word=frame.hard, found=False, ranks=(), queries=0, extrinsic=soft, metric=weight)


def _plain_word(config: Config, llrs: ArrayLike) -> Result:
    rule, frame = fitted(rule_of(config), llrs), Frame.receive(config, llrs)
    if frame.muted:
        return _muted(rule, frame)
    result = rule.plain(frame)
    if not rule.allows(len(result.ranks), sum(result.ranks)):
        return replace(
            result, word=frame.hard, found=False, ranks=(), metric=rule.metric_of(frame, ())
        )
    return result


def decode_plain(config: Config, llrs: ArrayLike) -> Result:
    """Decode one frame by the definition of its metric, slowly.

    It knows no clocks, so it ignores a deadline.
    """
    return format_of(config).decode(config, llrs, _plain_word)


def _queries(rule: Rule, frame: Frame, whole: Search | None) -> int:
    return rule.queries(frame, whole or rule.search(frame))


def _word(config: Config, llrs: ArrayLike) -> Result:
    rule, frame = fitted(rule_of(config), llrs), Frame.receive(config, llrs)
    if frame.muted:
        return _muted(rule, frame)
    cut = design.cut(frame) if (design := gateware_of(config)) else None
    whole = rule.search(frame) if cut is None else None
    kept = whole.kept if whole else cut or ()
    if kept and not rule.allows(len(kept[0]), sum(kept[0])):
        kept = ()
    ranks = kept[0] if kept else ()
    return Result(
        word=frame.flipped(ranks),
        found=bool(kept),
        ranks=ranks,
        queries=partial(_queries, rule, frame, whole),
        late=cut is not None,
        extrinsic=extrinsic_llrs(frame, kept) if rule.soft else None,
        metric=rule.metric_of(frame, ranks),
    )


def decode(config: Config, llrs: ArrayLike) -> Result:
    """Decode one frame of whole-number LLRs exactly as the hardware does.

    A deadline bounds this work as it does the hardware's. With ``product`` a frame is a block,
    ``found`` says that it converged, and its ``weight`` is the passes that it took.
    """
    return format_of(config).decode(config, llrs, _word)


def search_cycles(config: Config, llrs: ArrayLike) -> Iterator[Cycle]:
    """The clocks of one frame's search, from its start; none if it needs no search.

    A search depends on the frame alone, never on the timing of the buses.
    """
    return design_of(config).cycles(llrs)
