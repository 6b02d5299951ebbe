"""The most builds that meet the goals, with the parts anywhere within their tolerance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from objectives import Band
from synth.errors import InputError
from synth.networks.elements import Network
from synth.scoring.design import Design
from synth.scoring.objective.base import (
    MetricObjective,
    Optimiser,
    Outcome,
    StockSearch,
)
from synth.scoring.problem import Problem
from synth.scoring.tolerance import Tolerance, excess_over_goals, failing_share

NEEDS_BUILDS = "a yield is the share of builds that meet a goal; give --tolerance and --vswr."
_SHORTLISTED, _ROUGH_BUILDS = 8, 200


@dataclass(frozen=True)
class Yield(MetricObjective):
    """The share of the builds that fail, with their margin to break a tie."""

    name, description, criterion = "yield", "the most builds under --vswr", "yield"
    tolerance: Tolerance

    @classmethod
    def for_request(cls, bands: Sequence[Band], tolerance: Tolerance | None) -> Self:
        if not (tolerance and bands[0].vswr):
            raise InputError(NEEDS_BUILDS)
        return cls(tolerance)

    def uses_weights(self, bands: Sequence[Band]) -> bool:
        return False

    @property
    def judged_within(self) -> Tolerance:
        return self.tolerance

    def judge(self, problem: Problem, design: Design) -> Design:
        return replace(design, score=failing_share(problem, design.elements, self.tolerance))

    def optimise(self, optimiser: Optimiser[Outcome]) -> Outcome:
        return optimiser.centre(self.tolerance)

    def choose_stock(self, stock: StockSearch) -> list[Network]:
        """Picks, by a short run of builds, the few networks that are worth a long one."""
        problem, samples = stock.problem, stock.few_samples(4, per_band=9)

        def rough_score(network: Network) -> float:
            network = self.tolerance.trimming.applied(network)
            values = self.tolerance.drawn(problem, network, _ROUGH_BUILDS, 1)
            excess = excess_over_goals(problem, network, values, samples)
            return float(np.mean(excess > 0) + 0.01 * excess.mean())

        networks = sorted(stock.best(is_broad=True), key=rough_score)
        return stock.first_within_limits(networks, _SHORTLISTED * stock.effort + stock.keep - 1)
