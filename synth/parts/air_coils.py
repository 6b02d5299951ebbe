"""Air coils of one layer, wound on a former and then spaced evenly.

The formulas are those that D. W. Knight (G3YNH) collects, read second-hand from the sources of
Coil64 and of ON4AA's and VK3CPU's calculators. docs/windings.md compares them with measured coils.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from synth.arrays import Flags, Floats
from synth.parts import wire
from synth.parts.coils import REACTANCES, SPARE_WIRE, power_law, rounded, usable, wound
from synth.parts.stock import StockPart
from synth.parts.winding import Winding
from synth.quantities.units import SPEED_OF_LIGHT

# A share of the value, and the least in henries. They are judged from the errors in the docs.
AIR_TOLERANCE = (0.08, 1e-9)

# In mm: drill shanks, then the outside of metric pipe.
_FORMERS = (2, 2.5, 3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 32, 40, 50, 63, 75, 90, 110, 160)
# The AWG, and the largest former in mm.
_GRADES = ((22, 8), (18, 20), (14, 50), (10, 110), (6, 160))
AIR_GRADES = len(_GRADES)
_PITCHES = (1.5, 1.75, 2, 2.5, 3)  # In diameters of the wire. Closer turns cost Q.
_STEP, _ROUNDING = 1.07, 0.005
_MARGIN = 3  # Self-resonance is kept this many times above the band.
_LOADING = 2, (5.0, 6000.0)  # The same for a loading coil, and its reactances in ohms.


def _nagaoka(shape: Any) -> Any:
    """Nagaoka's coefficient from length over diameter: Wheeler's 1982 form, as Weaver fitted it."""
    fit = 2.3004 + 3.437 * shape + 1.7636 * shape**2 - 0.47 / (0.755 + 1 / shape) ** 1.44
    return 2 * shape / math.pi * (np.log1p(math.pi / (2 * shape)) + 1 / fit)


def _crowding(turns: Any, across: Any, length: Any, diameter: Any) -> Any:
    """Medhurst's proximity factor, with Knight's allowance for the turns at the ends."""
    return 1 + (wire.proximity(turns * diameter / length, length / across) - 1) * (1 - 1 / turns)


def _inductance(turns: Any, across: Any, length: Any, diameter: Any) -> Any:
    """Henries at radio frequency, leads included. `across` is between the wire's centres.

    It is Nagaoka's sheet of current with Rosa's two corrections for round wire. The second is
    Grover's series, as Knight gives it.
    """
    # Current crowds to the inside of each turn. ON4AA's estimate of how far has 1 for the 1.13,
    # which is fitted to a field solution of the kit's coils.
    inner = across - diameter * (1.13 - _crowding(turns, across, length, diameter) ** -0.5)
    sheet = math.pi * (inner * turns) ** 2 / (4 * length) * _nagaoka(length / inner)
    # Rosa's 5/4 is for direct current. With no flux inside the wire it is 3/2.
    own = 1.5 - np.log(2 * length / (turns * diameter))
    mutual = math.log(math.tau) - 1.5 - (np.log(turns) / 6 + 0.33084236) / turns
    coil = wire.MU0 * (sheet - inner * turns * (own + mutual) / 2)
    # The current also travels the coil's length, as it would along a tube.
    return coil + wire.straight_inductance(length, across) + wire.lead_inductance(diameter)


def _capacitance(turns: Any, across: Any, length: Any) -> Any:
    """Farads, by Knight's formula of 2016, with air inside the coil and out."""
    shape = length / across
    slope = length / (turns * math.pi * across)
    delay = 11.2735 * shape / _nagaoka(shape) * (1 + slope**2)
    return 1e-12 * across * (delay + 35.4168 / np.log1p(math.pi**2 * shape))


def _wire_length(turns: Any, across: Any, length: Any) -> Any:
    return np.hypot(math.pi * across * turns, length)


def _resistance(turns: Any, across: Any, length: Any, diameter: Any, frequency: float) -> Any:
    """Ohms at so many Hz: the copper's, and what the coil radiates as a small loop."""
    copper = _wire_length(turns, across, length) + 2 * wire.LEAD * diameter
    crowding = _crowding(turns, across, length, diameter)
    radiation = 20 * (math.pi * turns) ** 2 * (math.pi * across * frequency / SPEED_OF_LIGHT) ** 4
    return wire.resistance(copper, diameter, frequency, crowding) + radiation


@functools.cache
def _shapes(grade: int) -> Floats:
    """Rows of turns, former, length, henries and farads, of every coil that a grade can wind."""
    awg, largest = _GRADES[grade]
    diameter = wire.awg_diameter(awg)
    formers = [size / 1e3 for size in _FORMERS if 3e3 * diameter <= size <= largest]
    turns, former, pitch = np.reshape(np.meshgrid(np.arange(2, 81), formers, _PITCHES), (3, -1))
    length = np.round(2e3 * turns * pitch * diameter) / 2e3  # To the half millimetre.
    sound = (length >= 0.3 * former) & (length <= 4 * former)
    turns, former, length = turns[sound], former[sound], length[sound]
    size = (turns, former + diameter, length)
    return np.array([turns, former, length, _inductance(*size, diameter), _capacitance(*size)])


def air_coils(
    center: float,
    grade: int,
    is_loading: bool = False,
    wanted: Callable[[Floats], Flags] | None = None,
) -> list[StockPart]:
    """The coils of one size class that suit `center` in Hz, by rising value.

    A loading coil may be larger, and work nearer its self-resonance. `wanted` may tell from their
    henries which to keep.
    """
    awg, shapes = _GRADES[grade][0], _shapes(grade)
    diameter = wire.awg_diameter(awg)
    limits = _LOADING if is_loading else (_MARGIN, REACTANCES)
    kept = usable(shapes[3], shapes[4], center, *limits)
    if wanted:  # Q is slow to find, and is needed only on the rungs that may be wanted
        rungs = np.round(np.log(shapes[3]) / math.log(_STEP))
        may = wanted(shapes[3] * (1 + _ROUNDING)) | wanted(shapes[3] * (1 - _ROUNDING))
        kept &= np.isin(rungs, rungs[kept & may])
    turns, former, length, value, stray = shapes[:, kept]
    size = (turns, former + diameter, length)
    q, exponent = power_law(
        lambda at: math.tau * at * value / _resistance(*size, diameter, at), center
    )
    # Each rung of a ladder of values takes the best coil near it. Nearness keeps the steps even.
    place = np.log(value) / math.log(_STEP)
    rung = np.round(place)
    order = np.argsort(-q * np.exp(-3 * (place - rung) ** 2), kind="stable")
    order = order[np.abs(place - rung)[order] < 0.4]
    cut = np.ceil(100 * (_wire_length(*size) + 2 * wire.LEAD * diameter + SPARE_WIRE)) / 100
    parts, best = [], order[np.unique(rung[order], return_index=True)[1]]
    if wanted and best.size:
        best = best[wanted(np.array(list(map(rounded, value[best].tolist()))))]
    for k in best:
        winding = Winding(
            turns=int(turns[k]),
            former=float(former[k]),
            coil_length=float(length[k]),
            awg=awg,
            wire_diameter=rounded(diameter),
            wire_length=float(cut[k]),
        )
        parts.append(wound(winding, value[k], stray[k], center, q[k], exponent[k]))
    return parts
