"""What could be done on each pad: nothing, a movement, or another part."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from synth.errors import InputError
from synth.families.circuits.places import Place
from synth.matching.retune.board_model import EMPTY, quantity_of, value_of
from synth.networks.elements import Capacitor, Element, Inductor, Line, Lumped, Stub, Trap
from synth.networks.unun import Unun, winding_of
from synth.parts.kits import Kit
from synth.parts.rewinding import rewound
from synth.report.settings import format_value
from synth.scoring.tolerance import Tolerance

_TURNS = -3, -2, -1, 1, 2, 3
_SQUEEZES = -0.08, -0.06, -0.04, -0.02, 0.02, 0.04, 0.06, 0.08
# The share of a movement by which it may fall short, or overshoot.
_BY_TURNS, _BY_HAND = 0.25, 0.5
_MOST_ADDED = 0.35
_CUTS = 0.005, 0.01, 0.02, 0.03, 0.045, 0.06, 0.08, 0.1, 0.13, 0.16, 0.2, 0.25, 0.3  # of a length
_BY_RULE = 0.1  # the share of a cut by which it may be out
_TRAP_REACH = 1.6  # the most factor by which a trap's part is changed


class Choice(NamedTuple):
    """What a pad could hold next.

    Attributes:
        origin: The index of the part that it is, or is made from; EMPTY for a new one.
        share: By how much more it may be out, either way.
        change: What is to be done, in words; empty for nothing.
    """

    part: Element | None
    origin: int = EMPTY
    share: float = 0.0
    change: str = ""


def label(part: Element) -> str:
    """Writes a plain part's value, and anything else by its kind."""
    if isinstance(part, Lumped):
        return format_value(quantity_of(part), value_of(part))
    return f"the {part.kind}"


def new_parts(place: Place, stay: Choice, old: str, pad: int, tolerance: Tolerance) -> list[Choice]:
    """Returns a choice for each other value that the pad, from 1, could have.

    `stay` leaves the pad as it was meant to be, and `old` says what is to come off it.
    """
    same = stay.part and label(stay.part)
    parts = [each for each in place.every if each and label(each) != same]
    instead = f" in place of {old}" if old else ""
    return [
        Choice(part, EMPTY, share, f"Fit {label(part)} on pad {pad}{instead}.")
        for part in parts
        for share in [tolerance.share(quantity_of(part), value_of(part))]
    ]


def removal(old: str, connection: str, pad: int) -> Choice:
    rest = "bridge it" if connection == "series" else "leave it empty"
    return Choice(None, change=f"Take {old} off pad {pad}, and {rest}.")


def movements(
    old: Element, origin: int, pad: int, kit: Kit | None, tolerance: Tolerance
) -> list[Choice]:
    """What can be done to a wound coil, a line or an unun, or added to a capacitor with leads.

    It is named by its pad, since a design numbers its parts without the empty pads.
    """
    if isinstance(old, Line | Stub):
        return list(_cuts(old, origin, f"the {old.kind} on pad {pad}"))
    if isinstance(old, Unun):
        return list(_taps(old, origin))
    name = f"the {'coil' if isinstance(old, Inductor) else 'capacitor'} on pad {pad}"
    is_wired = bool(kit and kit.is_wound)
    if isinstance(old, Inductor) and (old.winding or is_wired):
        return [*_turns(old, origin, name), *_squeezes(old, origin, name)]
    if isinstance(old, Capacitor) and kit and is_wired:
        return list(_additions(old, origin, name, kit, tolerance))
    return []


def _scaled(coil: Inductor, ratio: float) -> Inductor:
    return replace(coil, inductance=float(f"{coil.inductance * ratio:.3g}"))


def _turns(coil: Inductor, origin: int, name: str) -> Iterator[Choice]:
    for step in _TURNS if coil.winding else ():
        if coil.winding and (found := rewound(coil.winding, coil.winding.turns + step)):
            winding, ratio = found
            count = "a turn" if abs(step) == 1 else f"{abs(step)} turns"
            change = f"Add {count} to {name}" if step > 0 else f"Take {count} off {name}"
            part = replace(_scaled(coil, ratio), winding=winding)
            share = _BY_TURNS * abs(math.log(ratio))
            yield Choice(part, origin, share, f"{change}, to leave {winding.turns}.")


def _squeezes(coil: Inductor, origin: int, name: str) -> Iterator[Choice]:
    for step in _SQUEEZES:
        how = (
            f"Squeeze the turns of {name}, to raise"
            if step > 0
            else f"Spread the turns of {name}, to lower"
        )
        change = f"{how} it by {abs(step):.0%}.".replace("%", " %")
        yield Choice(_scaled(coil, 1 + step), origin, _BY_HAND * abs(step), change)


def _additions(
    old: Capacitor, origin: int, name: str, kit: Kit, tolerance: Tolerance
) -> Iterator[Choice]:
    assert old.mount
    for added in (each.value for each in kit.capacitors):
        if 0.01 < added / old.capacitance < _MOST_ADDED:
            total = float(f"{old.capacitance + added:.6g}")
            factor = (old.capacitance * old.mount.factor + added) / total
            pair = (*(old.parallel or [old.capacitance]), added)
            part = replace(
                old, capacitance=total, parallel=pair, mount=replace(old.mount, factor=factor)
            )
            share = tolerance.share("capacitance", added) * added / total
            change = f"Add {format_value('capacitance', added)} in parallel with {name}."
            yield Choice(part, origin, share, change)


def _cuts(cable: Line | Stub, origin: int, name: str) -> Iterator[Choice]:
    steps = (sign * share * cable.length for share in _CUTS for sign in (-1, 1))
    for step in dict.fromkeys(float(f"{each:.2g}") for each in steps if each):
        length, how = round(cable.length + step, 6), "Shorten" if step < 0 else "Lengthen"
        by, to = (format_value("length", each) for each in (abs(step), length))
        share = _BY_RULE * abs(step) / length
        yield Choice(
            replace(cable, length=length), origin, share, f"{how} {name} by {by}, to {to}."
        )


def _taps(unun: Unun, origin: int) -> Iterator[Choice]:
    """Turns go on or come off at the end of the longer winding, which leaves the tap as it is."""
    name = "load_turns" if unun.ratio > 1 else "source_turns"
    for step in () if winding_of(unun).strands > 1 else _TURNS:
        with suppress(InputError):  # they do not fit
            turns: dict[str, Any] = {name: getattr(unun, name) + step}
            count = "a turn" if abs(step) == 1 else f"{abs(step)} turns"
            change = f"Add {count} to" if step > 0 else f"Take {count} off"
            change += f" the unun's free end, to leave {turns[name]} in all."
            yield Choice(
                replace(unun, **turns), origin, _BY_TURNS * abs(step) / turns[name], change
            )


def trap_changes(
    trap: Trap, origin: int, pad: int, stock: Sequence[Element | None], tolerance: Tolerance
) -> Iterator[Choice]:
    """Yields the trap with its coil or its capacitor replaced by a near one from the stock."""
    for new in (each for each in stock if isinstance(each, Inductor | Capacitor)):
        name, value = quantity_of(new), value_of(new)
        if 1e-3 < abs(math.log(value / (old := getattr(trap, name)))) < math.log(_TRAP_REACH):
            own: dict[str, Any] = {name: value, f"{new.kind}_parasitics": new.parasitics}
            change = f"Fit {label(new)} in the trap on pad {pad} in place of "
            change += f"{format_value(name, old)}."
            yield Choice(replace(trap, **own), origin, tolerance.share(name, value), change)
