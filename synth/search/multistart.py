"""The global search: many descents on a few frequencies, then on variations of the best."""

from dataclasses import replace

import numpy as np

from synth.arrays import Floats, Indices
from synth.families.family import Race
from synth.families.population import Population, hashed
from synth.families.slots import TRAP, SlotTable
from synth.search import kernel
from synth.search.task import Task

# The rows of one part fewer that grow, as a multiple of a level's scale.
_PARENTS = 2
# A cost this low is an exact match.
_EXACT = 1e-25

_Courses = tuple[kernel.Points, kernel.Points]


def multistart(
    task: Task,
    parts: int,
    parents: Population,
    rng: np.random.Generator,
    known: Population | None = None,
) -> Population:
    """Distinct local optima of this many parts, best first.

    `parents` have one part fewer, and `known` are the optima of a like task.
    """
    family, race = task.family, task.family.race(parts)
    points = _courses(task, parts, race.samples)
    fresh = Population.joined(family.fresh(parts, rng) for _ in range(task.effort))
    if not len(fresh):
        return fresh
    # The family's own count of starts says how hard this size is; all else is in proportion.
    scale = max(len(fresh) // 48, 4)
    starts = [fresh, family.closed_forms(task.problem, parts)]
    if known:
        starts.append(known[: scale * race.breeders])
    if len(parents):
        starts.append(family.grown(parents[: scale * _PARENTS], rng))
    if task.is_limited:
        starts.append(family.split(parts, parents[: scale * _PARENTS], rng))
    elite, costs = _race(task, Population.joined(starts), points, race, rng)
    for generation in range(family.generations(parts)):
        if not len(elite) or costs[0] < _EXACT:
            break
        favoured = rng.random(scale * race.children) ** 2
        picks = (favoured * min(len(elite), scale * race.breeders)).astype(np.intp)
        cut = int(len(picks) * race.shaken)
        shaken = elite[picks[:cut]]
        shaken.values[rng.random(shaken.slots.shape) < 2 / parts] = np.nan
        children = Population.joined([shaken, family.varied(elite[picks[cut:]], rng)])
        # A heat on the lowest norm has other basins, with optima that a higher one keeps missing.
        varied = race if generation % 2 else replace(race, powers=(1, *race.powers[1:]))
        better, new = _race(task, children, points, varied, rng)
        elite, costs = _distinct(
            family.slot_table, Population.joined([elite, better]), np.append(costs, new)
        )
    return elite


def refit(task: Task, parts: int, group: Population, rng: np.random.Generator) -> Population:
    """Copies of the rows, moved to this task's nearest optima, best first."""
    points = task.coarse_points(parts)
    return _race(task, group, (points, points), Race(), rng)[0]


def _courses(task: Task, parts: int, wanted: int) -> _Courses:
    """The samples of the heat, and those of the later stages."""
    coarse = task.coarse_samples(parts)
    points = task.constrained_points(coarse)
    # Narrow bands need few samples, but a load that bends needs all that were chosen for it.
    if not wanted < len(coarse) <= 2 * wanted or task.problem.stops:
        return points, points
    few = coarse.thinned(max(wanted // len(task.problem.bands), 3))
    return task.constrained_points(few), points


def _race(
    task: Task, group: Population, points: _Courses, race: Race, rng: np.random.Generator
) -> tuple[Population, Floats]:
    """Descends on a rising norm, dropping the laggards at each stage."""
    group = task.drawn(group.trimmed(), rng)
    (few, all_points), (heat, semifinal, final) = points, race.powers
    costs = task.descend(group, few, heat, race.steps, 1e-3)
    count = max(32, int(len(group) * race.semifinal))
    # Copies of an optimum that is easily found must not crowd out the others.
    group = group[_distinct_rows(task.family.slot_table, group, costs)[:count]]
    costs = task.descend(group, all_points, semifinal, 60, 1e-4)
    group, costs = _distinct(task.family.slot_table, group, costs)
    group = group[: max(12, int(len(group) * race.final), int(np.count_nonzero(costs < _EXACT)))]
    costs = task.descend(group, all_points, final, 40, 1e-4)
    return _distinct(task.family.slot_table, group, costs)


def _distinct(slot_table: SlotTable, group: Population, costs: Floats) -> tuple[Population, Floats]:
    rows = _distinct_rows(slot_table, group, costs)
    return group[rows], costs[rows]


def _distinct_rows(slot_table: SlotTable, group: Population, costs: Floats) -> Indices:
    """Best first, without blocked rows and without those that reached another row's optimum."""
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
