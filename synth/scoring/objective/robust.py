"""The objective of `build`: how a design fares in all but the worst twentieth of its builds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from operator import itemgetter
from typing import NamedTuple

from synth.networks.elements import Capacitor, Inductor, Network
from synth.scoring.design import Design, Standing, own_standing, violation_db
from synth.scoring.objective.base import Metric, MetricObjective, StockSearch
from synth.scoring.order import VIOLATING
from synth.scoring.problem import Problem
from synth.scoring.prospect import SURE, Prospect
from synth.scoring.tolerance import Simulator, Tolerance

# A search aims a little above `SURE`, since the builds that are reported are not those that it saw.
_AIMED = 0.965
_PAIR_DB = 0.1  # what a second capacitor in parallel must save
# Wound coils are charged by their total reactance beyond the first figure, for up to the second.
_SMALL_COILS, _LARGE_COILS, _DB_AN_OHM = 500.0, 2000.0, 1e-4
_SPARE_LEADERS = 2  # since the few builds of the first ranking can misplace the best
_POLISHED = 3  # the stock networks whose trimmed values are then optimised
# In each round, the layouts whose best are varied, and the factors on a value.
_VARIATIONS = (2, (0.3, 0.55, 1.7, 3.0, 6.0)), (1, (0.5, 0.75, 1.25, 1.9))
_BUILDS, _PAIR_BUILDS, _ROUGH_BUILDS = 2000, 1200, 200


class Tier(IntEnum):
    """How well a design meets the goals. With no goals, designs stand `BY_LOSS`."""

    SURE = 0
    LIKELY = 1
    ON_PAPER = 2
    BY_LOSS = 3
    WASTEFUL = 4


class _Rated(NamedTuple):
    is_over_limits: bool
    score: float
    prospect: Prospect
    network: Network


_ORDER = itemgetter(0, 1)


def _distinct(ranking: Sequence[_Rated], count: int) -> list[Network]:
    """Returns the best network of each of the first so many layouts."""
    best: dict[tuple[object, ...], Network] = {}
    for each in ranking:
        if len(best) < count:
            layout = ((x.kind, getattr(x, "connection", None)) for x in each.network)
            best.setdefault(tuple(layout), each.network)
    return list(best.values())


@dataclass(frozen=True)
class Robust(MetricObjective):
    """The `Prospect` of a network's builds. Unless it `counts_heat`, only reflection counts.

    The goals count only for a network that loses at most `most_loss_db`. So with minus infinity,
    the search is by loss alone. An earlier search may have shown that none loses under
    `least_loss_db`.
    """

    criterion, other_ports, part_db = "loss", 0.3, 0.1
    tolerance: Tolerance
    counts_heat: bool = True
    most_loss_db: float = math.inf
    least_loss_db: float = -math.inf
    simulator: Simulator = field(default=Simulator(), compare=False, repr=False)

    @property
    def judged_within(self) -> Tolerance:
        return self.tolerance

    def judge(self, problem: Problem, design: Design) -> Design:
        prospect = self.prospect(problem, design.elements, _BUILDS)
        score = self.score_of(prospect)
        own = self._with_coils_charged(problem, design.elements, prospect).of_all_ports()
        if violation := violation_db(design):
            standing = Standing(VIOLATING, 1 + violation)
        elif not (problem.has_goal and design.meets_goal) or prospect.loss_db > self.most_loss_db:
            standing = Standing(Tier.BY_LOSS, own.reflection)
        elif prospect.passing >= 1 - SURE:
            standing = Standing(Tier.SURE if score < 1 else Tier.LIKELY, self.score_of(own))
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
        return own.with_more_loss(_DB_AN_OHM * min(excess, _LARGE_COILS))

    def score_of(self, prospect: Prospect) -> float:
        """Returns the reflection where the goals are met surely, and otherwise a figure over 1."""
        passing = prospect.passing if prospect.loss_db <= self.most_loss_db else 0.0
        if passing >= _AIMED or self.most_loss_db == -math.inf:
            return prospect.reflection
        return 2 - passing + prospect.reflection / 10

    def prospect(self, problem: Problem, network: Network, count: int, stream: int = 1) -> Prospect:
        """Simulates so many builds. Stream 0 has those that are reported."""
        return self._prospects(problem, [network], count, stream)[0]

    def _prospects(
        self, problem: Problem, networks: Sequence[Network], count: int, stream: int = 1
    ) -> list[Prospect]:
        how = self.tolerance, self.counts_heat, count, stream
        return self.simulator.prospects(problem, networks, *how)

    def _rated(
        self, problem: Problem, networks: Sequence[Network], count: int, stream: int
    ) -> list[_Rated]:
        """Returns the networks best first, by so many builds."""
        prospects = self._prospects(problem, networks, count, stream)
        rated = (
            _Rated(
                own.is_over_limits, self.score_of(self._with_coils_charged(problem, x, own)), own, x
            )
            for x, own in zip(networks, prospects, strict=True)
        )
        return sorted(rated, key=_ORDER)

    def is_unbeatable(self, design: Design) -> bool:
        return self._cannot_win(design, self.least_loss_db, design.parts + 1)

    def _cannot_win(self, rival: Design | None, loss_db: float, parts: int) -> bool:
        """Tells whether a network that loses so much with so many parts stands behind a rival."""
        # The networks that are best on paper are found by their loss, which bounds no reflection.
        if not (self.counts_heat and rival and (own := own_standing(rival))):
            return False
        is_final = own.tier == Tier.SURE or (own.tier == Tier.BY_LOSS and self.most_loss_db < 0)
        rival_db = Prospect(min(own.cost, 1.0), 1.0).loss_db
        return is_final and loss_db + self.part_db * (parts - rival.parts) > rival_db

    def _ranked(self, stock: StockSearch, metrics: Sequence[Metric]) -> list[_Rated]:
        """Returns the best networks on paper, and those best as built unless none could win."""
        problem, trimming = stock.problem, self.tolerance.trimming

        def rated(networks: Sequence[Network]) -> list[_Rated]:
            return self._rated(problem, networks, _ROUGH_BUILDS, 2)

        ranking = rated(stock.best_on_paper(trimming, metrics))
        floors = (x.prospect.floor_db for x in ranking if not x.is_over_limits)
        if self._cannot_win(stock.to_beat, min(floors, default=-math.inf), stock.parts):
            return ranking
        found = rated(stock.best_at_corners(self.tolerance.once_trimmed(), metrics))
        more = stock.trimmed([each.network for each in found[:_POLISHED]], trimming, metrics)
        ranking = sorted(ranking + found + rated(more), key=_ORDER)
        # Heat lowers a VSWR, which is no way to make a goal only a little likelier.
        most_db = max((x.prospect.loss_db for x in ranking[:1]), default=0.0) + self.part_db
        for layouts, factors in _VARIATIONS:
            more = stock.varied(_distinct(ranking, layouts), trimming, metrics[-1], factors)
            ranking += [x for x in rated(more) if x.score < 1 or x.prospect.loss_db < most_db]
            ranking.sort(key=_ORDER)
        more = stock.rewound(_distinct(ranking, 1), trimming, metrics[-1])
        return sorted(ranking + rated(more), key=_ORDER)

    def choose_stock(self, stock: StockSearch) -> list[Network]:
        problem, metrics = stock.problem, [Metric.WORST_LOSS] if self.counts_heat else []
        if problem.has_vswr_goal or not self.counts_heat:
            metrics.append(Metric.WORST_REFLECTION)
        # A network that two scans have found must not take another's place among the leaders.
        ranking = list(
            {tuple(map(id, x.network)): x for x in self._ranked(stock, metrics)}.values()
        )
        count = 2 + stock.keep
        leaders = ranking[: count + _SPARE_LEADERS]
        is_idle = bool(leaders) and self._cannot_win(
            stock.to_beat, leaders[0].prospect.floor_db, stock.parts
        )
        if not is_idle:
            leaders = self._rated(problem, [each.network for each in leaders], _BUILDS, 1)
        # Where next to no builds meet a goal, only the full figures tell which meets it on paper.
        if stock.keep == 1 and not any(x.score > 1 + SURE for x in leaders[:1]):
            count = 1
        networks = [each.network for each in (*leaders, *ranking[len(leaders) :])]
        networks = stock.first_within_limits(networks, count)
        if is_idle:
            return networks
        paired = (self._with_pairs(stock, first) for first in networks[:1])
        return networks + [each for each in paired if each not in networks]

    def _with_pairs(self, stock: StockSearch, network: Network) -> Network:
        """Puts two capacitors in parallel for one, where that buys 0.1 dB or a sure goal."""
        best = network
        for place, part in enumerate(network):
            if not isinstance(part, Capacitor) or self.tolerance.trimming.capacitors:
                continue
            pairs = (
                replace(part, capacitance=float(f"{sum(pair):.6g}"), parallel=pair)
                for pair in stock.parallel_pairs(part.capacitance)
            )
            if trials := [[*best[:place], pair, *best[place + 1 :]] for pair in pairs]:
                rough = self._rated(stock.problem, [best, *trials], _ROUGH_BUILDS, 2)
                if (trial := rough[0].network) is best:
                    continue
                old, new = self._prospects(stock.problem, [best, trial], _PAIR_BUILDS)
                before, after = self.score_of(old), self.score_of(new)
                if after < 1 <= before or (after < before and new.loss_db < old.loss_db - _PAIR_DB):
                    best = trial
        return best
