"""Random starting values.

Plain scatter finds the broad optima. The narrow ones are of a few kinds, each drawn on purpose:
a resonant arm, a trap tuned close to a band, and a line at one of its limits.
"""

import math

from numpy.random import Generator

from synth.arrays import Floats, Indices
from synth.families.slots import FALLING, LINE, RISING, TRAP, SlotTable
from synth.search.kernel.jit import entry, inner
from synth.search.kernel.lanes import any_of, everywhere
from synth.search.kernel.walks import blocks

_SCATTER = 1.2  # in nepers, about the likely size
_REDRAWS = 7
# The chance of each special draw.
_ANYWHERE = 0.2
_RESONANT = 0.6
_TUNED = 0.4
_EXTREME = 0.3, 0.1  # impedance, length


@inner
def _value(table: SlotTable, slot: int, side: int, level: float, rng: Generator) -> float:
    """Angles are uniform. Sizes scatter about the `level`, the logarithm of an impedance."""
    shape, low, high = table.shape[slot], table.low[slot, side], table.high[slot, side]
    if low == high:
        return float(low)
    share, chance = rng.random(), rng.random()
    if shape > TRAP and chance > 1 - _EXTREME[side]:
        return float(low if share < 0.5 else high)
    if shape > TRAP and side:
        return float(low + (high - low) * share)
    is_admittance = table.shunt[slot] != (shape == TRAP) and shape != LINE
    size = math.exp((-level if is_admittance else level) + _SCATTER * rng.standard_normal())
    if chance < _ANYWHERE or not low <= size <= high:
        size = max(low, 1e-300) ** (1 - share) * high**share
    return size


@inner
def _tuned(edges: Floats, size: float, rng: Generator) -> tuple[float, float]:
    """A trap that resonates just outside a band, with the immittance 1/`size` at its edge."""
    band, side = divmod(int(rng.random() * edges.size), 2)
    edge, width = edges[band, side], math.log(edges[band, 1] / edges[band, 0]) + 0.01
    resonance = edge * math.exp((2 * side - 1) * width * 10 ** (1.7 * rng.random() - 1))
    first = size * edge / abs(resonance**2 - edge**2)
    return first, first * resonance**2


@inner
def _bounded(table: SlotTable, slot: int, side: int, value: float) -> float:
    return float(min(max(value, table.low[slot, side]), table.high[slot, side]))


@inner
def _fill(
    table: SlotTable, slot: int, x: Floats, edges: Floats, level: float, rng: Generator
) -> None:
    """One element's missing values. Both are drawn again while it blocks a band."""
    shape, is_new = table.shape[slot], (math.isnan(x[0]), math.isnan(x[1]))
    for _ in range(_REDRAWS + 1):
        for side in range(2):
            if is_new[side]:
                x[side] = _value(table, slot, side, level, rng)
        if shape == TRAP and is_new[0] and is_new[1] and rng.random() < _TUNED:
            x[0], x[1] = _tuned(edges, x[0], rng)
        for side in range(2):
            x[side] = _bounded(table, slot, side, x[side])
        if not any_of(blocks(shape, everywhere(x[0]), everywhere(x[1]), edges)):
            return
        is_new = True, True


@entry
def draw(
    table: SlotTable, slots: Indices, values: Floats, edges: Floats, level: float, rng: Generator
) -> None:
    """Fills in the values that are NaN, so that no element blocks a band if it can help it.

    `level` is the logarithm of the load's impedance. Sizes run from it to the source's.
    """
    low, high = edges[0, 0], edges[0, 1]
    for band in range(len(edges)):
        low, high = min(low, edges[band, 0]), max(high, edges[band, 1])
    for row in range(len(slots)):
        layout, x, count, was_new = slots[row], values[row], 0, False
        for k in range(len(layout)):
            count += layout[k] >= 0
        for k in range(count, len(layout)):
            x[k, 0] = x[k, 1] = 1.0
        for k in range(count):
            slot, before, is_new = layout[k], layout[k - 1], math.isnan(x[k, 0])
            _fill(table, slot, x[k], edges, level * (1 - (k + 0.5) / count), rng)
            is_arm = k > 0 and table.shape[before] == RISING and table.shape[slot] == FALLING
            is_arm = is_arm and table.shunt[before] == table.shunt[slot]
            if is_arm and (was_new or is_new) and rng.random() < _RESONANT:
                # Adding alike to both raises the arm's Q, and leaves it as it was at the centre.
                extra = math.sqrt(x[k - 1, 0] * x[k, 0]) * 10 ** (1.2 * rng.random() - 0.7)
                extra /= max(high - low, 0.02)
                x[k - 1, 0] = _bounded(table, before, 0, x[k - 1, 0] * is_new + extra)
                x[k, 0] = _bounded(table, slot, 0, x[k, 0] * was_new + extra)
            was_new = is_new
