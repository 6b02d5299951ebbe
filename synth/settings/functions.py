"""What only Python can give: objectives and constraints as functions, and a sampler as an object.

An archive keeps just their names, as text such as `python:ripple`. Nothing is ever imported by such
a name: the user supplies the object again.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from synth.errors import InputError
from synth.quantities.units import as_list, is_sequence
from synth.scoring.design import Design
from synth.scoring.measures import Measure, Scorer

PREFIX = "python:"
KEYS = "objective", "constraint", "sampler"
_BUILT_IN = re.compile(
    r"(?i)bandwidth|reflection|vswr|length|loss|yield|radiated|isolation|built|(band|port)\d+(_.*)?"
    r"|sweep_.*|row|case|trial|load|low|high|total_length|sensitivity|bare_reflection|yield_share"
    r"|feasible|network|details|warnings|error|worst_isolation_db|built_loss_db"
)
# A design's own figures are columns of the tables too.
_OF_A_DESIGN = {*Design.__annotations__, *dir(Design)}


@dataclass(frozen=True)
class Named:
    """One of the user's objects; None if an archive names it, and it has not been supplied."""

    name: str
    value: Any = None

    def __str__(self) -> str:
        return PREFIX + self.name


def is_own(item: object) -> bool:
    is_text = isinstance(item, str) and item.startswith(PREFIX)
    return is_text or isinstance(item, Named) or callable(item) or hasattr(item, "sample_relative")


def _name_of(key: str, item: Any) -> str:
    own = item.func if isinstance(item, partial) else item
    name = getattr(own, "__name__", type(own).__name__)
    return f"own_{key}" if name == "<lambda>" else str(name)


def with_names(key: str, given: object) -> list[Any]:
    """Returns a setting's items, with each of the user's objects as a `Named`.

    Where two have one name, as lambdas do, the later ones get a number.
    """
    found: list[Any] = []
    for item in as_list(given):
        if isinstance(item, str) and is_own(item):
            item = Named(item.removeprefix(PREFIX))
        elif is_own(item) and not isinstance(item, Named):
            name, taken = _name_of(key, item), {x.name for x in found if isinstance(x, Named)}
            free = (name + (f"_{k}" if k > 1 else "") for k in range(1, len(taken) + 2))
            item = Named(next(each for each in free if each not in taken), item)
        found.append(item)
    return found


def named_in(keywords: Mapping[str, object], key: str) -> list[Named]:
    return [each for each in with_names(key, keywords.get(key)) if isinstance(each, Named)]


def measures_in(keywords: Mapping[str, object]) -> tuple[Measure, ...]:
    """Returns the user's objectives, which have no limit, and then their constraints."""
    found = [Measure(each.name, _checked(each)) for each in named_in(keywords, "objective")]
    for each in named_in(keywords, "constraint"):
        if any(own.name == each.name for own in found):
            raise InputError(f"an objective and a constraint are both '{each.name}'; rename one.")
        found.append(Measure(each.name, _checked(each), 0.0, is_test=True))
    return tuple(found)


def _checked(named: Named) -> Scorer | None:
    if (
        not named.name.isidentifier()
        or named.name in _OF_A_DESIGN
        or _BUILT_IN.fullmatch(named.name)
    ):
        raise InputError(
            f"a function's name is that of its column, and {named.name!r:.40} is taken or is no "
            "name; rename it, such as to 'my_figure'."
        )
    return named.value  # type: ignore[no-any-return]


def as_text(key: str, given: object) -> Any:
    """Returns a setting's value as an archive keeps it."""
    if key not in KEYS or not any(map(is_own, as_list(given))):
        return given
    items = [str(each) if isinstance(each, Named) else each for each in with_names(key, given)]
    return items if is_sequence(given) else items[0]


def supplied_in(keywords: Mapping[str, object]) -> dict[str, object]:
    """Returns the user's objects by their names."""
    own: Iterable[Named] = (each for key in KEYS for each in named_in(keywords, key))
    return {each.name: each.value for each in own if each.value is not None}


def bound(keywords: Mapping[str, Any], supplied: Mapping[str, object]) -> dict[str, Any]:
    """Returns an archive's keywords with the objects that they name. Refuses if one is missing."""
    found = dict(keywords)
    for key in KEYS:
        for each in named_in(keywords, key):
            if each.name not in supplied:
                what = "a sampler" if key == "sampler" else "a function"
                raise InputError(
                    f"the study has {what} of its maker's, '{each.name}', which no archive can "
                    f"hold; run or resume it from Python, with {key}= and one of that name."
                )
        items = [
            Named(x.name, supplied[x.name]) if isinstance(x, Named) else x
            for x in with_names(key, keywords.get(key))
        ]
        if named_in(keywords, key):
            found[key] = items if is_sequence(keywords[key]) else items[0]
    return found
