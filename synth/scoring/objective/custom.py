"""An objective that the user gives as a function."""

from dataclasses import dataclass, replace

import numpy as np

from objectives import Response
from synth.networks.elements import Network
from synth.scoring.design import Design
from synth.scoring.measures import Measure
from synth.scoring.objective.base import Objective, StockSearch
from synth.scoring.problem import Problem
from synth.scoring.prospect import SURE
from synth.scoring.tolerance import Tolerance

_BUILDS, _SAMPLES, _SHORTLISTED = 200, 41, 6


@dataclass(frozen=True)
class CustomObjective(Objective):
    measure: Measure

    def score(self, response: Response) -> float:
        return self.measure.value(response)


@dataclass(frozen=True)
class CustomAsBuilt(CustomObjective):
    """The function's value in all but the worst twentieth of a network's builds."""

    tolerance: Tolerance

    def judge(self, problem: Problem, design: Design) -> Design:
        network = self.tolerance.trimming.applied(design.elements)
        values, samples = self.tolerance.drawn(problem, network, _BUILDS, 1), problem.samples
        samples = samples.thinned(_SAMPLES)
        nominal = problem.respond(network, samples)
        scores = []
        for reflection, useful in zip(*problem.responses(network, values, samples), strict=True):
            own = replace(nominal, reflection=reflection, efficiency=useful)
            if nominal.radiated is not None:  # the antenna is taken to radiate the same share
                kept = useful * nominal.efficiency / np.maximum(nominal.radiated, 1e-30)
                own = replace(own, efficiency=kept, radiated=useful)
            scores.append(self.score(own))
        return replace(design, score=float(np.quantile(scores, SURE, method="higher")))

    def choose_stock(self, stock: StockSearch) -> list[Network]:
        problem, samples = stock.problem, stock.problem.samples.thinned(_SAMPLES)
        networks = stock.best(is_broad=True)
        networks.sort(key=lambda each: self.score(problem.respond(each, samples)))
        return stock.first_within_limits(networks, _SHORTLISTED * stock.effort + stock.keep - 1)
