"""Puts parts on a board's pads."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from synth.errors import InputError
from synth.networks.baluns import Balun
from synth.networks.board import Board, Mount
from synth.networks.elements import Element, Line, Lumped, Stub, Trap
from synth.networks.unun import Unun

_Element = TypeVar("_Element", bound=Element)
# What else a fitted board can hold, although no search puts it there.
BESIDE_PARTS = Trap, Line, Stub, Unun, Balun


def connection_of(element: Element) -> str:
    """Returns the kind of pad that it takes. A two-port, such as a line, takes one in series."""
    return getattr(element, "connection", "series")


def check_on_pad(element: Element, others: tuple[type, ...] = ()) -> None:
    """Refuses what a board's pads do not hold, unless it is of some `others`."""
    if not isinstance(element, (Lumped, *others)):
        raise InputError(
            f"a pad takes an inductor, a capacitor or a resistor, and not a {element.kind}; leave "
            "that out, or the --board."
        )


def mounted(part: _Element, mount: Mount) -> _Element:
    if connection_of(part) != (own := mount.board.pads[mount.pad - 1]):
        raise InputError(
            f"pad {mount.pad} of the --board is in {own}, and its part is in "
            f"{connection_of(part)}; check the numbers, which count from the antenna."
        )
    return replace(part, mount=mount)


def first_pads(pads: Sequence[str], elements: Sequence[Element]) -> tuple[int, ...] | None:
    """For each part the first pad that will do, from 1; None if they do not all fit."""
    left = iter(enumerate(pads, 1))
    wanted = map(connection_of, elements)
    found = tuple(next((pad for pad, own in left if own == each), 0) for each in wanted)
    return found if all(found) else None


def on_board(board: Board, elements: Sequence[Element], pads: Sequence[int]) -> list[Element]:
    """With no `pads`, each part takes the first that will do. One keeps what it is known to be."""
    for each in elements:
        check_on_pad(each, BESIDE_PARTS)
    numbers = pads or first_pads(board.pads, elements)
    if numbers is None or max(numbers, default=0) > len(board.pads):
        raise InputError(
            f"the parts do not fit the --board, whose pads are {', '.join(board.pads)} from the "
            "antenna on; change one of the two."
        )
    return [
        mounted(part, Mount(board=board, pad=pad, factor=part.mount.factor if part.mount else 1))
        for part, pad in zip(elements, numbers, strict=True)
    ]


def pads_of(elements: Sequence[Element]) -> tuple[int, ...]:
    return tuple(each.mount.pad for each in elements if each.mount)
