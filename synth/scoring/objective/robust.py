"""The objective of `build`: how a design fares in all but the worst twentieth of its builds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache, partial
from typing import NamedTuple

import numpy as np

import objectives
from synth.arrays import Floats
from synth.networks.elements import Capacitor, Inductor, Network
from synth.scoring.design import Design, Standing, violation_db
from synth.scoring.objective.base import Metric, MetricObjective, StockSearch, first_within_limits
from synth.scoring.order import VIOLATING
from synth.scoring.problem import Problem, Samples
from synth.scoring.tolerance import Builds, Tolerance, excess_over_goals

# The share of the builds that must meet the goals for a design to be sure of them. A search aims
# a little higher, since the builds that are reported are not those that it saw.
SURE, _AIMED = 0.95, 0.965
_PAIR_DB = 0.1  # what a second capacitor in parallel must save
# Wound coils are charged by their total reactance beyond the first figure, for up to the second.
_SMALL_COILS, _LARGE_COILS, _DB_AN_OHM = 500.0, 2000.0, 1e-4
_POLISHED = 3  # the stock networks whose trimmed values are then optimised
_BUILDS, _PAIR_BUILDS, _ROUGH_BUILDS, _PILOT_BUILDS = 2000, 1200, 300, 64


class Tier(IntEnum):
    """How well a design meets the goals. With no goals, designs stand `BY_LOSS`."""

    SURE = 0
    LIKELY = 1
    ON_PAPER = 2
    BY_LOSS = 3
    WASTEFUL = 4


class Prospect(NamedTuple):
    """What to expect of a network's builds.

    Attributes:
        reflection: The 95th percentile of a build's worst weighted |Γ|. Heat may count in it too.
        passing: The share of the builds that meet the VSWR goals and the stop bands.
        others_db: With several fed ports, the sum of that loss in all but the worst of them.
    """

    reflection: float
    passing: float
    others_db: float = 0.0

    @classmethod
    def worst_of(cls, prospects: Sequence["Prospect"]) -> "Prospect":
        reflections, passing, others = zip(*prospects, strict=True)
        return cls(max(reflections), min(passing), max(others))

    @property
    def loss_db(self) -> float:
        return float(objectives.mismatch_loss_db(self.reflection))

    def of_all_ports(self) -> "Prospect":
        """Returns it with the other ports' loss added to that of the worst."""
        if not self.others_db:
            return self
        passed = (1 - self.reflection**2) * 10 ** (-self.others_db / 10)
        return Prospect(math.sqrt(1 - passed), self.passing)


@dataclass(frozen=True)
class Robust(MetricObjective):
    """The `Prospect` of a network's builds. Unless it `counts_heat`, only reflection counts.

    The goals count only for a network that loses at most `most_loss_db`. So with minus infinity,
    the search is by loss alone.
    """

    criterion, other_ports, part_db = "loss", 0.3, 0.1
    tolerance: Tolerance
    counts_heat: bool = True
    most_loss_db: float = math.inf

    @property
    def judged_within(self) -> Tolerance:
        return self.tolerance

    def judge(self, problem: Problem, design: Design) -> Design:
        prospect = self.prospect(problem, design.elements, _BUILDS)
        score = self._score(prospect)
        own = self._with_coils_charged(problem, design.elements, prospect).of_all_ports()
        if violation := violation_db(design):
            standing = Standing(VIOLATING, 1 + violation)
        elif not (problem.has_goal and design.meets_goal) or prospect.loss_db > self.most_loss_db:
            standing = Standing(Tier.BY_LOSS, own.reflection)
        elif prospect.passing >= 1 - SURE:
            standing = Standing(Tier.SURE if score < 1 else Tier.LIKELY, self._score(own))
        else:  # shares that are all next to nothing tell none apart
            standing = Standing(Tier.ON_PAPER, own.reflection)
        return replace(design, score=score, _standing=standing)

    def _with_coils_charged(self, problem: Problem, network: Network, own: Prospect) -> Prospect:
        """Adds a little loss for large wound coils, so that the smaller win where both do as well.

        Large coils are more work, and their high impedances are hard to read and easily detuned.
        """
        henries = sum(each.inductance for each in network if isinstance(each, Inductor))
        excess = math.tau * problem.center * henries - _SMALL_COILS
        if excess <= 0 or not self.tolerance.trimming.coils:
            return own
        passed = (1 - own.reflection**2) * 10 ** (-_DB_AN_OHM * min(excess, _LARGE_COILS) / 10)
        return own._replace(reflection=math.sqrt(1 - passed))

    def _score(self, prospect: Prospect) -> float:
        """Returns the reflection where the goals are met surely, and otherwise a figure over 1."""
        passing = prospect.passing if prospect.loss_db <= self.most_loss_db else 0.0
        if passing >= _AIMED or self.most_loss_db == -math.inf:
            return prospect.reflection
        return 2 - passing + prospect.reflection / 10

    def prospect(self, problem: Problem, network: Network, count: int, stream: int = 1) -> Prospect:
        """Simulates so many builds. Stream 0 has those that are reported."""
        network = self.tolerance.trimming.applied(network)
        builds = Builds(problem, network)
        values = self.tolerance.drawn(problem, network, count, stream)
        pilot = self._losses(problem, network, values[:_PILOT_BUILDS], builds.samples)
        ports = np.array([band.port or 0 for band in problem.bands])[builds.samples.band]
        masks = [ports == port for port in np.unique(ports)]
        critical = np.unique([np.where(own, pilot, -1).argmax(axis=1) for own in masks])
        losses = self._losses(problem, network, values, builds.samples[critical])
        passing = float(np.mean(builds.worst(values)[1] <= 0)) if problem.has_goal else 1.0
        each = [np.quantile(losses[:, own[critical]].max(axis=1), SURE) for own in masks]
        worst = np.quantile(losses.max(axis=1), SURE) if masks[1:] else each[0]
        others_db = objectives.mismatch_loss_db(np.sort(each)[:-1]).sum()
        return Prospect(float(worst), passing, float(others_db))

    def _losses(
        self, problem: Problem, network: Network, values: Floats, samples: Samples
    ) -> Floats:
        """Returns, by build and sample, the |Γ| that loses as much, times its band's weight."""
        reflection, efficiency = problem.responses(network, values, samples)
        weights = np.array([band.weight for band in problem.bands])
        sizes = np.sqrt(np.maximum(1 - efficiency, 0)) if self.counts_heat else np.abs(reflection)
        shares = (weights / weights.max())[samples.band]
        return np.asarray(np.where(samples.dead, 1.0, sizes) * shares)

    def _rough_score(self, stock: StockSearch, network: Network) -> float:
        """Estimates the score from fewer builds at fewer samples."""
        problem, samples = stock.problem, stock.few_samples(len(network), per_band=5)
        network = self.tolerance.trimming.applied(network)
        values = self.tolerance.drawn(problem, network, _ROUGH_BUILDS, 2)
        worst = self._losses(problem, network, values, samples).max(axis=1)
        passes = (
            excess_over_goals(problem, network, values, samples) <= 0 if problem.has_goal else 1
        )
        prospect = Prospect(float(np.quantile(worst, SURE)), float(np.mean(passes)))
        return self._score(self._with_coils_charged(problem, network, prospect))

    def choose_stock(self, stock: StockSearch) -> list[Network]:
        metrics = [Metric.WORST_LOSS] if self.counts_heat else []
        if stock.problem.has_vswr_goal or not self.counts_heat:
            metrics.append(Metric.WORST_REFLECTION)
        rough_score = cache(partial(self._rough_score, stock))
        found = stock.best_at_corners(self.tolerance.once_trimmed(), metrics)
        ranking = sorted(map(tuple, found), key=rough_score)
        more = stock.trimmed(ranking[:_POLISHED], self.tolerance.trimming, metrics)
        ranking = sorted(dict.fromkeys([*ranking, *map(tuple, more)]), key=rough_score)
        networks: list[Network] = list(map(list, ranking))
        networks = first_within_limits(stock.problem, networks, 2 + stock.keep)
        paired = (self._with_pairs(stock, first) for first in networks[:1])
        return networks + [each for each in paired if each not in networks]

    def _with_pairs(self, stock: StockSearch, network: Network) -> Network:
        """Puts two capacitors in parallel for one, where that buys 0.1 dB or a sure goal."""
        best = list(network)
        for place, part in enumerate(network):
            if not isinstance(part, Capacitor) or self.tolerance.trimming.capacitors:
                continue
            pairs = (
                replace(part, capacitance=float(f"{sum(pair):.6g}"), parallel=pair)
                for pair in stock.parallel_pairs(part.capacitance)
            )
            if trials := [[*best[:place], pair, *best[place + 1 :]] for pair in pairs]:
                trial = min(trials, key=partial(self._rough_score, stock))
                old, new = (
                    self.prospect(stock.problem, each, _PAIR_BUILDS) for each in (best, trial)
                )
                before, after = self._score(old), self._score(new)
                if after < 1 <= before or (after < before and new.loss_db < old.loss_db - _PAIR_DB):
                    best = trial
        return best
