"""One number for a network, from its mismatch at every sample, with gradient and Hessian."""

import math

from synth.search.kernel import lossy, walks
from synth.search.kernel.batches import VectorBatch
from synth.search.kernel.data import Points, Work
from synth.search.kernel.jit import inner
from synth.search.kernel.lanes import (
    Blocks,
    Reals,
    any_of,
    everywhere,
    get,
    highest,
    maximum,
    put,
    put_where,
    real,
    total,
    where,
)

MEAN = 0  # as a `power`: the weighted sum of L, in place of a norm of the mismatch


@inner
def forward(batch: VectorBatch, x: Blocks, points: Points, work: Work) -> None:
    """Fills in the states and the mismatch."""
    if len(points.loss_terms):
        lossy.forward(batch, x, points, work)
    else:
        walks.forward(batch, x, points, work)


@inner
def _backward(batch: VectorBatch, points: Points, work: Work) -> None:
    if len(points.loss_terms):
        lossy.backward(batch, work.x, points, work)
    else:
        walks.backward(batch, work.x, points, work)


@inner
def _stiffness(power: int) -> float:
    """The penalty for a stop band that leaks rises with the norm, towards a hard limit."""
    return 0.02 * (power if power != MEAN else 16)


@inner
def _shortfall(floors: Blocks, i: int, work: Work) -> Reals:
    """Returns by how much L, the loss in nepers, is under its floor in a stop band."""
    floor = get(floors[i, 0])
    if not any_of(floor > 0):
        return everywhere(0)
    return where(floor > 0, maximum(0.0, floor - math.log1p(get(work.mismatch[i]))), 0.0)


@inner
def penalty(batch: VectorBatch, floors: Blocks, power: int, work: Work) -> Reals:
    """Returns a multiple of the mean square by which L falls short in the stop bands."""
    result = everywhere(0)
    if len(floors):
        for i in range(batch.first, batch.stop):
            short = _shortfall(floors, i, work)
            result = result + short * short * get(floors[i, 1])
        result = total(result, batch.span) * _stiffness(power)
    return result


@inner
def _press(batch: VectorBatch, floors: Blocks, power: int, cost: Reals, work: Work) -> None:
    """Gives the stop bands' samples the penalty's derivatives by L, over the whole cost."""
    if len(floors):
        for i in range(batch.first, batch.stop):
            short, share = _shortfall(floors, i, work), get(floors[i, 1])
            scale, own = 2 * _stiffness(power) * share / cost, get(work.moved[0]) & (share > 0)
            put_where(own, work.gain[i, 0], -scale * short)
            put_where(own, work.gain[i, 1], where(short > 0, scale, 0.0))


@inner
def _pull(batch: VectorBatch, floors: Blocks, j: int, work: Work) -> Reals:
    """The gradient by one value, without the penalty's share."""
    if not len(floors):
        return get(work.gradient[j])
    result = everywhere(0)
    for i in range(batch.first, batch.stop):
        term = get(work.gain[i, 0]) * get(work.slope[j, i])
        result = result + where(get(floors[i, 1]) > 0, 0.0, term)
    return total(result, batch.span)


@inner
def _raised(value: Reals, power: int) -> Reals:
    """Returns `value` to a power of two. The floor keeps clear of slow, subnormal numbers."""
    while power > 1:
        value = maximum(1e-30, value)
        value, power = value * value, power >> 1
    return value


@inner
def cost_of(batch: VectorBatch, points: Points, power: int, work: Work) -> Reals:
    """The norm of g/(1 - g), where g is weight times |Γ|²; or the weighted sum of L."""
    result, top = everywhere(0), everywhere(1e-300)
    if power == MEAN:
        for i in range(batch.first, batch.stop):
            result = result + get(points.weight[i]) * math.log1p(get(work.mismatch[i]))
        return total(result, batch.span)
    for i in range(batch.first, batch.stop):
        f, weight = get(work.mismatch[i]), get(points.weight[i])
        level = weight * f / (1 + (1 - weight) * f)
        put(work.level[i], level)
        top = maximum(level, top)
    top = highest(top, batch.span)
    for i in range(batch.first, batch.stop):
        result = result + _raised(get(work.level[i]) * (1 / top), power)
    result = total(result, batch.span)
    while power > 1:
        result, power = math.sqrt(result), power >> 1
    return where(top < 1e100, top * result, math.inf)


@inner
def _find_gains(
    batch: VectorBatch, points: Points, power: int, cost: Reals, norm: Reals, work: Work
) -> None:
    """Fills in the cost's first and second derivatives by each sample's L, over the cost."""
    moved, share, scale = get(work.moved[0]), norm / cost, 1 / norm
    for i in range(batch.first, batch.stop):
        weight = get(points.weight[i])
        put_where(moved, work.before[i], get(work.mismatch[i]))
        if power == MEAN:
            first, second = weight / cost, everywhere(0)
        else:
            # The chain rule from L through the level to the norm.
            f = maximum(get(work.mismatch[i]), 1e-34)
            rate = (1 + f) / (f * (1 + (1 - weight) * f))
            first = _raised(get(work.level[i]) * scale, power) * rate * share
            second = first * (1 + (power - 1 - 2 * (1 - weight) * f) * rate)
        put_where(moved, work.gain[i, 0], first)
        put_where(moved, work.gain[i, 1], second)
    _press(batch, points.stop_band_floor, power, cost, work)


@inner
def differentiate(
    batch: VectorBatch, points: Points, power: int, cost: Reals, overload: Reals, work: Work
) -> None:
    """The gradient and Hessian of the cost just computed, bar its `overload`, over that cost."""
    moved, own = get(work.moved[0]), work.pull
    norm = maximum(
        cost - overload - penalty(batch, points.stop_band_floor, power, work), 1e-14 * cost
    )
    _find_gains(batch, points, power, cost, norm, work)
    for j in range(batch.free):
        for k in range(j, batch.free):
            put(work.bends[j, k], 0.0)
    _backward(batch, points, work)
    spread = max(power - 1, 0) * cost / norm
    for j in range(batch.free):
        summed = everywhere(0)
        for i in range(batch.first, batch.stop):
            summed = summed + get(work.gain[i, 0]) * get(work.slope[j, i])
        put_where(moved, work.gradient[j], total(summed, batch.span))
        put_where(moved, own[j], _pull(batch, points.stop_band_floor, j, work))
        for k in range(j + 1):
            summed = get(work.bends[k, j])
            for i in range(batch.first, batch.stop):
                summed = summed + _curvature(k, j, i, work)
            found = total(summed, batch.span) - spread * get(own[j]) * get(own[k])
            put_where(moved, work.hessian[k, j], found)


@inner
def _curvature(near: int, far: int, i: int, work: Work) -> Reals:
    product = real(get(work.u[near, i]) * get(work.v[far, i]))
    return product + get(work.gained[near, i]) * get(work.slope[far, i])
