"""From continuous optima to rows of stock values, by a beam search.

The most sensitive value is fixed first, at each of the stock values near it, and the others move to
make up for that. So it follows a narrow valley much further than rounding would.
"""

import numpy as np

from synth.arrays import Floats, Indices
from synth.families.population import EMPTY, Population
from synth.families.slots import SlotTable
from synth.search import kernel
from synth.search.task import Task

# The optima to start from, the rows that are kept, and the steps that each value is tried at.
_BROAD, _NARROW = (48, 96, np.arange(-3, 3)), (24, 32, np.arange(-2, 2))
_NUDGE = 1.05
# The normalised stock values of each slot and side.
Grids = dict[tuple[int, int], Floats]


def beam_search(
    task: Task, parts: int, optima: Population, grids: Grids | None = None, is_narrow: bool = False
) -> Population:
    """Returns rows, best first, in which every value that comes from stock is a stock one.

    Given `grids`, which are some of the family's, it leaves the other values free. It `is_narrow`
    where its rows only start another search.
    """
    family = task.family
    kinds, stock_grids = len(family.slots), family.stock_grids if grids is None else grids
    table, points = _holding(family.slot_table), task.coarse_points(parts)
    roots, beam, near = _NARROW if is_narrow else _BROAD
    group = Population.joined([optima[: roots * task.effort]])
    if not stock_grids:
        return group
    order = _by_sensitivity(task, group, points, stock_grids)
    for depth in range(order.shape[1]):
        waiting = order[:, depth] >= 0
        parents = np.repeat(np.flatnonzero(waiting), near.size)
        children, (place, side) = group[parents], np.divmod(order[parents, depth], 2)
        at = np.arange(len(children)), place, side
        slot, values = children.slots[at[:2]] % kinds, children.values[at]
        for (own, own_side), grid in stock_grids.items():
            rows = (slot == own) & (side == own_side)
            steps = np.searchsorted(grid, values[rows]) + np.resize(near, len(values))[rows]
            values[rows] = grid[np.clip(steps, 0, grid.size - 1)]
        children.values[at] = values
        children.slots[at[:2]] += kinds << side
        group = Population.joined([children, group[~waiting]])
        order = np.vstack((order[parents], order[~waiting]))
        costs = task.descend(group, points, 32, 12, 1e-3, table)
        # Rows that have met on the way cost the same.
        best = np.unique(np.round(np.log(costs + 1e-300), 5), return_index=True)[1]
        best = best[np.isfinite(costs[best])][: beam * task.effort]
        group, order = group[best], order[best]
    return Population(np.where(group.slots == EMPTY, EMPTY, group.slots % kinds), group.values)


def _holding(table: SlotTable) -> SlotTable:
    """The table four times over: as it is, then with the first, the second and both values held."""
    held = np.repeat([[0, 0], [1, 0], [0, 1], [1, 1]], len(table.shape), axis=0)
    low, high = (np.tile(ends, (4, 1)) for ends in (table.low, table.high))
    shape, terms, mount_abcd = (
        np.tile(each, 4) for each in (table.shape, table.terms, table.mount_abcd)
    )
    return SlotTable(
        shape, np.tile(table.shunt, 4), low, np.where(held, low, high), terms, mount_abcd
    )


def _by_sensitivity(task: Task, group: Population, points: kernel.Points, grids: Grids) -> Indices:
    """Returns each row's stock values, most sensitive first, as 2 * place + side; then -1."""
    stocked = np.zeros((len(task.family.slots) + 1, 2), dtype=np.bool_)
    for key in grids:
        stocked[key] = True
    rise: Floats = np.zeros((len(group), 2 * group.width))
    wanted = stocked[group.slots].reshape(rise.shape)
    has_choice = (wanted.sum(axis=1) > 1).any()
    for index in np.flatnonzero(wanted.any(axis=0) & has_choice).tolist():
        for factor in (_NUDGE, 1 / _NUDGE):
            nudged = Population.joined([group])
            nudged.values[:, index // 2, index % 2] *= factor
            rise[:, index] += task.descend(nudged, points, 4, 0, 0.0)
    order = np.argsort(np.where(wanted, -rise, np.inf), axis=1, kind="stable")
    order = np.where(np.take_along_axis(wanted, order, axis=1), order, -1)
    return np.asarray(order[:, : wanted.sum(axis=1).max(initial=0)])
