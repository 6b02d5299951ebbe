"""Ports as people type them: `2,3`, `2-11`, and the prefix `port 2:` of a setting's value."""

import re
from collections.abc import Iterator
from numbers import Integral
from typing import Any, NamedTuple

from synth.errors import InputError
from synth.quantities.units import as_list

_MOST = 999
_LIST = r"\d{1,3}(?:\s*[-,]\s*\d{1,3})*"
_PREFIX = re.compile(rf"(?:^|[;\n])\s*ports?\s*({_LIST})\s*:\s*", re.IGNORECASE)


class Piece(NamedTuple):
    """One value of a setting, and the `ports` that its prefix names; none if it has no prefix."""

    ports: tuple[int, ...]
    value: Any

    @property
    def prefix(self) -> str:
        return f"port {','.join(map(str, self.ports))}:"


def parse_ports(given: object) -> tuple[int, ...]:
    """Returns the ports of such as `2`, `2,3`, `2-11` or a list of numbers, each once."""
    found: list[int] = []
    for item in as_list(given):
        text = re.sub(r"(?i)^\s*ports?", "", str(item)).strip()
        if isinstance(item, bool) or not re.fullmatch(_LIST, text):
            raise InputError(f"cannot read the ports {item!r:.40}; write them as 2, 2,3 or 2-5.")
        for word in text.split(","):
            first, last = (int(word.split("-")[k]) for k in (0, -1))
            if not 1 <= first <= last <= _MOST:
                raise InputError(f"{word.strip()} names no port; count them upward from 1.")
            found += range(first, last + 1)
    return tuple(dict.fromkeys(found))


def pair_texts(given: object) -> list[str]:
    """Returns the text of each pair of ports. Two bare numbers are one pair."""
    items = as_list(given)
    if items and all(isinstance(each, Integral) for each in items):
        items = [items]
    return [",".join(map(str, as_list(each))) for each in items]


def parse_pair(text: str) -> tuple[int, int]:
    if len(ports := parse_ports(text)) != 2:
        raise InputError(f"{text!r:.40} is not two ports; write them as 1,2.")
    return ports[0], ports[1]


def pieces_of(given: object) -> list[Piece]:
    """Returns a setting's values with their ports. A lone prefix is the next item's."""
    return list(_pieces(as_list(given)))


def _pieces(items: list[Any]) -> Iterator[Piece]:
    left = iter(items)
    for item in left:
        if not isinstance(item, str):
            yield Piece(tuple(filter(None, [getattr(item, "port", None)])), item)
            continue
        plain, *rest = _PREFIX.split(item)
        if plain.strip() or not rest:
            yield Piece((), plain)
        for ports, text in zip(rest[::2], rest[1::2], strict=True):
            value = text.strip() or next(left, None)
            if value is None or has_prefix(value):
                raise InputError(f"nothing follows 'port {ports}:'; put its value after the colon.")
            yield Piece(parse_ports(ports), value)


def is_prefix(item: object) -> bool:
    """Tells whether an item is a prefix that stands alone."""
    return isinstance(item, str) and bool(_PREFIX.fullmatch(item))


def has_prefix(given: object) -> bool:
    return any(
        _PREFIX.search(item)
        if isinstance(item, str)
        else isinstance(getattr(item, "port", None), int)
        for item in as_list(given)
    )
