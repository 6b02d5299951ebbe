"""The first stages of the pipeline: starts and descents, with every value continuous."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from synth.families.population import Population
from synth.scoring.assess import Scorer
from synth.scoring.caps import Cap
from synth.scoring.design import Design
from synth.scoring.objective.base import Objective
from synth.scoring.tolerance import Tolerance
from synth.search.bandwidth import widest
from synth.search.circuits.least_loss import with_least_loss
from synth.search.constrained import capped, constrained
from synth.search.design_centring import centred
from synth.search.multistart import multistart
from synth.search.simplex import simplex_search
from synth.search.task import Task

# The designs, and the optima from which stock values and the next part count start.
Optimised = tuple[list[Design], Population]


@dataclass(frozen=True)
class KernelOptimiser:
    """The `Optimiser` of a family's networks of so many `parts`.

    Attributes:
        parents: The optima of one part fewer.
        to_beat: The best design with fewer parts, if there is one.
    """

    task: Task
    objective: Objective
    caps: Mapping[str, Cap]
    parts: int
    parents: Population
    to_beat: Design | None
    rng: np.random.Generator

    def descend(self) -> Optimised:
        designs, optima = self._minimax()
        task, family = self.task, self.task.family
        if (
            family.has_fixed_layout
            and designs
            and not (family.stock_grids or self.caps or task.is_mean)
        ):
            designs = with_least_loss(task, optima, designs, self._judged)
        return designs, optima

    def centre(self, tolerance: Tolerance) -> Optimised:
        designs, optima = self._minimax()
        moved = (
            self.task.assess(each, self.parts) for each in centred(self.task, optima, tolerance)
        )
        return [*designs, *map(self._judged, moved)], optima

    def simplex(self, scorer: Scorer) -> Optimised:
        designs, optima = simplex_search(self.task, self.parts, self.parents, scorer, self.rng)
        return list(map(self._judged, designs)), optima

    def widen(self) -> Optimised:
        known = max(-self.to_beat.score, 0.0) if self.to_beat else 0.0
        designs, optima = widest(self.task, self.parts, self.parents, known, self.rng)
        assess, problem = self.objective.assess, self.task.problem
        return [assess(problem, d.elements, d.family, d.parts) for d in designs], optima

    def _minimax(self) -> Optimised:
        task, parts = self.task, self.parts
        optima = multistart(task, parts, self.parents, self.rng)
        again = partial(multistart, parts=parts, parents=self.parents, rng=self.rng, known=optima)
        designs = capped(task, constrained(task, parts, optima), self.caps, again)
        return list(map(self._judged, designs)), optima

    def _judged(self, design: Design) -> Design:
        return self.objective.rescored(self.task.problem, design)
