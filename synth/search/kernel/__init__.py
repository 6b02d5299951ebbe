"""The compiled inner loop.

Networks come as rows of slots and values, normalised as `synth.families.slots` describes.
"""

import math

from synth.arrays import Floats, Indices
from synth.families.slots import SlotTable
from synth.search.kernel.batches import assembled, for_batches
from synth.search.kernel.costs import MEAN, forward
from synth.search.kernel.data import Points, Work, workspace
from synth.search.kernel.descent import improve
from synth.search.kernel.draws import draw
from synth.search.kernel.jit import entry, zero
from synth.search.kernel.lanes import get, maximum, put, where
from synth.search.kernel.walks import passes

__all__ = ["MEAN", "Points", "Work", "descend", "draw", "evaluate", "for_batches", "workspace"]


@entry
def descend(
    table: SlotTable,
    slots: Indices,
    values: Floats,
    points: Points,
    power: int,
    steps: int,
    tolerance: float,
    work: Work,
    costs: Floats,
) -> None:
    """Levenberg-Marquardt on each row, in place and within the bounds. Fills in `costs`.

    With points `for_batches`, neighbouring rows of one layout descend together.
    """
    row = zero()
    while row < len(slots):
        batch = assembled(table, slots, values, row, points, work)
        put(work.cost[0], improve(batch, points, power, steps, tolerance, work))
        for lane in range(0, batch.rows * batch.span, batch.span):
            for k in range(batch.elements):
                for side in range(2):
                    values[row, k, side] = work.values[k, side, lane]
            costs[row] = work.costs[lane]
            row += 1


@entry
def evaluate(
    table: SlotTable,
    slots: Indices,
    values: Floats,
    points: Points,
    as_errors: bool,
    work: Work,
    result: Floats,
) -> None:
    """Fills in the mismatch, or the weighted |Γ|, by row and sample.

    The mismatch is 1e100 throughout for a row that blocks a band.
    """
    for row in range(len(slots)):
        batch = assembled(table, slots, values, row, points, work)
        is_open = passes(batch, work.x, points.edges)
        forward(batch, work.x, points, work)
        for block in range(batch.first, batch.stop):
            f = maximum(0.0, get(work.mismatch[block]))  # with loss, rounding can take it below
            f = where(is_open & (f < 1e100), f, 1e100)
            if as_errors:
                f = math.sqrt(get(points.weight[block]) * f / (1 + f))
            put(work.mismatch[block], f)
        for i in range(len(points.weights)):
            result[row, i] = work.mismatches[i]
