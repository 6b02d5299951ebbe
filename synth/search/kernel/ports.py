"""The joint descent of several branches on one antenna.

With Γ the reflections that the terminals see, H = (I - SΓ)⁻¹S gives the waves that leave the
antenna for a wave sent into each terminal, and I + ΓH those that enter it. A change in one branch
changes H by H dΓ H, so one solution gives every slope. Each branch's own are by differences.
"""

import math
from typing import NamedTuple

import numpy as np

from synth.arrays import Complexes, Flags, Floats, Indices
from synth.search.kernel.branches import inverse, overload, square, termination
from synth.search.kernel.bundles import bundled
from synth.search.kernel.jit import called, entry, inner, zero

# What a target is of. A reflection and an efficiency may each be a loss, or have a ceiling.
EFFICIENCY, REFLECTION, COUPLING, STRESS = range(4)
QUANTITY, IS_LOSS, DRIVEN, OTHER = range(4)
_NUDGE = 1e-7
_LEAST_LOSS = 0.01  # nepers; it keeps the logarithm of a perfect match smooth
# A softer penalty would leave a row at a perfect match, where no ceiling has a slope to follow.
_SOFTEST = 8.0
_LONGEST = 0.25  # radians, of a step in any variable


@bundled
class LayoutTable(NamedTuple):
    """The branches' layouts, which rows name by their index.

    Attributes:
        entries: By layout and setting, as `branches` describes.
        bounds: By layout and variable, its least and most: of its logarithm, unless `is_length`.
        sizes: How many variables each layout has.
        columns: The entries' coefficients, by point.
    """

    entries: Indices
    bounds: Floats
    is_length: Flags
    sizes: Indices
    columns: Complexes


@bundled
class Targets(NamedTuple):
    """What is asked at each point, which is one frequency in one state and one setting.

    Attributes:
        sought: The form of the power that an efficiency is of.
        ends: By point and branch, as `termination` takes it.
        first: Where each point's targets begin.
        kinds: By target, the four numbers from `QUANTITY` on.
        levels: By target, the squared weight of a loss, or a ceiling on a share of the power.
        ratings: By driven branch, as `overload` takes them.
        others: What each other port's loss counts for, beside the worst port's.
        is_mean: Whether losses are added up by their levels, and no worst is taken.
        leaders: By branch, that whose values it must keep equal to; or else itself.
    """

    s: Complexes
    sought: Complexes
    ends: Complexes
    setting: Indices
    first: Indices
    kinds: Indices
    levels: Floats
    ratings: Floats
    others: float
    is_mean: bool
    leaders: Indices


@bundled
class Scratch(NamedTuple):
    """One thread's arrays. `own` and `slopes` hold Γ, the wave passed and the mismatch."""

    values: Floats
    nudged: Floats
    owners: Indices
    own: Complexes
    slopes: Complexes
    matrix: Complexes
    weights: Complexes
    figures: Floats
    jacobian: Floats
    by_port: Floats
    vectors: Floats
    hessian: Floats


def scratch_for(table: LayoutTable, targets: Targets) -> Scratch:
    branches, width = targets.s.shape[1], table.bounds.shape[1]
    most = branches * width
    return Scratch(
        values=np.empty((branches, width)),
        nudged=np.empty(most),
        owners=np.empty((most, 2), dtype=np.intp),
        own=np.empty((branches, 3), dtype=complex),
        slopes=np.empty((most, 3), dtype=complex),
        matrix=np.empty((branches, 2 * branches), dtype=complex),
        weights=np.empty((2, branches), dtype=complex),
        figures=np.empty(len(targets.levels)),
        jacobian=np.empty((len(targets.levels), most)),
        by_port=np.empty((2, branches)),
        vectors=np.empty((6, most)),
        hessian=np.empty((most, most)),
    )


@inner
def _decoded(table: LayoutTable, layout: int, variable: int, angle: float) -> float:
    """A variable is the sine of an angle, so that no step can take it beyond its bounds."""
    low, high = table.bounds[layout, variable, 0], table.bounds[layout, variable, 1]
    x = (low + high + (high - low) * math.sin(angle)) / 2
    return x if table.is_length[layout, variable] else math.exp(x)


@inner
def _terminate(
    table: LayoutTable, layout: int, targets: Targets, j: int, k: int, work: Scratch
) -> tuple[complex, complex, complex]:
    entries = table.entries[layout, targets.setting[j]]
    return termination(entries, table.columns[j], work.values[k], targets.ends[j, k])


@called
def _solve(table: LayoutTable, layouts: Indices, targets: Targets, j: int, work: Scratch) -> None:
    """Fills in each branch's termination, and H as the right half of the matrix."""
    count, matrix, s = len(layouts), work.matrix, targets.s[j]
    for k in range(count):
        work.own[k, 0], work.own[k, 1], work.own[k, 2] = _terminate(
            table, layouts[k], targets, j, k, work
        )
        for i in range(count):
            matrix[i, k], matrix[i, count + k] = (i == k) - s[i, k] * work.own[k, 0], s[i, k]
    # With passive S and Γ the Hermitian part is not negative, so no pivot need be sought.
    for k in range(count):
        below = inverse(matrix[k, k] + 1e-13)
        for column in range(k + 1, 2 * count):
            matrix[k, column] *= below
        for i in range(count):
            factor = matrix[i, k]
            for column in range(k + 1 if i != k else 2 * count, 2 * count):
                matrix[i, column] -= factor * matrix[k, column]


@called
def _stress(
    table: LayoutTable, layouts: Indices, targets: Targets, j: int, p: int, work: Scratch
) -> float:
    count, total = len(layouts), 0.0
    _solve(table, layouts, targets, j, work)
    for k in range(count):
        b = work.matrix[k, count + p] * work.own[p, 1]
        a = work.own[k, 0] * b + (work.own[p, 1] if k == p else 0j)
        entries = table.entries[layouts[k], targets.setting[j]]
        total += overload(
            entries, table.columns[j], work.values[k], a + b, a - b, targets.ratings[p]
        )
    return math.sqrt(total)


@called
def _power(targets: Targets, j: int, i: int, size: int, work: Scratch) -> float:
    """Returns a target's share of the power, and puts its slopes in its row of the Jacobian."""
    quantity, p, q = targets.kinds[i, QUANTITY], targets.kinds[i, DRIVEN], targets.kinds[i, OTHER]
    count, own, h, weights = len(work.own), work.own, work.matrix, work.weights
    if quantity == EFFICIENCY:
        total = 0.0
        for k in range(count):
            weights[0, k] = (k == p) + own[k, 0] * h[k, count + p]
        for k in range(count):
            y = 0j
            for other in range(count):
                y += targets.sought[j, k, other] * weights[0, other]
            weights[1, k] = y.conjugate()
            total += (weights[1, k] * weights[0, k]).real
        for k in range(count):
            y = weights[1, k]
            for other in range(count):
                y += weights[1, other] * own[other, 0] * h[other, count + k]
            weights[0, k] = square(own[p, 1]) * y * h[k, count + p]
        power, wave = square(own[p, 1]) * total, 0j
        at_p, at_q = total * own[p, 1].conjugate(), 0j
    else:
        wave = own[q, 1] * own[p, 1] * h[q, count + p] + (
            own[p, 2] if quantity == REFLECTION else 0j
        )
        power, wave = square(wave), wave.conjugate()
        for k in range(count):
            weights[0, k] = wave * own[q, 1] * own[p, 1] * h[q, count + k] * h[k, count + p]
        at_p, at_q = wave * own[q, 1] * h[q, count + p], wave * own[p, 1] * h[q, count + p]
    for v in range(size):
        k = work.owners[v, 0]
        change = weights[0, k] * work.slopes[v, 0]
        change += ((at_p if k == p else 0j) + (at_q if k == q else 0j)) * work.slopes[v, 1]
        if k == p and quantity == REFLECTION:
            change += wave * work.slopes[v, 2]
        work.jacobian[i, v] = 2 * change.real
    return power


@called
def _figure(targets: Targets, j: int, i: int, size: int, work: Scratch) -> None:
    """Fills in a target's nepers of loss, or those by which it is over its ceiling; and slopes."""
    power, level = _power(targets, j, i, size, work), targets.levels[i]
    if targets.kinds[i, IS_LOSS]:
        sign = -1.0 if targets.kinds[i, QUANTITY] == REFLECTION else 1.0
        weight = 1.0 if targets.is_mean else level
        passed = max(1 - weight + weight * (power if sign > 0 else 1 - power), 1e-14)
        work.figures[i], scale = max(-math.log(passed), 0.0), -sign * weight / passed
    else:
        work.figures[i] = math.log(max(power / level, 1.0))
        scale = 1 / power if power > level else 0.0
    for v in range(size):
        work.jacobian[i, v] *= scale


@called
def _evaluate(
    table: LayoutTable, layouts: Indices, targets: Targets, size: int, work: Scratch
) -> None:
    """Fills in every target's figure, with its slopes in the first `size` variables."""
    for j in range(len(targets.setting)):
        _solve(table, layouts, targets, j, work)
        for v in range(size):
            k, own = work.owners[v, 0], work.owners[v, 1]
            value, work.values[k, own] = work.values[k, own], work.nudged[v]
            moved, work.values[k, own] = _terminate(table, layouts[k], targets, j, k, work), value
            for part in range(3):
                work.slopes[v, part] = (moved[part] - work.own[k, part]) * (1 / _NUDGE)
        for i in range(targets.first[j], targets.first[j + 1]):
            if targets.kinds[i, QUANTITY] != STRESS:
                _figure(targets, j, i, size, work)
                continue
            # These come last, since each solves the antenna again: first as it is, then nudged.
            for v in range(-1, size):
                k, own = work.owners[max(v, 0), 0], work.owners[max(v, 0), 1]
                if v >= 0 and not work.figures[i]:
                    work.jacobian[i, v] = 0
                    continue
                value = work.values[k, own] if v >= 0 else 0.0
                if v >= 0:
                    work.values[k, own] = work.nudged[v]
                stress = _stress(table, layouts, targets, j, targets.kinds[i, DRIVEN], work)
                if v >= 0:
                    work.values[k, own], work.jacobian[i, v] = (
                        value,
                        (stress - work.figures[i]) / _NUDGE,
                    )
                else:
                    work.figures[i] = stress


@called
def _by_port(targets: Targets, work: Scratch) -> float:
    """Fills in each port's worst or mean loss, and returns the most that a ceiling is passed."""
    tops, over = work.by_port[0], 0.0
    for p in range(len(tops)):
        tops[p] = 0
    for i in range(len(targets.levels)):
        p, figure = targets.kinds[i, DRIVEN], work.figures[i]
        if not targets.kinds[i, IS_LOSS]:
            over = max(over, figure)
        elif targets.is_mean:
            tops[p] += targets.levels[i] * figure
        else:
            tops[p] = max(tops[p], figure)
    return over


@called
def _cost(targets: Targets, power: float, size: int, slopes: Floats, work: Scratch) -> float:
    """Returns the logarithm of a norm of the losses, plus penalties. Fills in its slopes."""
    _by_port(targets, work)
    tops, norms, count = work.by_port[0], work.by_port[1], len(work.own)
    for p in range(count):
        norms[p] = 0
    for i in range(len(targets.levels)):
        if targets.kinds[i, IS_LOSS] and not targets.is_mean:
            p = targets.kinds[i, DRIVEN]
            norms[p] += (work.figures[i] / (tops[p] + 1e-300)) ** power
    top, added, whole = 0.0, 0.0, 0.0
    for p in range(count):
        norms[p] = tops[p] * (1 if targets.is_mean else norms[p] ** (1 / power)) + 1e-300
        top, added = max(top, norms[p]), added + norms[p]
    for p in range(count):
        whole += (norms[p] / top) ** power
    whole, share = top * whole ** (1 / power), 1.0 if targets.is_mean else targets.others
    total = (1 - share) * whole + share * added + _LEAST_LOSS
    cost, stiffness = math.log(total), max(power / 8, _SOFTEST)
    for v in range(size):
        slopes[v] = 0
    for i in range(len(targets.levels)):
        p, figure = targets.kinds[i, DRIVEN], work.figures[i]
        if not targets.kinds[i, IS_LOSS]:
            cost, weight = cost + stiffness * figure**2, 2 * stiffness * figure
        elif targets.is_mean:
            weight = targets.levels[i] / total
        else:
            of_port = (1 - share) * (norms[p] / whole) ** (power - 1) + share
            weight = of_port * (figure / norms[p]) ** (power - 1) / total
        for v in range(size if weight > 1e-12 else 0):
            slopes[v] += weight * work.jacobian[i, v]
    # Twins start alike, so with one slope between them they stay so.
    for v in range(size):
        leader = targets.leaders[work.owners[v, 0]]
        for w in range(v if leader != work.owners[v, 0] else 0):
            if work.owners[w, 0] == leader and work.owners[w, 1] == work.owners[v, 1]:
                slopes[v] = slopes[w]
    return cost


@called
def _set(table: LayoutTable, layouts: Indices, angles: Floats, size: int, work: Scratch) -> None:
    for v in range(size):
        k, own = work.owners[v, 0], work.owners[v, 1]
        work.values[k, own] = _decoded(table, layouts[k], own, angles[v])
        work.nudged[v] = _decoded(table, layouts[k], own, angles[v] + _NUDGE)


@called
def _learn(
    hessian: Floats, step: Floats, change: Floats, spare: Floats, size: int, updates: int
) -> bool:
    """Makes Broyden, Fletcher, Goldfarb and Shanno's update of an inverse Hessian, if it can."""
    along, curved = 0.0, 0.0
    for v in range(size):
        along += step[v] * change[v]
        curved += change[v] * change[v]
    if not along > 1e-14 * curved:
        return False
    for v in range(0 if updates else size):
        hessian[v, v] = along / curved
    curved = 0.0
    for v in range(size):
        spare[v] = 0
        for w in range(size):
            spare[v] += hessian[v, w] * change[w]
        curved += change[v] * spare[v]
    for v in range(size):
        for w in range(size):
            both = (
                (1 + curved / along) * step[v] * step[w] - spare[v] * step[w] - step[v] * spare[w]
            )
            hessian[v, w] += both / along
    return True


@called
def _minimise(
    table: LayoutTable,
    layouts: Indices,
    targets: Targets,
    powers: Floats,
    steps: int,
    tolerance: float,
    size: int,
    work: Scratch,
) -> None:
    """Moves the first of the scratch vectors, which holds the angles, down each norm in turn."""
    angles, slopes, step = work.vectors[0], work.vectors[1], work.vectors[2]
    trial, new, spare = work.vectors[3], work.vectors[4], work.vectors[5]
    for v in range(size):
        for w in range(size):
            work.hessian[v, w] = v == w
    updates = zero()
    for power in powers:
        cost, expected, length, calm = math.inf, 0.0, 0.0, 0
        for v in range(size):
            step[v] = 0
        # Each pass is one trial: of the start, of a new step, or of a step that was cut back.
        for _ in range(steps):
            for v in range(size):
                trial[v] = angles[v] + length * step[v]
            _set(table, layouts, trial, size, work)
            _evaluate(table, layouts, targets, size, work)
            found = _cost(targets, power, size, new, work)
            if not found <= cost + 1e-4 * length * expected:
                shorter = -0.5 * length * expected / (found - cost - length * expected)
                length *= min(shorter, 0.5) if shorter > 0.1 else 0.1
                if not length * expected < -1e-3 * tolerance:
                    break
                continue
            for v in range(size):
                angles[v], step[v] = trial[v], length * step[v]
                trial[v], slopes[v] = new[v] - slopes[v], new[v]
            if cost < math.inf and _learn(work.hessian, step, trial, spare, size, updates):
                updates += 1
            calm, cost, expected, longest = (
                calm + 1 if cost - found < tolerance else 0,
                found,
                0.0,
                0.0,
            )
            for v in range(size):
                step[v] = 0
                for w in range(size):
                    step[v] -= work.hessian[v, w] * slopes[w]
                expected, longest = expected + step[v] * slopes[v], max(longest, abs(step[v]))
            if calm >= 3 or not expected < 0:
                break
            length = min(1.0, _LONGEST / longest)


@entry
def descend_jointly(
    table: LayoutTable,
    layouts: Indices,
    values: Floats,
    targets: Targets,
    powers: Floats,
    steps: int,
    tolerance: float,
    work: Scratch,
    figures: Floats,
) -> None:
    """Improves each row's values in place, by quasi-Newton steps on norms of rising `powers`.

    A row of `figures` gets each branch's nepers of loss, and then those by which the row is over
    its worst ceiling.
    """
    for row in range(len(layouts)):
        size, angles = zero(), work.vectors[0]
        for k in range(layouts.shape[1]):
            layout = layouts[row, k]
            for own in range(table.sizes[layout]):
                low, high = table.bounds[layout, own, 0], table.bounds[layout, own, 1]
                x = work.values[k, own] = values[row, k, own]
                x = x if table.is_length[layout, own] else math.log(x)
                if high > low and len(powers):
                    # On a bound, the sine would have no slope to leave by.
                    angles[size] = math.asin(
                        min(max((2 * x - low - high) / (high - low), -0.9999), 0.9999)
                    )
                    work.owners[size, 0], work.owners[size, 1], size = k, own, size + 1
        if size:
            _minimise(table, layouts[row], targets, powers, steps, tolerance, size, work)
            _set(table, layouts[row], angles, size, work)
        _evaluate(table, layouts[row], targets, zero(), work)
        figures[row, -1] = _by_port(targets, work)
        for k in range(layouts.shape[1]):
            figures[row, k] = work.by_port[0, k]
            for own in range(table.sizes[layouts[row, k]]):
                values[row, k, own] = work.values[k, own]
