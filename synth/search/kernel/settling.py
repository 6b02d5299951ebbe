"""Moves the trimmed values of networks of real parts to their minimax.

It is Levenberg-Marquardt on the logarithm of a rising norm, with penalties for stop bands and
ratings. One lane holds the network, and each other lane the same with one value nudged. Unlike
`descent` it can seek the least reflection of a lossy network, and change a coil's winding.
"""

import math
from typing import NamedTuple

from synth.arrays import Floats, Indices
from synth.search.kernel.builds import HIGH, LOW, VALUE, Networks, Parts, walk, waves
from synth.search.kernel.bundles import bundled
from synth.search.kernel.jit import called, entry, inner, zero
from synth.search.kernel.lanes import WIDTH, Blocks, imag, maximum, put, real, square

MOST_FREE = WIDTH - 1
# The figures of a sample: its level, the two parts of its reflected wave, and its share of a limit.
_LEVEL, _REAL, _IMAGINARY, _EXCESS = range(4)
FIGURES = 4
_NUDGE = 1e-6
# Limits are aimed at from so far inside, in nepers, so that a finer sweep finds them kept.
_MARGIN = 3e-3
_POWERS, _STEPS, _REWINDINGS = (8, 64, 512), 24, 3
# The factor by which a value may move at the last, so that its winding can still be trimmed to it.
_LAST_MOVE = 1.05
_LEAST_LEVEL, _LONGEST = 1e-9, 0.3


@bundled
class Stock(NamedTuple):
    """The values of the parts' first rows, and the rows that each place may change to.

    Within a place's span the values rise. An empty span keeps the part that it has.
    """

    values: Floats
    spans: Indices


@bundled
class Scratch(NamedTuple):
    inverses: Blocks
    inverse_lanes: Floats  # the same memory
    figures: Blocks  # by sample
    figure_lanes: Floats  # the same memory
    places: Indices  # of the free values
    vectors: Floats  # the values, a trial, the gradient, one sample's slopes, and the step
    matrices: Floats  # the Hessian, and its damped copy


@inner
def _raised(value: float, power: int) -> float:
    """Returns `value` to a power of two."""
    while power > 1:
        value, power = value * value if value > 1e-30 else 0.0, power >> 1
    return value


@inner
def _walk_all(table: Parts, networks: Networks, n: int, free: int, work: Scratch) -> None:
    """Fills in every sample's figures for the trial."""
    for j in range(free):
        for lane in range(WIDTH):
            nudge = _NUDGE if lane == j + 1 else 0.0
            work.inverse_lanes[work.places[j], lane] = (1 - nudge) / work.vectors[1, j]
    for i in range(table.samples):
        v, c, stress = walk(table, networks, n, networks.sizes[n], i, work.inverses)
        incident, b = waves(table, i, v, c)
        useful = 1 + 0 * incident if table.counts_heat else incident - square(b)
        weight, mismatch = table.weight[i], maximum(incident / useful - 1, 0.0)
        scale = weight / (1 + (1 - weight) * mismatch)
        wave = b * math.sqrt(scale / useful)
        put(work.figures[i, _LEVEL], scale * mismatch + _LEAST_LEVEL)
        put(work.figures[i, _REAL], real(wave))
        put(work.figures[i, _IMAGINARY], imag(wave))
        put(work.figures[i, _EXCESS], maximum(stress, table.floor[i]) / incident)


@called
def _add(free: int, lanes: Floats, along: float, bend: float, work: Scratch) -> None:
    """Adds a figure's slopes to the gradient and their products to the Hessian, times these."""
    slopes = work.vectors[3]
    for j in range(free):
        slopes[j] = (lanes[j + 1] - lanes[0]) * (1 / _NUDGE)
        work.vectors[2, j] += along * slopes[j]
        for k in range(j + 1):
            work.matrices[0, j, k] += bend * slopes[j] * slopes[k]


@inner
def _cost(table: Parts, power: int, free: int, most: float, work: Scratch) -> float:
    """Returns the trial's cost. If that is under `most`, it fills in the gradient and Hessian."""
    figures, top, total, penalty = work.figure_lanes, 0.0, 0.0, 0.0
    for i in range(table.samples):
        top = max(top, figures[i, _LEVEL, 0])
    for i in range(table.samples):
        total += _raised(figures[i, _LEVEL, 0] / top, power)
        if figures[i, _EXCESS, 0] > 1 - _MARGIN:
            penalty += math.log(figures[i, _EXCESS, 0] / (1 - _MARGIN)) ** 2.0
    cost = math.log(top) + math.log(total) / power + 4.0 * power * penalty
    if not cost < most:
        return math.inf
    for j in range(free):
        work.vectors[2, j] = 0
        for k in range(free):
            work.matrices[0, j, k] = 0
    for i in range(table.samples):
        level = figures[i, _LEVEL, 0]
        share = _raised(level / top, power) / total
        if share > 1e-9:
            _add(free, figures[i, _LEVEL], share / level, power * share / (level * level), work)
            _add(free, figures[i, _REAL], 0.0, 2 * share / level, work)
            _add(free, figures[i, _IMAGINARY], 0.0, 2 * share / level, work)
    for j in range(free):
        for k in range(j + 1):
            work.matrices[0, j, k] -= power * work.vectors[2, j] * work.vectors[2, k]
    for i in range(table.samples):
        excess = figures[i, _EXCESS, 0]
        if excess > 1 - _MARGIN:
            gain, over = 8.0 * power / excess, math.log(excess / (1 - _MARGIN))
            _add(free, figures[i, _EXCESS], gain * over, gain / excess, work)
    return cost


@inner
def _propose(numbers: Floats, free: int, damping: float, work: Scratch) -> float:
    """Puts a damped Newton step in the trial, and returns the fall in cost that it promises."""
    values, gradient, step, own = (
        work.vectors[0],
        work.vectors[2],
        work.vectors[4],
        work.matrices[1],
    )
    for j in range(free):
        for k in range(j + 1):
            own[j, k] = own[k, j] = work.matrices[0, j, k]
        is_held = values[j] == numbers[work.places[j], LOW if gradient[j] > 0 else HIGH]
        own[j, j] += 1e30 if is_held else damping
        step[j] = -gradient[j]
    for j in range(free):  # Gauss-Jordan; the matrix is positive definite
        for k in range(free):
            factor = own[k, j] / own[j, j] if k != j else 0.0
            step[k] -= factor * step[j]
            for m in range(j, free):
                own[k, m] -= factor * own[j, m]
    promise, longest = 0.0, _LONGEST
    for j in range(free):
        step[j] /= own[j, j]
        promise, longest = promise - 0.5 * step[j] * gradient[j], max(longest, abs(step[j]))
    for j in range(free):
        place, moved = work.places[j], values[j] * math.exp(step[j] * _LONGEST / longest)
        work.vectors[1, j] = min(max(moved, numbers[place, LOW]), numbers[place, HIGH])
    return promise


@inner
def _minimise(
    table: Parts, networks: Networks, n: int, free: int, power: int, work: Scratch
) -> None:
    cost, damping = math.inf, 1.0
    for j in range(free):
        work.vectors[1, j] = work.vectors[0, j]
    for _ in range(_STEPS):
        _walk_all(table, networks, n, free, work)
        new = _cost(table, power, free, cost, work)
        if new < cost:
            cost, damping = new, damping / 4
            for j in range(free):
                work.vectors[0, j] = work.vectors[1, j]
        else:
            damping = 8 * damping + 1
        if not (
            cost < math.inf and _propose(networks.numbers[n], free, damping, work) > 0.02 / power
        ):
            return


@inner
def _rewind(stock: Stock, networks: Networks, n: int, free: int, work: Scratch) -> bool:
    """Gives each free place the stock part nearest its value. Tells whether any changed."""
    has_changed = False
    for j in range(free):
        k = work.places[j]
        part, stop = stock.spans[n, k, 0], stock.spans[n, k, 1]
        value = work.vectors[0, j]
        while part + 1 < stop and stock.values[part] * stock.values[part + 1] < value * value:
            part += 1
        if part < stop and part != networks.parts[n, k]:
            networks.parts[n, k], has_changed = part, True
    return has_changed


@entry
def settle(table: Parts, stock: Stock, networks: Networks, work: Scratch) -> None:
    """Improves each network in place. The first `MOST_FREE` values that have a range may move."""
    for n in range(len(networks.sizes)):
        numbers, free = networks.numbers[n], zero()
        for k in range(networks.sizes[n]):
            put(work.inverses[k], 1 / numbers[k, VALUE])
            if numbers[k, LOW] < numbers[k, HIGH] and free < MOST_FREE:
                work.places[free] = k
                work.vectors[0, free] = min(
                    max(numbers[k, VALUE], numbers[k, LOW]), numbers[k, HIGH]
                )
                free += 1
        last = len(_POWERS) - 1
        for stage in range(last + _REWINDINGS if free else 0):
            has_changed = _rewind(stock, networks, n, free, work)
            if stage > last and not has_changed:
                break
            for j in range(free if stage > last else 0):
                own, value = numbers[work.places[j]], work.vectors[0, j]
                own[LOW], own[HIGH] = (
                    max(own[LOW], value / _LAST_MOVE),
                    min(own[HIGH], value * _LAST_MOVE),
                )
            _minimise(table, networks, n, free, _POWERS[min(stage, last)], work)
        for j in range(free):
            numbers[work.places[j], VALUE] = work.vectors[0, j]
