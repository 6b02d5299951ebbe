"""What is declared of a setting, and what follows from that."""

import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cache
from typing import Any, Literal, TypeVar, cast, get_args

from synth.errors import flag_of, for_flag
from synth.quantities.units import as_list
from synth.settings.uses import Use

NEEDED = inspect.Parameter.empty

_Keywords = TypeVar("_Keywords")
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Setting:
    """One keyword, which is also a flag and a key of a study file.

    Attributes:
        metavar: What help calls its value. A switch has none, and `N` is a whole number.
        default: The keyword's; `NEEDED` if it must be given.
        implied: What a default of None stands for. An archive writes that out.
        usual: The default in words, where it is no one value.
        group: Its heading in help and in the manual.
        choices: The names that it takes, or some usual values, for a form to offer.
        spelling: Its flag, where that does not follow from its name; empty if it has none.
        per_port: Whether a value may have the prefix `port N:`.
        is_argument: Whether a command takes it by its place, with no flag.
        holds: What its text may name, for an archive to copy; or `stock`, where a tuple of two is
            a range and a list is what is at hand.
        changes_result: If not, it says only how to run, and is no part of a study.
        uses: It is used if a request has any of these; with none, always.
        name: Filled in from its key, as `kind` is from its type.
    """

    metavar: str | None
    help: str
    _: KW_ONLY
    default: object = None
    implied: object = None
    usual: str = ""
    group: str | None = None
    choices: tuple[str, ...] = ()
    spelling: str | None = None
    repeats: bool = False
    per_port: bool = False
    is_argument: bool = False
    holds: (
        Literal[
            "load", "loads", "two-ports", "elements", "networks", "file", "files", "folder", "stock"
        ]
        | None
    ) = None
    changes_result: bool = True
    uses: tuple[Use, ...] = ()
    name: str = ""
    kind: object = field(default=None, compare=False)

    @property
    def flag(self) -> str:
        """As a message names it. A switch that is on by default can only be turned off."""
        own = self.spelling or flag_of(self.name)
        return f"--no-{own[2:]}" if self.default is True else own

    @property
    def description(self) -> str:
        """Its help, with its default."""
        value = self.implied or self.default
        if self.usual or not (value is None or value is NEEDED or isinstance(value, bool)):
            shown = f"{value:g}" if isinstance(value, float) else value
            return f"{self.help} Default: {self.usual or shown}."
        return self.help


@cache
def declared(keywords: type) -> dict[str, Setting]:
    """The settings of a `TypedDict`, by name."""
    pairs = ((name, get_args(hint)) for name, hint in keywords.__annotations__.items())
    return {name: replace(setting, name=name, kind=kind) for name, (kind, setting) in pairs}


def completed(keywords: type[_Keywords], given: Mapping[str, object]) -> _Keywords:
    """Each of its keys, with the default where it is not given or is None. Others are left out."""
    settings = declared(cast(type, keywords))
    found = {name: given[name] for name in settings if given.get(name) is not None}
    return cast(_Keywords, {name: found.get(name, each.default) for name, each in settings.items()})


def stated(keywords: type, given: Mapping[str, object]) -> tuple[Setting, ...]:
    """The settings that could go unused, and that are given as other than their defaults."""

    def is_stated(each: Setting, value: object) -> bool:
        is_plain = isinstance(value, str | int | float)
        return bool(as_list(value)) and not (is_plain and value in (each.default, each.implied))

    settings = declared(keywords).values()
    return tuple(each for each in settings if each.uses and is_stated(each, given.get(each.name)))


def applies_to(setting: Setting) -> str:
    return "; or ".join(use.value for use in setting.uses)


def unused(settings: Iterable[Setting], uses: Collection[Use]) -> list[str]:
    """A warning for each that applies to none of the uses."""
    return [
        f"{each.flag} is not used here, since it applies only to {applies_to(each)}."
        for each in settings
        if not any(use in uses for use in each.uses)
    ]


def optional(name: str, parse: Callable[[Any], _Value], given: object) -> _Value | None:
    """A setting's value, or None if it is not given. An error names its flag."""
    return for_flag(name, parse, given) if as_list(given) else None
