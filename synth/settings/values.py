"""Kinds of value that several settings take."""

import os
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from objectives import Band, Response
from synth.errors import choose
from synth.quantities.units import Range, Value, as_list

_Name = TypeVar("_Name", bound=str)

Bands = Band | Value | Sequence[Band | Range]
PerBand = Value | Sequence[Value] | None
Names = str | Sequence[str] | None
Aims = str | Callable[[Response], float] | Sequence[str | Callable[[Response], float]] | None
Ports = str | int | Sequence[str | int | Sequence[int]] | None
Place = str | os.PathLike[str]
Progress = Callable[[float, str], None]


def words_of(given: object) -> list[str]:
    """From a list, from text with commas, or from both."""
    return [word for item in as_list(given) for word in str(item).split(",")]


def parse_names(given: object, choices: Iterable[_Name], what: str) -> tuple[_Name, ...]:
    """The choices that are named, in their own order; all of them if none is."""
    names = tuple(choices)
    chosen = {choose(word, names, what) for word in words_of(given)}
    return tuple(name for name in names if name in chosen) or names
