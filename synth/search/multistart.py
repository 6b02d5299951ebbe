"""The global search: many descents on a few frequencies, then on variations of the best."""

from dataclasses import replace

import numpy as np

from synth.arrays import Floats, Indices
from synth.families.family import StageSchedule
from synth.families.population import Population, hashed
from synth.families.slots import TRAP, SlotTable
from synth.search import kernel
from synth.search.task import Task

# The rows of one part fewer that grow, as a multiple of a level's scale.
_PARENTS = 2
# A cost this low is an exact match.
_EXACT = 1e-25

_StagePoints = tuple[kernel.Points, kernel.Points]


def multistart(
    task: Task,
    parts: int,
    parents: Population,
    rng: np.random.Generator,
    known: Population | None = None,
    share: float = 1.0,
) -> Population:
    """Returns distinct local optima of this many parts, best first.

    `parents` have one part fewer, and `known` are the optima of a like task. Only a `share` of
    the family's random starts are tried.
    """
    family, schedule = task.family, task.family.schedule(parts)
    points = _stage_points(task, parts, schedule.samples)
    fresh = Population.joined(family.fresh(parts, rng) for _ in range(task.effort))
    if share < 1:
        fresh = fresh[rng.random(len(fresh)) < share]
    if not len(fresh):
        return fresh
    # The family's own count of starts says how hard this size is; all else is in proportion.
    scale = max(len(fresh) // 48, 4)
    starts = [fresh, family.closed_forms(task.problem, parts)]
    if known:
        starts.append(known[: scale * schedule.parents])
    if len(parents):
        starts.append(family.grown(parents[: scale * _PARENTS], rng))
    if task.is_limited:
        starts.append(family.split(parts, parents[: scale * _PARENTS], rng))
    optima, costs = _screened(task, Population.joined(starts), points, schedule, rng)
    for generation in range(family.generations(parts)):
        if not len(optima) or costs[0] < _EXACT:
            break
        favoured = rng.random(scale * schedule.children) ** 2
        picks = (favoured * min(len(optima), scale * schedule.parents)).astype(np.intp)
        cut = int(len(picks) * schedule.redrawn)
        redrawn = optima[picks[:cut]]
        redrawn.values[rng.random(redrawn.slots.shape) < 2 / parts] = np.nan
        children = Population.joined([redrawn, family.varied(optima[picks[cut:]], rng)])
        # A screening on the lowest norm has other basins, whose optima a higher one misses.
        varied = schedule if generation % 2 else replace(schedule, powers=(1, *schedule.powers[1:]))
        better, new = _screened(task, children, points, varied, rng)
        optima, costs = _distinct(
            family.slot_table, Population.joined([optima, better]), np.append(costs, new)
        )
    return optima


def refit(task: Task, parts: int, group: Population, rng: np.random.Generator) -> Population:
    """Copies of the rows, moved to this task's nearest optima, best first."""
    points = task.coarse_points(parts)
    return _screened(task, group, (points, points), StageSchedule(), rng)[0]


def moved(task: Task, parts: int, optima: Population, rng: np.random.Generator) -> Population:
    """Returns the optima of a like task at this one's, best first, and drops only repeats."""
    group = task.drawn(optima.compacted(), rng)
    costs = task.descend(
        group, task.coarse_points(parts), task.family.schedule(parts).powers[-1], 40, 1e-4
    )
    return _distinct(task.family.slot_table, group, costs)[0]


def _stage_points(task: Task, parts: int, wanted: int) -> _StagePoints:
    """Returns the samples of the screening, and those of the later stages."""
    coarse = task.coarse_samples(parts)
    points = task.constrained_points(coarse)
    # Narrow bands need few samples, but a load that bends needs all that were chosen for it.
    if not wanted < len(coarse) <= 2 * wanted or task.problem.stops:
        return points, points
    few = coarse.thinned(max(wanted // len(task.problem.bands), 3))
    return task.constrained_points(few), points


def _screened(
    task: Task,
    group: Population,
    points: _StagePoints,
    schedule: StageSchedule,
    rng: np.random.Generator,
) -> tuple[Population, Floats]:
    """Descends on a rising norm, dropping the laggards at each stage."""
    group = task.drawn(group.compacted(), rng)
    (few, all_points), (screening, refining, finishing) = points, schedule.powers
    costs = task.descend(group, few, screening, schedule.steps, 1e-3)
    count = max(32, int(len(group) * schedule.refined))
    # Copies of an optimum that is easily found must not crowd out the others.
    group = group[_distinct_rows(task.family.slot_table, group, costs)[:count]]
    costs = task.descend(group, all_points, refining, 60, 1e-4)
    group, costs = _distinct(task.family.slot_table, group, costs)
    group = group[
        : max(12, int(len(group) * schedule.finished), int(np.count_nonzero(costs < _EXACT)))
    ]
    costs = task.descend(group, all_points, finishing, 40, 1e-4)
    return _distinct(task.family.slot_table, group, costs)


def _distinct(slot_table: SlotTable, group: Population, costs: Floats) -> tuple[Population, Floats]:
    rows = _distinct_rows(slot_table, group, costs)
    return group[rows], costs[rows]


def _distinct_rows(slot_table: SlotTable, group: Population, costs: Floats) -> Indices:
    """Returns the rows' indices, best first, without blocked rows and repeated optima."""
    # Optima of one layout can cost nearly the same, but then their lengths differ.
    cells = np.rint(group.values[..., 1] * (slot_table.shape[group.slots] > TRAP)).astype(np.intp)
    kinds = hashed(group.slots + len(slot_table.shape) * cells)
    order = np.argsort(costs, kind="stable")[: np.count_nonzero(np.isfinite(costs))]
    by_kind = np.argsort(kinds[order], kind="stable")
    kind, cost = kinds[order[by_kind]], costs[order[by_kind]]
    new = np.ones(len(order), dtype=np.bool_)
    new[by_kind[1:]] = (
        (kind[1:] != kind[:-1]) | (cost[1:] > cost[:-1] * 1.003) | (cost[1:] < _EXACT)
    )
    return order[new]
