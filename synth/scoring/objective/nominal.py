"""The objectives that are a metric itself, at the parts' nominal values."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from objectives import Band, Response
from synth.scoring.design import Design
from synth.scoring.objective.base import Metric, MetricObjective, Objective
from synth.scoring.order import PERFECT, by_ports, useful_db
from synth.scoring.problem import Problem
from synth.scoring.views import in_one, joined

_SAME_LOSS_DB = 0.005


class _Nominal(MetricObjective):
    def judge(self, problem: Problem, design: Design) -> Design:
        """Scores several ports each alone, so that a goal at one takes nothing from the others."""
        if not problem.wiring.is_coupled:
            return design
        bands = (
            replace(band, vswr=None, weight=weight)
            for band, weight in zip(problem.bands, problem.emphasis.tolist(), strict=True)
        )
        is_mean = self.metric is Metric.MEAN_LOSS
        whole = design.response if is_mean else replace(design.response, bands=tuple(bands))
        by_port: dict[int | None, list[Response]] = {}
        for index, band in enumerate(whole.bands):
            by_port.setdefault(band.port, []).append(whole.in_band(index))
        scores = [self.score(in_one(own)) for own in by_port.values()]
        return by_ports(design, scores, self.score(whole))

    def with_feedline_loss(self, design: Design) -> Design:
        return replace(design, score=self.score(design.response))

    def is_unbeatable(self, design: Design) -> bool:
        return design.worst_reflection <= PERFECT and design.worst_efficiency_db > -1e-9


class WorstReflection(_Nominal):
    name, description = "worst", "least worst reflection"
    metric = Metric.WORST_REFLECTION


class WorstLoss(_Nominal):
    name, description, criterion = "efficiency", "most power delivered", "loss"

    def is_as_good(self, design: Design, best: Design) -> bool:
        return useful_db(design) > useful_db(best) - _SAME_LOSS_DB


class MeanLoss(_Nominal):
    name, description = "mean", "least mean loss"
    metric = Metric.MEAN_LOSS

    def uses_weights(self, bands: Sequence[Band]) -> bool:
        return len(bands) > 1

    def join(self, views: Sequence[Design]) -> Design:
        weights = [view.response.bands[0].weight for view in views]
        mean = np.average([view.score for view in views], weights=weights)
        return replace(joined(views), score=float(mean))


def nominal_objective(metric: Metric) -> Objective:
    """Returns the objective that is this metric and no more."""
    return next(kind() for kind in (WorstReflection, WorstLoss, MeanLoss) if kind.metric is metric)
