"""The one document that holds all of a tab's work.

A tab sends it with each request, so tabs cannot disturb each other. Undo, a reload and the archive
all keep this same thing. Settings are the values of a study file.
"""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from types import UnionType
from typing import Any, Literal, NotRequired, TypedDict, get_args, get_origin, is_typeddict

from synth.errors import InputError

FORMAT_VERSION = 1
Table = dict[str, Any]


class Part(TypedDict):
    """One element of the network that is tuned by hand.

    Attributes:
        pieces: Its text, in which each value is a piece of its own.
        free: Its text with those values left to the search.
        saved: Its JSON, where the text would not give the very same part.
        locked: Whether the last solve held its value.
        winding: The name of a coil's winding, where that is not to be the kit's usual one.
        ports: With several ports, that of its branch, or the two that it bridges.
    """

    pieces: list[str]
    free: str
    saved: Table | None
    pad: int | None
    locked: bool
    winding: NotRequired[str]
    ports: NotRequired[list[int]]


class Build(TypedDict):
    """What was fitted, and the name of its sweep. Either is empty until it is known."""

    built: str
    measured: str


class Inputs(TypedDict):
    """All that a front is found from."""

    settings: Table
    files: dict[str, str]
    search: Literal["build", "match"]
    front: Table


class Found(TypedDict):
    """A front: the key of its archive, what it was found from, and the last picked point's band."""

    archive: str
    inputs: Inputs
    picked: list[str]


class View(TypedDict, total=False):
    """What is in sight. Changing it is no step to undo."""

    tab: str
    span: str
    port: int
    fold: bool


@dataclass(frozen=True, kw_only=True)
class Work:
    """The design on show comes from a `search`, from `parts` tuned by `hand` or `solved` again,
    from the `builds` on the `bench`, or from a `row` of an `archive`, which may be a front's.

    Attributes:
        files: The key of each dropped file, by the name that the settings have for it.
        context: Settings that the parts took from the design that they started as. None drops one.
        locks: The places of the parts that the next solve is to hold.
        before: Each port's VSWR and loss in dB when the parts were taken in hand.
        ticked: The steps of assembly that are done, by their text.
        front: The settings of the trade-offs.
        aside: The last antenna's settings, which can be brought back.
        earlier: The elements of the design that stays as a faint curve.
        changed: The setting that the user changed last.
    """

    settings: Table = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    search: Literal["build", "match"] = "build"
    mode: Literal["search", "hand", "solved", "bench", "archive"] = "search"
    archive: str = ""
    row: int = 0
    parts: list[Part] = field(default_factory=list)
    context: Table = field(default_factory=dict)
    locks: list[int] = field(default_factory=list)
    before: dict[str, list[float]] = field(default_factory=dict)
    builds: list[Build] = field(default_factory=list)
    ticked: list[str] = field(default_factory=list)
    front: Table = field(default_factory=dict)
    found: Found | None = None
    aside: Inputs | None = None
    earlier: list[list[Any]] = field(default_factory=list)
    changed: str = ""
    view: View = field(default_factory=lambda: View())

    @classmethod
    def of(cls, given: object) -> "Work":
        """Returns the work in some JSON. A field that is left out has its usual value."""
        kinds = {each.name: each.type for each in fields(cls)}
        if not isinstance(given, dict):
            raise InputError("the work is not a table")
        for name, value in given.items():
            if name not in kinds or not _fits(value, kinds[name]):
                raise InputError(f"{name!r:.40} is not as the page writes it")
        return cls(**given)

    @property
    def is_from_front(self) -> bool:
        return bool(self.mode == "archive" and self.found and self.found["archive"] == self.archive)

    def with_keys(self, new: Callable[[str], str]) -> "Work":
        """Returns the same work with the key of each file and archive changed."""

        def files(own: dict[str, str]) -> dict[str, str]:
            return {name: new(key) for name, key in own.items()}

        def inputs(own: Inputs) -> Inputs:
            return own | {"files": files(own["files"])}

        found = self.found and Found(
            archive=new(self.found["archive"]),
            inputs=inputs(self.found["inputs"]),
            picked=self.found["picked"],
        )
        return replace(
            self,
            files=files(self.files),
            archive=self.archive and new(self.archive),
            found=found,
            aside=self.aside and inputs(self.aside),
        )


def strict_json(text: str | bytes) -> Any:
    """Returns the value of some JSON, and raises ValueError at a number that is not finite."""

    def finite(word: str) -> float:
        if not math.isfinite(number := float(word)):
            raise ValueError(word)
        return number

    return json.loads(text, parse_constant=finite, parse_float=finite)


def check_format(saved: object) -> None:
    """Refuses what is not a stored piece of work that this release can read."""
    version = saved.get("format_version") if isinstance(saved, dict) else None
    if type(version) is not int or version < 1:
        raise InputError("it has no format_version")
    if version > FORMAT_VERSION:
        raise InputError("a later matchsynth wrote it, so upgrade")


def _fits(value: Any, kind: Any) -> bool:
    """Tells whether a value from JSON is of the type that an annotation names."""
    origin, inner = get_origin(kind), get_args(kind)
    if kind is Any:
        return True
    if origin in (UnionType, NotRequired):
        return any(_fits(value, each) for each in inner)
    if origin is Literal:
        return value in inner
    if is_typeddict(kind):
        own = kind.__annotations__
        return (
            isinstance(value, dict)
            and kind.__required_keys__ <= value.keys() <= own.keys()
            and all(_fits(each, own[name]) for name, each in value.items())
        )
    if origin in (list, dict):
        items = value.values() if isinstance(value, dict) else value
        return isinstance(value, origin) and all(_fits(each, inner[-1]) for each in items)
    return type(value) is kind or (kind is float and type(value) is int)
