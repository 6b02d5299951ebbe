"""The widest band under a VSWR."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

from objectives import Band
from synth.errors import InputError
from synth.networks.elements import Network
from synth.scoring.assess import assess
from synth.scoring.design import Design
from synth.scoring.objective.base import (
    MetricObjective,
    Optimiser,
    Outcome,
    StockSearch,
)
from synth.scoring.problem import Problem
from synth.scoring.refine import widest_share
from synth.scoring.tolerance import Tolerance


class Bandwidth(MetricObjective):
    """The score is minus the share of the bands, about their centres, that meets the goals.

    Where the goals fail even at the centres, it is the positive amount by which they do.
    """

    name, description, criterion = "bandwidth", "the widest band under --vswr", "bandwidth"
    varies_bands = True

    @classmethod
    def for_request(cls, bands: Sequence[Band], tolerance: Tolerance | None) -> Self:
        if any(band.vswr is None for band in bands):
            raise InputError(
                "--objective bandwidth is measured under a VSWR; give one, like --vswr 2."
            )
        if any(band.weight != 1 for band in bands):
            raise InputError(
                "weights do not apply to bandwidth; for --weight, give each band its own --vswr."
            )
        return cls()

    def assess(self, problem: Problem, elements: Network, family: str, parts: int) -> Design:
        problem = problem.seen_by(elements)
        share = widest_share(problem, elements)
        design = assess(problem.narrowed(share), elements, family, parts)
        return replace(design, score=-share if share else max(design.score - 1, 0.0))

    def is_unbeatable(self, design: Design) -> bool:
        return design.score == -1

    def optimise(self, optimiser: Optimiser[Outcome]) -> Outcome:
        return optimiser.widen()

    def choose_stock(self, stock: StockSearch) -> list[Network]:
        """Scans several widths, since stock values reach less far than the best continuous ones."""
        shares = [0.7**k for k in range(16)]
        if stock.continuous:
            shares = [max(-stock.continuous.score, 0) * each for each in (1, 0.9, 0.75, 0.5)]
        return [
            network
            for narrow in map(stock.narrowed, shares)
            for network in narrow.first_within_limits(narrow.best(), 2 * stock.keep)
        ]
