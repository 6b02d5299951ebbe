"""Ladders about many centre frequencies, each over a band of its own.

A band is its centre and its `half` width, as a share of that centre. Rows are normalised to their
own centre's frequency. The samples of one `Points` are written anew for each band.
"""

import math
from typing import NamedTuple

from synth.arrays import Complexes, Floats, Indices
from synth.families.slots import FALLING, RISING, SlotTable
from synth.search.kernel import descend
from synth.search.kernel.bundles import bundled
from synth.search.kernel.data import Points, Work
from synth.search.kernel.jit import entry, inner
from synth.search.kernel.lanes import (
    WIDTH,
    Blocks,
    Phasors,
    Reals,
    any_of,
    conjugate,
    get,
    put,
    real,
    turned,
)

# The last samples are wherever the whole grid was found to be worse than the others.
SPARES = WIDTH
NARROWEST = 1e-7
RESOLUTION = 1.002
_TRIES, _PASSES = 40, 16
_LAST_POWER = 2048


@bundled
class CenterRows(NamedTuple):
    """Some centres and their rows. Every field is by centre."""

    centers: Floats  # in Hz
    halves: Floats
    rooms: Floats  # the most that each half width may be
    bounds: Floats  # then the least and the most, by slot and side
    slots: Indices  # then by row, as in a `Population`
    values: Floats
    results: Floats  # then by row


@bundled
class Locus(NamedTuple):
    """The normalised load and source, on a grid so fine that straight lines join its points."""

    hertz: Floats
    reflection: Complexes  # by state and point
    impedance: Complexes  # the source's
    frequency: Blocks  # in Hz
    voltage: Blocks  # by state and block
    current: Blocks
    source: Blocks


@bundled
class Window(NamedTuple):
    """Where each sample lies, and the memory of a `Points` as plain numbers."""

    nodes: Floats  # from -1 to 1, for all but any spares
    offsets: Floats  # from the centre, as a share of it
    states: Indices
    frequency: Floats
    period: Floats
    voltage: Floats  # by block, part and lane
    current: Floats
    source: Floats
    block: Blocks  # scratch
    lanes: Floats  # the same memory
    trial: Floats  # one row
    cost: Floats


@inner
def _locate(hertz: Floats, frequency: float) -> int:
    """The interval of the grid that holds it."""
    low, high = 0, len(hertz) - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if hertz[middle] <= frequency:
            low = middle
        else:
            high = middle
    return low


@inner
def _sample(locus: Locus, center: float, half: float, window: Window, points: Points) -> None:
    """Makes the `points` those of this band."""
    points.edges[0, 0], points.edges[0, 1] = 1 - half, 1 + half
    for i in range(len(window.offsets)):
        offset = half * window.nodes[i] if i < len(window.nodes) else window.offsets[i]
        w = 1 + min(max(offset, -half), half)
        k, state = _locate(locus.hertz, w * center), window.states[i]
        t = (w * center - locus.hertz[k]) / (locus.hertz[k + 1] - locus.hertz[k])
        s = locus.reflection[state, k] * (1 - t) + locus.reflection[state, k + 1] * t
        source = locus.impedance[k] * (1 - t) + locus.impedance[k + 1] * t
        scale = 0.5 / math.sqrt(max(1 - s.real * s.real - s.imag * s.imag, 1e-16) * source.real)
        block, lane = i // WIDTH, i % WIDTH
        window.frequency[i], window.period[i] = w, 1 / w
        window.voltage[block, 0, lane] = scale * (1 + s.real)
        window.voltage[block, 1, lane] = scale * s.imag
        window.current[block, 0, lane] = scale * (1 - s.real)
        window.current[block, 1, lane] = -scale * s.imag
        window.source[block, 0, lane], window.source[block, 1, lane] = source.real, source.imag


@inner
def _bound(table: SlotTable, bounds: Floats, center: int) -> None:
    for slot in range(len(table.shape)):
        for side in range(2):
            table.low[slot, side] = bounds[center, 0, slot, side]
            table.high[slot, side] = bounds[center, 1, slot, side]


@inner
def _copy(source: Floats, target: Floats) -> None:
    for k in range(len(source)):
        target[k, 0], target[k, 1] = source[k, 0], source[k, 1]


@inner
def _mismatch(
    table: SlotTable,
    slots: Indices,
    x: Floats,
    w: Reals,
    voltage: Phasors,
    current: Phasors,
    source: Phasors,
) -> Reals:
    """Returns a ladder's mismatch as `walks.forward` does, keeping nothing for derivatives."""
    for k in range(len(slots)):
        if slots[k] < 0:
            break
        shape, x0 = table.shape[slots[k]], x[k, 0]
        if shape == RISING:
            y = w * x0
        elif shape == FALLING:
            y = -x0 / w
        else:
            y = w / (x[k, 1] - w * w * x0)
        if table.shunt[slots[k]]:
            current = current + turned(y * voltage)
        else:
            voltage = voltage + turned(y * current)
    b = voltage - conjugate(source) * current
    return real(b * conjugate(b))


@inner
def _exchange(
    table: SlotTable,
    slots: Indices,
    x: Floats,
    locus: Locus,
    center: float,
    half: float,
    window: Window,
    points: Points,
) -> tuple[float, float]:
    """The worst mismatch of the samples, and of the whole band. The idlest spare moves there."""
    sampled, least, spare = 0.0, math.inf, 0
    for i in range(len(points.frequency)):
        ends = get(points.voltage[i]), get(points.current[i]), get(points.source[i])
        f = _mismatch(table, slots, x, get(points.frequency[i]), ends[0], ends[1], ends[2])
        put(window.block[0], f)
        for lane in range(WIDTH):
            sampled = max(sampled, window.lanes[lane])
    for lane in range(SPARES):
        i = len(window.nodes) + lane
        value = window.lanes[lane] if abs(window.offsets[i]) < half else 0.0
        if value < least:
            least, spare = value, i
    first = _locate(locus.hertz, center * (1 - half)) + 1
    last, worst = _locate(locus.hertz, center * (1 + half)), sampled
    for state in range(len(locus.voltage)):
        for i in range(first // WIDTH, last // WIDTH + 1):
            w = get(locus.frequency[i]) * (1 / center)
            ends = get(locus.voltage[state, i]), get(locus.current[state, i]), get(locus.source[i])
            f = _mismatch(table, slots, x, w, ends[0], ends[1], ends[2])
            if any_of(f > worst):
                put(window.block[0], f)
                for k in range(max(i * WIDTH, first), min(i * WIDTH + WIDTH, last + 1)):
                    if window.lanes[k % WIDTH] > worst:
                        worst = window.lanes[k % WIDTH]
                        window.offsets[spare] = locus.hertz[k] / center - 1
                        window.states[spare] = state
    return sampled, worst


@inner
def _next(half: float, excess: float, slope: float, good: float, bad: float) -> float:
    """A secant step in logarithms, kept well inside what is known to pass and to fail."""
    step = min(max(-excess / max(slope, 0.01), -2.0), 2.0)
    least, most = good * RESOLUTION, bad / RESOLUTION
    if good > 0 and bad < math.inf:
        margin = (bad / good) ** 0.1
        least, most = max(least, good * margin), min(most, bad / margin)
    if least > most:
        return math.sqrt(good * bad)
    return min(max(half * math.exp(step), least), most)


@inner
def _fit(
    table: SlotTable,
    layout: Indices,
    locus: Locus,
    center: float,
    half: float,
    goal: float,
    window: Window,
    points: Points,
    work: Work,
    power: int,
    steps: int,
) -> float:
    """Improves `window.trial` until it meets the goal or plainly fails. Gives its mismatch."""
    worst = math.inf
    for _ in range(_PASSES):
        _sample(locus, center, half, window, points)
        descend(table, layout, window.trial, points, power, steps, 0.01 / power, work, window.cost)
        if window.cost[0] == math.inf:
            return math.inf
        x = window.trial[0]
        sampled, worst = _exchange(table, layout[0], x, locus, center, half, window, points)
        # The norm's optimum is within 2 / power of the minimax.
        if worst <= goal or sampled > goal * (1 + 2.0 / power):
            break
        # A higher power helps only once the samples stand for the band.
        if worst < sampled * (1 + 0.3 / power):
            if power >= _LAST_POWER:
                break
            power *= 8
    return worst


@entry
def fit_bands(
    table: SlotTable,
    rows: CenterRows,
    locus: Locus,
    window: Window,
    points: Points,
    work: Work,
    power: int,
    steps: int,
    goal: float,
) -> None:
    """Improves each row in place, for the widest band in which its mismatch is under the goal.

    A result is that half width. It is left 0 if the row fails in the given band, or in that which
    an earlier row reached. With a goal of 0 the band is as given, and the result is the cost.
    """
    trial = window.trial[0]
    for c in range(len(rows.centers)):
        center, room, floor = rows.centers[c], rows.rooms[c], rows.halves[c]
        _bound(table, rows.bounds, c)
        if not goal:
            _sample(locus, center, floor, window, points)
            slots, values, costs = rows.slots[c], rows.values[c], rows.results[c]
            descend(table, slots, values, points, power, steps, 0.01 / power, work, costs)
            continue
        for i in range(len(window.nodes), len(window.offsets)):
            window.offsets[i], window.states[i] = 1.0, 0
        for row in range(rows.slots.shape[1]):
            layout, x = rows.slots[c, row : row + 1], rows.values[c, row]
            half, good, bad = min(floor, room), 0.0, math.inf
            before, excess, slope = half, 0.0, 1.5
            for attempt in range(_TRIES):
                _copy(x, trial)
                worst = _fit(
                    table, layout, locus, center, half, goal, window, points, work, power, steps
                )
                if worst <= goal:
                    good = half
                    _copy(trial, x)
                else:
                    bad = half
                if not good or good >= room or bad <= good * RESOLUTION:
                    break
                new = math.log(min(max(worst / goal, 1e-30), 1e3))
                if attempt:
                    slope = (new - excess) / math.log(half / before)
                before, excess = half, new
                half = min(_next(half, excess, slope, good, bad), room)
            rows.results[c, row], floor = good, max(floor, good * RESOLUTION)
            if good >= room:
                break
