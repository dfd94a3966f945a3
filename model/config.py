"""One frozen, validated configuration feeds the model, the gateware and the manifest."""

from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property
from itertools import chain
from typing import Any, Self, TypeVar

from .codes.code import Code
from .codes.constraints import Constraints
from .codes.product import ProductCode
from .designs import DESIGNS
from .designs.design import Design
from .designs.options import SearchOptions
from .errors import InputError
from .formats import FORMATS, options_for
from .formats.packet import Packet
from .formats.product import Product
from .formats.word import Word
from .options import Unchosen, flag_of, options_of
from .rules import PUBLISHED, RULES, MetricOptions, chosen_by
from .rules.burst.rule import Burst
from .rules.chase.rule import Chase
from .rules.llr.rule import Llr
from .rules.logistic.rule import Logistic
from .rules.ml.rule import Ml
from .rules.rule import Rule, resized

T = TypeVar("T")


@dataclass(frozen=True)
class Config:
    """Everything that determines a decoder: a code, and options by keyword.

    Each option is a flag of the command line with ``_`` for ``-``, and the data sheet's table of
    parameters explains them. The fields hold what was given. Where ``metric`` or ``engine`` was
    not, it shows what followed from the rest, and still counts as left out under ``replace``.
    """

    code: Code
    _: KW_ONLY
    # Each is declared by the part that it belongs to. A board's identity rests on their order.
    llr_bits: int = Rule.llr_bits
    max_flips: int | None = Rule.max_flips
    count_flips: bool = Rule.count_flips
    hard: bool = Rule.hard
    constraints: int | None = Logistic.constraints
    constraint_rows: tuple[int, ...] | None = Logistic.constraint_rows
    engine: str = Logistic.engine
    max_weight: int | None = Logistic.max_weight
    false_accept: float | None = Logistic.false_accept
    budget: int | None = Logistic.budget
    soft_output: bool = Chase.soft_output
    list_size: int | None = Chase.list_size
    product: bool = Product.product
    column_code: Code | None = Product.column_code
    mode: tuple[ProductCode, ...] | None = Product.mode
    iterations: int | None = Product.iterations
    margin: int | None = Llr.margin
    guess_size: int | None = Ml.guess_size
    min_gap: int | None = Ml.min_gap
    variable_length: bool = Packet.variable_length
    suspects: int | None = Chase.suspects
    burst_cost: int | None = Burst.burst_cost
    max_bursts: int | None = Burst.max_bursts
    metric: str = MetricOptions.metric
    llrs_per_beat: int = Design.llrs_per_beat
    emit: str = Design.emit
    inline_status: bool = Design.inline_status
    dma: bool = Design.dma
    tag_bits: int = Design.tag_bits
    max_cycles: int | None = SearchOptions.max_cycles
    max_latency: int | None = SearchOptions.max_latency
    checkers: int = SearchOptions.checkers
    cores: int = SearchOptions.cores
    frame_buffers: int | None = SearchOptions.frame_buffers
    programmable: bool = SearchOptions.programmable

    def __post_init__(self) -> None:
        if not isinstance(self.code, Code):
            raise InputError(f"code must be a Code, such as load_code gives, not {self.code!r}")
        for name, option in OPTIONS.items():
            vars(self)[name] = option.checked(getattr(self, name))
        given = given_options(self)
        chooser = self._choose(given)
        kind = RULES[self.metric]
        defaults = kind.defaults(self.code, given)
        shape = next((FORMATS[x] for x in kind.formats if FORMATS[x].chosen_by in given), Word)
        rule = self._build(kind, code=self.code, **defaults, **shape.asks(self.code))
        frames = self._build(shape, rule=rule)
        # A format without a circuit of its own is decoded on the host, through that of its words.
        own = DESIGNS.get((shape.name, rule.circuit))
        circuit = own or DESIGNS.get((Word.name, rule.circuit))
        design = self._build(circuit, rule=rule, format=frames) if circuit else None

        taken = options_of(MetricOptions) | options_of(rule) | options_of(frames)
        for name in given:
            if (needed := OPTIONS[name].needs) and not given.keys() & needed:
                raise InputError(f"{flag_of(name)} needs {flag_of(needed[0])}")
            if name not in taken | options_of(design or rule):
                raise _no_such_option(name, given, chooser, rule)
        for message in chain(frames.refusals(given.keys()), rule.refusals(chooser)):
            raise InputError(message)
        _ = rule.ranks  # Refuses a limit past the supported weight now, not at first use.
        for message in design.refusals() if design else ():
            raise InputError(message)
        vars(self).update(_defaults=defaults, _format=frames, _design=own and design)

    def _choose(self, given: dict[str, Any]) -> str:
        """Fill in the metric and the engine. Return what a refusal calls the metric."""
        metric, name = (self.metric, "") if "metric" in given else chosen_by(given)
        engine = RULES[metric].presets.get("engine", OPTIONS["engine"].default)
        followed = {"metric": Unchosen(metric), "engine": Unchosen(engine)}
        vars(self).update({key: followed[key] for key in followed.keys() - given.keys()})
        return f"--metric {metric}" + (f", which {flag_of(name)} chooses," if name else "")

    def _build(self, kind: type[T], **parts: Any) -> T:
        return kind(**{name: getattr(self, name) for name in options_of(kind)} | parts)

    @cached_property
    def modes(self) -> tuple[Self, ...]:
        """A configuration for each mode alone, by its number. Without ``mode``, just this one."""
        changes = format_of(self).modes
        return tuple(replace(self, **each) for each in changes) if changes[1:] else (self,)

    @property
    def lengths(self) -> range:
        """The lengths that a frame may have: the code's n, or with ``variable_length`` up to it."""
        return rule_of(self).lengths

    def at_length(self, n: int) -> Self:
        """The same options with the same family's code of one of those lengths. The defaults
        stay those of the longest."""
        return resized(self, n, **vars(self)["_defaults"])

    @property
    def p(self) -> int:
        """The number of constraints."""
        return rule_of(self).p

    @property
    def checks(self) -> Constraints:
        """The constraints themselves."""
        return rule_of(self).checks

    @property
    def ranks(self) -> int:
        """How many of the least reliable positions can take part in a pattern."""
        return rule_of(self).ranks

    @property
    def max_magnitude(self) -> int:
        """The magnitude at which LLRs saturate."""
        return rule_of(self).max_magnitude

    @property
    def output_bytes(self) -> int:
        """The width of ``m_axis_tdata``."""
        return design_of(self).output_bytes

    @property
    def beats(self) -> int:
        """Input beats per frame."""
        return design_of(self).beats


_OWNERS = (MetricOptions, *RULES.values(), *FORMATS.values(), *DESIGNS.values())
_DECLARED = {name: option for owner in _OWNERS for name, option in options_of(owner).items()}
OPTIONS = {each.name: _DECLARED[each.name] for each in fields(Config)[1:]}


def _no_such_option(name: str, given: dict[str, Any], chooser: str, rule: Rule) -> InputError:
    flag, remedy = flag_of(name), "leave it out"
    suited = (metric for metric, each in RULES.items() if not (rule.hard and each.needs_soft_input))
    owners = [each for each in suited if name in options_for(each)]
    if (named := chosen_by(given)[0]) in owners:  # It suits the other options too.
        owners = [named]
    if owners:
        remedy = f"{flag} needs --metric {' or '.join(owners)}"
    if any(flag in each.limited_by for each in RULES.values()):
        remedy += f", or use {rule.limited_by}"
    return InputError(f"{chooser} has no {flag}: {remedy}")


def given_options(config: Config) -> dict[str, Any]:
    """The options that say more than leaving them out would."""
    values = {name: getattr(config, name) for name in OPTIONS}
    return {name: value for name, value in values.items() if OPTIONS[name].is_given(value)}


def pinned_options(config: Config) -> dict[str, Any]:
    """Those, with all that decides a word even where that is the default. So they give the same
    words in a release with other defaults."""
    given, pinned = given_options(config), format_of(config).pinned | {"metric": config.metric}
    values = {name: pinned.get(name, given.get(name)) for name in OPTIONS}
    return {name: x for name, x in values.items() if x is not False and x is not None}


def amended(config: Config, **changes: Any) -> Config:
    """The same with some changes, which move neither its metric nor any default."""
    return replace(config, **{"metric": str(config.metric)} | vars(config)["_defaults"] | changes)


def as_published(config: Config) -> Config:
    """The same with the paper's metric, unless its options name one."""
    given = given_options(config)
    return config if "metric" in given or chosen_by(given)[1] else replace(config, metric=PUBLISHED)


def format_of(config: Config) -> Word:
    """What a frame is."""
    return vars(config)["_format"]


def rule_of(config: Config) -> Rule:
    """Which word wins."""
    return format_of(config).rule


def gateware_of(config: Config) -> Design | None:
    """The circuit that finds it, if the rule has one."""
    return vars(config)["_design"]


def design_of(config: Config) -> Design:
    """The same, for a caller that needs one."""
    if (design := gateware_of(config)) is None:
        flags = map(flag_of, filter(None, [format_of(config).chosen_by]))
        named = " with ".join([f"--metric {config.metric}", *flags])
        raise InputError(f"{named} has no gateware: decode and simulate take it")
    if design.obstacle:
        raise InputError(design.obstacle)
    return design


def code_flags(config: Config) -> list[str]:
    """Those that read its codes."""
    codes = (code for mode in config.modes for code in format_of(mode).codes.values())
    return [*next((code.flags for code in codes if code.flags), ())]
