"""Levenberg-Marquardt for a batch. Its networks go in step, and one that has finished waits."""

import math

from synth.families.slots import TRAP
from synth.search.kernel.batches import VectorBatch
from synth.search.kernel.costs import MEAN, cost_of, differentiate, forward, penalty
from synth.search.kernel.data import Points, Work
from synth.search.kernel.jit import inner
from synth.search.kernel.lanes import (
    Blocks,
    Mask,
    Reals,
    any_of,
    everywhere,
    get,
    maximum,
    put,
    put_where,
    where,
)
from synth.search.kernel.limits import add_slopes, overload
from synth.search.kernel.steps import correct, factorise, pin, propose, solve, tie
from synth.search.kernel.walks import passes

# A step is good if it saves this share of what it promised.
_GOOD = 0.7
_MOST_DAMPING = 1e40


@inner
def _copy(batch: VectorBatch, wanted: Mask, source: Blocks, target: Blocks) -> None:
    for k in range(batch.elements):
        for side in range(2):
            put_where(wanted, target[k, side], get(source[k, side]))


@inner
def _tried(
    batch: VectorBatch, points: Points, power: int, poor: Reals, work: Work
) -> tuple[Reals, Reals]:
    """The trial's cost, and the overload in it. A cost from `poor` up gets one correction."""
    while True:
        forward(batch, work.trial, points, work)
        over = overload(batch, work.trial, points, points.limits, power, work)
        cost = cost_of(batch, points, power, work) + penalty(
            batch, points.stop_band_floor, power, work
        )
        cost = where(passes(batch, work.trial, points.edges), cost + over, math.inf)
        is_poor = (poor <= cost) & (cost < math.inf)
        if not any_of(is_poor):
            return cost, over
        correct(batch, power, work)
        propose(batch, is_poor, work)
        poor = everywhere(math.inf)


@inner
def _next_step(batch: VectorBatch, active: Mask, damping: Reals, work: Work) -> Reals:
    """Solves for it, and returns the damping that this took."""
    pin(batch, work)
    may_tie = True
    while True:
        failed = active & ~factorise(batch.free, damping, work) & (damping < _MOST_DAMPING)
        if any_of(failed):
            damping = where(failed, 4 * damping, damping)
            continue
        solve(batch.free, work.gradient, work)
        if not (may_tie and any_of(active & tie(batch, work))):
            return damping
        may_tie = False


@inner
def improve(
    batch: VectorBatch, points: Points, power: int, steps: int, tolerance: float, work: Work
) -> Reals:
    """Moves `work.x` downhill within the bounds, and returns its cost."""
    # Lumped parts on a low norm gain nothing from a correction.
    is_line = batch.elements > 0 and batch.table.shape[batch.slots[0]] > TRAP
    is_curved = power > 4 or (power != MEAN and is_line)
    active, damping = everywhere(True), everywhere(1)
    cost = promise = poor = everywhere(math.inf)
    _copy(batch, active, work.x, work.trial)
    for step in range(steps + 1):
        new, over = _tried(batch, points, power, poor, work)
        moved = active & (new < cost)
        quality = where(step > 0, (1 - new / cost) / promise, 0.5)
        eased = damping * where(quality > _GOOD, 0.25, where(quality < 0.25, 2.0, 0.8))
        damping = where(moved, maximum(1e-12, eased), where(active, 5 * damping, damping))
        cost = where(moved, new, cost)
        _copy(batch, moved, work.trial, work.x)
        active = active & (cost > 1e-30) & (cost < math.inf)
        if step == steps or not any_of(active):
            break
        if any_of(moved):
            put(work.moved[0], moved)
            differentiate(batch, points, power, cost, over, work)
            if any_of(moved & (over > 0)):
                add_slopes(batch, points, points.limits, power, cost, work)
        damping = _next_step(batch, active, damping, work)
        promise = propose(batch, active, work)
        # Heavy damping makes any step look small, so it must be smaller still to stop.
        is_done = promise < tolerance * where(damping < 0.01, 1.0, 1e-3)
        active = active & ~is_done & (damping < _MOST_DAMPING)
        if not any_of(active):
            break
        poor = where(active & everywhere(is_curved), cost * (1 - _GOOD * promise), math.inf)
    return cost
