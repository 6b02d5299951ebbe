"""The interface of every objective, and what the search offers to one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import ClassVar, Protocol, Self, TypeVar

import objectives
from objectives import Band, Response
from synth.networks.elements import Network
from synth.networks.trimming import Trimming
from synth.scoring.assess import Scorer, assess
from synth.scoring.design import Design
from synth.scoring.measures import within_limits
from synth.scoring.problem import Problem, Samples
from synth.scoring.tolerance import Tolerance
from synth.scoring.views import band_problems, joined

Outcome = TypeVar("Outcome", covariant=True)


class Metric(Enum):
    """What the compiled search minimises over the bands. Loss is mismatch and heat together."""

    WORST_LOSS = auto()
    WORST_REFLECTION = auto()
    MEAN_LOSS = auto()

    def score(self, response: Response) -> float:
        """Returns it as a weighted |Γ|, or the mean in dB."""
        if self is Metric.WORST_REFLECTION:
            return objectives.worst_reflection(response)
        is_mean = self is Metric.MEAN_LOSS
        return objectives.mean_loss(response) if is_mean else objectives.worst_loss(response)


class Optimiser(Protocol[Outcome]):
    """The ways in which continuous values can be optimised. An objective calls one of them."""

    def descend(self) -> Outcome:
        """Minimises the objective's metric, by its derivatives."""

    def simplex(self, scorer: Scorer) -> Outcome:
        """Minimises any function of the response, by Nelder and Mead's method."""

    def widen(self) -> Outcome:
        """Finds the widest share of the bands in which the VSWR goals hold."""

    def centre(self, tolerance: Tolerance) -> Outcome:
        """Minimises the metric, then moves the values to where the most builds meet the goals."""


class StockSearch(Protocol):
    """The scans of stock values at one part count. Every list of networks is best first."""

    problem: Problem
    effort: int
    keep: int
    parts: int
    # The best design with fewer parts, if there is one.
    to_beat: Design | None
    # The best continuous design, where that was sought.
    continuous: Design | None

    def narrowed(self, share: float) -> Self:
        """Returns the same search over this share of each band's width."""

    def best(self, is_broad: bool = False) -> list[Network]:
        """Returns the best by the metric: a few, or if `is_broad`, about a hundred."""

    def best_on_paper(self, trimming: Trimming, metrics: Sequence[Metric]) -> list[Network]:
        """Returns good ones with every value exact, for a ranking by their builds."""

    def best_at_corners(self, tolerance: Tolerance, metrics: Sequence[Metric]) -> list[Network]:
        """Returns those that are best by each metric with the parts at their tolerance."""

    def trimmed(
        self, starts: Sequence[Network], trimming: Trimming, metrics: Sequence[Metric]
    ) -> list[Network]:
        """Returns those of these that can be trimmed, with such parts between stock values."""

    def varied(
        self,
        starts: Sequence[Network],
        trimming: Trimming,
        metric: Metric,
        factors: Sequence[float],
    ) -> list[Network]:
        """Returns others that match as these do, with one value changed by each of the factors."""

    def rewound(
        self, starts: Sequence[Network], trimming: Trimming, metric: Metric
    ) -> list[Network]:
        """Returns these with each trimmed coil in turn on each other winding that would serve."""

    def first_within_limits(self, networks: Sequence[Network], count: int) -> list[Network]:
        """Returns the first `count` that keep to the stop bands and ratings; or if none, any."""

    def parallel_pairs(self, farads: float) -> list[tuple[float, float]]:
        """Returns pairs of stock capacitors that add up to about this, where pairs are allowed."""

    def few_samples(self, parts: int, per_band: int) -> Samples:
        """Returns enough samples to judge a network of so many parts roughly."""


@dataclass(frozen=True)
class Objective:
    """A way to judge designs. A subclass that defines only `score` works in every search.

    Attributes:
        name: What `--objective` calls it, if it can be asked for. The help has its `description`.
        criterion: What a study of it plots against the parts, as `criteria` names it.
        varies_bands: Whether each design has bands of its own, within those that were given.
        other_ports: What each other fed port counts for in a search, beside the worst; None for
            only as much as breaks a tie.
        part_db: What each part must save, if the choice among the designs will charge for parts.
    """

    name: ClassVar[str] = ""
    description: ClassVar[str] = ""
    criterion: ClassVar[str] = "reflection"
    metric: ClassVar[Metric] = Metric.WORST_LOSS
    varies_bands: ClassVar[bool] = False
    other_ports: ClassVar[float | None] = None
    part_db: ClassVar[float] = 0.0

    def __init_subclass__(cls) -> None:
        if vars(cls).get("name"):
            OBJECTIVES[cls.name] = cls

    @classmethod
    def for_request(cls, bands: Sequence[Band], tolerance: Tolerance | None) -> Self:
        """Returns the objective, or raises `InputError` if the request lacks what it needs."""
        return cls()

    @property
    def judged_within(self) -> Tolerance | None:
        """The parts' tolerance, if a design is judged by its builds."""
        return None

    def uses_weights(self, bands: Sequence[Band]) -> bool:
        return True

    def score(self, response: Response) -> float:
        """Returns the score of a network at its nominal values. Lower is better."""
        return self.metric.score(response)

    def judge(self, problem: Problem, design: Design) -> Design:
        """Returns the design scored again, if that takes more than its response, as builds do."""
        return design

    def assess(self, problem: Problem, elements: Network, family: str, parts: int) -> Design:
        """Returns the network as a design, with this objective's score."""
        problem = problem.seen_by(elements)
        return self.judge(problem, assess(problem, elements, family, parts, self.score))

    def rescored(self, problem: Problem, design: Design) -> Design:
        """Returns a design that has its figures for the problem, with this objective's score."""
        return self.judge(problem, replace(design, score=self.score(design.response)))

    def join(self, views: Sequence[Design]) -> Design:
        """Returns a tunable design with its score, from its view for each band."""
        whole = joined(views)
        return replace(whole, score=self.score(whole.response))

    def assess_tunable(
        self, problem: Problem, networks: Sequence[Network], family: str, parts: int
    ) -> Design:
        """Returns a tunable design with its score, from its network for each band."""
        pairs = zip(band_problems(problem), networks, strict=True)
        return self.join([self.assess(band, network, family, parts) for band, network in pairs])

    def with_feedline_loss(self, design: Design) -> Design:
        """Returns the design scored by what reaches the antenna, where its score is a loss."""
        return design

    def is_unbeatable(self, design: Design) -> bool:
        """Tells whether no network could score better, so that more parts need not be tried."""
        return False

    def is_as_good(self, design: Design, best: Design) -> bool:
        """Tells whether the scores are so near that the lower VSWR should decide."""
        return False

    def optimise(self, optimiser: Optimiser[Outcome]) -> Outcome:
        """Runs the optimiser's method that suits this objective."""
        return optimiser.simplex(self.score)

    def optimise_within(self, problem: Problem, optimiser: Optimiser[Outcome]) -> Outcome:
        """Runs `optimise`, unless the problem has constraints that only a simplex can heed."""
        if not problem.has_constraints:
            return self.optimise(optimiser)
        return optimiser.simplex(within_limits(problem.measures, self.score))

    def choose_stock(self, stock: StockSearch) -> list[Network]:
        """Returns the networks of stock parts that are worth scoring in full."""
        return stock.best(is_broad=True)


class MetricObjective(Objective):
    """An objective whose optima lie at or near those of its metric, so the kernel can seek them."""

    def join(self, views: Sequence[Design]) -> Design:
        return replace(joined(views), score=max(view.score for view in views))

    def optimise(self, optimiser: Optimiser[Outcome]) -> Outcome:
        return optimiser.descend()

    def choose_stock(self, stock: StockSearch) -> list[Network]:
        return stock.best()


OBJECTIVES: dict[str, type[Objective]] = {}
