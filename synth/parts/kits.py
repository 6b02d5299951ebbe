"""Built-in kits of real parts."""

import math
from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from synth.arrays import Flags, Floats
from synth.errors import InputError
from synth.parts.air_coils import AIR_GRADES, AIR_TOLERANCE, air_coils
from synth.parts.chips import CHIP_SERIES, CHIP_TOLERANCES, SIZES, chip_capacitors, chip_inductors
from synth.parts.leaded import LEADED_TOLERANCE, leaded_capacitors
from synth.parts.parasitics import self_resonance
from synth.parts.stock import StockPart
from synth.parts.toroids import TOROID_GRADES, TOROID_TOLERANCE, toroid_coils

KITS = (*SIZES, "toroid", "air")
# In Hz: toroids give way to air coils at the first, and those to chips at the second.
_TOROIDS, _AIR = 35e6, 300e6
# In watts: the most for chips, and for toroids; and the most for each grade of coil.
CHIP_POWER, _TOROID_POWER = 2.0, 400.0
_GRADES = 10.0, 40.0, 150.0, 400.0
# The shares by which a value must differ from all of a kit's own to get an air coil.
_BEYOND, _IN_A_GAP = 0.02, 0.09


@dataclass(frozen=True, kw_only=True)
class Kit:
    """Its parts, rising in value, at one frequency.

    Attributes:
        tolerances: The inductors' share and least henries, then the capacitors' share and farads.
        grade: The size of its wound coils, from 0.
        larger: The same kit with larger coils, if there is one.
        smaller: Likewise, with smaller coils.
    """

    name: str
    inductors: tuple[StockPart, ...]
    capacitors: tuple[StockPart, ...]
    tolerances: tuple[float, float, float, float]
    note: str
    grade: int = 0
    larger: Callable[[], "Kit"] | None = None
    smaller: Callable[[], "Kit"] | None = None

    @property
    def is_wound(self) -> bool:
        return self.name not in SIZES

    def nearest(self, kind: str, value: float) -> StockPart:
        """The `inductor` or the `capacitor` that is most like this value."""
        parts = self.inductors if kind == "inductor" else self.capacitors
        place = bisect(parts, value, key=lambda part: part.value)
        parts = parts[max(place - 1, 0) : place + 1]
        return min(parts, key=lambda part: abs(math.log(part.value / value)))


def kit_for(center: float, watts: float | None, on_board: bool) -> str:
    """The name of the kit that suits a band's centre in Hz, and the power if that is known."""
    is_faint = center >= _AIR if watts is None else watts <= CHIP_POWER and center >= _TOROIDS
    if on_board or is_faint or center > 2 * _AIR:
        is_small = center >= 2 * _AIR and (watts or 0) <= CHIP_POWER
        return "0603" if not is_small else "0402" if center < 6e9 else "0201"
    return "toroid" if center < _TOROIDS and (watts or 0) <= _TOROID_POWER else "air"


@lru_cache(maxsize=16)
def kit_named(name: str, center: float, watts: float) -> Kit:
    """Coils are of a size that should stand the power."""
    if name in SIZES:
        coils, plates = CHIP_SERIES[name]
        return Kit(
            name=name,
            inductors=_steady(chip_inductors(name, center), center),
            capacitors=_steady(chip_capacitors(name, center), center),
            tolerances=CHIP_TOLERANCES[name],
            note=f"The {name} kit has typical parts, like {coils} and {plates}; --library "
            "takes a maker's own files. Other makers' parts can differ by more than "
            "their tolerance.",
        )
    return _wound(name, center, sum(watts > most for most in _GRADES))


def _steady(parts: Sequence[StockPart], center: float) -> tuple[StockPart, ...]:
    """Nearer its self-resonance, a part's reactance depends too much on who made it."""
    kept = tuple(x for x in parts if center < 0.6 * self_resonance(x.parasitics, x.value))
    if not kept:
        raise InputError(
            "this --kit's parts resonate below the band; use a smaller one, or --line."
        )
    return kept


def _is_needed(logs: Floats, fills_gaps: bool, henries: Floats) -> Flags:
    """Tells which values lie beyond those whose `logs` are given, or far from them all."""
    own, fenced = np.log(henries), np.concatenate(([-np.inf], np.sort(logs), [np.inf]))
    above = np.searchsorted(fenced, own)
    below, over = own - fenced[above - 1], fenced[above] - own
    is_beyond, gaps = np.isinf(below + over), np.minimum(below, over)
    return np.asarray(np.where(is_beyond, gaps > _BEYOND, fills_gaps & (gaps > _IN_A_GAP)))


def _with_air_coils(own: Sequence[StockPart], center: float, grade: int) -> tuple[StockPart, ...]:
    """Adds air coils of this grade in a kit's wide gaps, and of any beyond its ends."""
    coils = list(own)
    for each in [*range(grade, AIR_GRADES), *range(grade - 1, max(grade - 3, -1), -1)]:
        wanted = partial(_is_needed, np.log([coil.value for coil in coils]), each == grade)
        coils += air_coils(center, each, is_loading=True, wanted=wanted)
    return tuple(sorted(coils, key=lambda coil: coil.value))


@lru_cache(maxsize=16)
def _wound(name: str, center: float, grade: int) -> Kit:
    coils, grades, tolerance = {
        "toroid": (toroid_coils, TOROID_GRADES, TOROID_TOLERANCE),
        "air": (air_coils, AIR_GRADES, AIR_TOLERANCE),
    }[name]
    if not (inductors := tuple(coils(center, min(grade, grades - 1)))):
        raise InputError(f"no coil of the {name} --kit can be wound for this band; name another.")
    return Kit(
        name=name,
        inductors=_with_air_coils(inductors, center, min(grade, AIR_GRADES - 1)),
        capacitors=tuple(leaded_capacitors(center)),
        tolerances=(*tolerance, *LEADED_TOLERANCE),
        note="Capacitors are C0G or silver mica, with short leads. Squeeze or spread a coil's "
        "turns to trim it.",
        grade=grade,
        larger=partial(_wound, name, center, grade + 1) if grade + 1 < grades else None,
        smaller=partial(_wound, name, center, grade - 1) if grade else None,
    )
