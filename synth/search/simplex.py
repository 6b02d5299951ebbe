"""The search for an objective that has no derivatives: Nelder-Mead from many likely starts."""

from dataclasses import dataclass, replace

import numpy as np

from synth.arrays import Floats
from synth.families.population import Population
from synth.families.slots import TRAP
from synth.numerics.solvers import nelder_mead
from synth.scoring.assess import Scorer
from synth.scoring.design import Design
from synth.scoring.objective.base import Metric
from synth.scoring.order import beats
from synth.scoring.refine import refined_response, with_resonances
from synth.search.multistart import multistart
from synth.search.polish import removable, scored
from synth.search.task import Task

_POOL = 300
# Rows kept, evaluations for each free value, and the simplex's size, stage by stage.
_STAGES = ((24, 20, 0.3), (6, 80, 0.1), (2, 150, 0.03), (1, 150, 0.003))
_REJECTED = 1e300
# An optimum lies on a constraint, so from this stage so many rows are scored as a design is.
_EXACT_FROM, _EXACT_ROWS = 2, 60


def simplex_search(
    task: Task, parts: int, parents: Population, scorer: Scorer, rng: np.random.Generator
) -> tuple[list[Design], Population]:
    """Designs and optima rows.

    Most objectives favour a good match, so the starts are the optima of both built-in ones, with
    random rows for those that do not.
    """
    size = _POOL * task.effort
    metrics = Metric.WORST_LOSS, Metric.MEAN_LOSS
    pools = [multistart(replace(task, metric=each), parts, parents, rng) for each in metrics]
    fresh = Population.joined([task.family.fresh(parts, rng)])
    if len(parents):
        pools.append(task.drawn(task.family.grown(parents[:4], rng), rng))
    pools.append(task.drawn(fresh[rng.permutation(len(fresh))], rng))
    rows, scoring = Population.joined(pool[:size] for pool in pools), _Scoring(task, scorer)
    costs = np.array([scoring.cost(row) for row in rows.singly()])
    for stage, (count, budget, reach) in enumerate(_STAGES):
        order = np.argsort(costs, kind="stable")
        if not stage:
            # One row a layout, or a single optimum would fill every place.
            order = order[np.sort(np.unique(rows.slots[order], axis=0, return_index=True)[1])]
            order = np.append(order, np.argsort(costs, kind="stable")[1:4])
        rows, costs = rows[order], costs[order]
        if stage == _EXACT_FROM and task.problem.has_constraints:
            scoring = replace(scoring, is_exact=True)
            rows, costs = (
                rows[:_EXACT_ROWS],
                np.array(list(map(scoring.cost, rows.singly(_EXACT_ROWS)))),
            )
        for k in range(min(count * task.effort + task.keep - 1, len(rows))):
            costs[k] = scoring.improve(rows[k : k + 1], budget, reach)
    rows = rows[np.argsort(costs, kind="stable")]
    return [scored(task, scoring.pruned(row), scorer) for row in rows.singly(2 * task.keep)], rows


@dataclass(frozen=True)
class _Scoring:
    """The objective as a function of one-row populations."""

    task: Task
    scorer: Scorer
    is_exact: bool = False

    def cost(self, network: Population) -> float:
        problem = self.task.problem
        elements = self.task.family.build(network.slots[0], network.values[0])
        if self.is_exact:
            response = refined_response(problem, elements)
        else:
            response = problem.respond(elements, with_resonances(problem, elements))
        return min(self.scorer(response), _REJECTED)

    def improve(self, network: Population, budget: int, reach: float) -> float:
        """Moves the row's values in place, as angles or logarithms, and returns its cost."""
        slot_table, slots, values = self.task.family.slot_table, network.slots[0], network.values[0]
        free = slot_table.free(slots)
        is_angle = ((slot_table.shape[slots] > TRAP)[:, None] & np.array([False, True]))[free]
        low, high, start = (
            np.where(is_angle, x[free], np.log(np.maximum(x[free], 1e-300)))
            for x in (slot_table.low[slots], slot_table.high[slots], values)
        )

        def cost(x: Floats) -> float:
            values[free] = np.where(is_angle, x, np.exp(np.where(is_angle, 0, x)))
            return self.cost(network)

        if not start.size:
            return self.cost(network)
        options = {"maxfev": budget * start.size, "adaptive": start.size > 2, "xatol": reach * 1e-4}
        return cost(
            nelder_mead(cost, np.clip(start, low, high), np.array((low, high)), reach, **options)
        )

    def pruned(self, network: Population) -> Population:
        """Returns the one-row population without the elements that do nothing."""
        cost = self.cost(network)
        for place in reversed(removable(self.task, network)):
            shorter = network.removed(np.array([place]))
            if not beats(cost, self.cost(shorter)):
                network = shorter
        return network
