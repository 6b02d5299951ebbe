"""A network with its figures."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

import objectives
from objectives import Response
from synth.networks.baluns.balun import BalunFigures
from synth.networks.elements import Element
from synth.networks.rods import RODS
from synth.scoring.details import (
    Budget,
    CoreFigures,
    Opinion,
    Position,
    Sensitivity,
    Spread,
    StopFigures,
    Stress,
)
from synth.scoring.diagnosis import Advice
from synth.scoring.power import overloads
from synth.scoring.problem import Problem
from synth.scoring.refine import refined_response, widest_share
from synth.scoring.stops import excess_loss_db, stop_figures

Scorer = Callable[[Response], float]

_TIE = 1e-3
# Scores this close are the same to rounding, however small they are.
PERFECT = 1e-12
# Every digit of a rod costs a wire solve, so its match counts as perfect from here.
SOLVED = 1e-6
# A design that breaks a constraint ranks behind all that do not.
_UNFIT = 1e12
_FIGURES = (
    "family",
    "parts",
    "score",
    "meets_goal",
    "fractional_bandwidth",
    "worst_reflection",
    "worst_vswr",
    "worst_return_loss_db",
    "worst_mismatch_loss_db",
    "worst_efficiency_db",
    "mean_mismatch_loss_db",
)


@dataclass(frozen=True, kw_only=True)
class BandFigures:
    """A design's figures in the band from `low` to `high`. Frequencies are in Hz.

    Attributes:
        elements: With tunable parts, the network as it is set for this band; otherwise None.
        settings: With those, how each is set.
        peak_voltage: With those, the most volts across any part, or from any node to ground.
    """

    low: float
    high: float
    state: int
    worst_frequency: float
    worst_reflection: float
    worst_vswr: float
    worst_efficiency_db: float
    goal_vswr: float | None
    meets_goal: bool | None
    elements: tuple[Element, ...] | None = None
    settings: tuple[Position, ...] | None = None
    peak_voltage: float | None = None


def _band_dict(band: BandFigures) -> dict[str, Any]:
    own = dict(vars(band))
    elements, settings, volts = (own.pop(name) for name in ("elements", "settings", "peak_voltage"))
    if elements is None:
        return own
    return own | {
        "elements": [element.to_dict() for element in elements],
        "settings": [_plain(each) for each in settings or ()],
        "peak_voltage": volts,
    }


@dataclass(frozen=True, kw_only=True)
class Design:
    """A network and how it performs. Every figure is computed from `response`.

    Attributes:
        family: The family that it came from.
        parts: Inductors and capacitors, sections, or stubs, as the family counts them.
        elements: From the load to the source. With tunable parts, each of the `bands` has its own,
            and these, with the figures that go by element, are those of the band that loses most.
        score: The objective's value; lower is better.
        worst_efficiency_db: The least share of the available power that reaches the antenna.
        response: The refined sweep over the bands.
        theory: A closed form's predictions and intermediate values, by name.
        dimensions: What to cut, where the elements do not say, by name.
        stresses: On each inductor and capacitor.
        cores: The loss, heat and flux of each unun and ferrite balun.
        sensitivities: To each value that has a tolerance, and those of a rod or a hairpin.
        models: What each model makes of a rod.
        balun: The balun's own figures, if there is one.
        budget: Where the power goes.
        stop_bands: The rejection in each.
        within_ratings: Whether no part is over a limit on its stress; None with no limits.
        tolerance: The spread of its builds, if tolerances were given.
        continuous: With standard values, the `worst_reflection`, `worst_vswr` and
            `worst_efficiency_db` that as many parts of any value reach.
        pads: With a board's fixed pads, the one that each element goes on, from 1.
        antenna: Where the antenna's sizes were chosen too, the model with those sizes.
        advice: From `retune`, what to change in the last build, and the VSWR to expect.
        limit_gap_db: How much more it loses at worst than the best lossless network would.
        input: The `frequency` in Hz, and the `resistance` and `reactance` in ohms
            that the source sees there. It is of the load's first state, and rises through the
            bands, with the edges and the centre of each.
    """

    family: str
    parts: int
    elements: tuple[Element, ...]
    score: float
    worst_reflection: float
    worst_efficiency_db: float
    bands: tuple[BandFigures, ...]
    response: Response = field(repr=False, compare=False)
    theory: Mapping[str, float] = field(default_factory=dict, hash=False)
    dimensions: Mapping[str, float] = field(default_factory=dict, hash=False)
    stresses: tuple[Stress, ...] = ()
    cores: tuple[CoreFigures, ...] = ()
    sensitivities: tuple[Sensitivity, ...] = ()
    models: tuple[Opinion, ...] = ()
    balun: BalunFigures | None = None
    budget: Budget | None = None
    stop_bands: tuple[StopFigures, ...] = ()
    within_ratings: bool | None = None
    tolerance: Spread | None = None
    continuous: Mapping[str, float] = field(default_factory=dict, hash=False)
    pads: tuple[int, ...] = ()
    limit_gap_db: float | None = None
    antenna: str | None = None
    input: Mapping[str, tuple[float, ...]] | None = field(default=None, repr=False, hash=False)
    advice: Advice | None = None
    _problem: Problem | None = field(default=None, repr=False, compare=False)
    _violation: float = field(default=0.0, repr=False)
    _settings: tuple["Design", ...] = field(default=(), repr=False, compare=False)

    @property
    def worst_vswr(self) -> float:
        """The highest VSWR in any band."""
        return float(objectives.vswr(self.worst_reflection))

    @property
    def worst_return_loss_db(self) -> float:
        """The least return loss in any band, in positive dB."""
        return float(objectives.return_loss_db(self.worst_reflection))

    @property
    def worst_mismatch_loss_db(self) -> float:
        """The highest mismatch loss in any band, in positive dB."""
        return float(objectives.mismatch_loss_db(self.worst_reflection))

    @property
    def mean_mismatch_loss_db(self) -> float:
        """Mismatch loss averaged over each band, then over the bands by weight."""
        return objectives.mean_mismatch_loss(self.response)

    @property
    def fractional_bandwidth(self) -> float:
        """Width over arithmetic centre; with several bands, that of the narrowest."""
        return min(2 * (band.high - band.low) / (band.high + band.low) for band in self.bands)

    @property
    def meets_goal(self) -> bool | None:
        """Whether every VSWR goal, stop band and rating is met; None if there are none."""
        verdicts = [band.meets_goal for band in self.bands]
        if self.advice and self.advice.meets_goal is not None:  # a sweep outranks the model
            verdicts = [self.advice.meets_goal]
        verdicts += [self.within_ratings, *(band.meets_goal for band in self.stop_bands)]
        return None if set(verdicts) == {None} else False not in verdicts

    def _repr_html_(self) -> str:
        from synth.report.lone import lone_design

        return lone_design(self)

    def to_dict(self) -> dict[str, Any]:
        """The design as it appears in JSON."""
        seen = {key: list(values) for key, values in (self.input or {}).items()}
        return figures(self) | {
            "bands": [_band_dict(band) for band in self.bands],
            "elements": [element.to_dict() for element in self.elements],
            "theory": dict(self.theory),
            "dimensions": dict(self.dimensions),
            "stresses": [asdict(each) for each in self.stresses],
            "cores": [asdict(each) for each in self.cores],
            "sensitivities": [asdict(each) for each in self.sensitivities],
            "models": [asdict(each) for each in self.models],
            "balun": asdict(self.balun) if self.balun else None,
            "budget": _plain(self.budget),
            "stop_bands": [asdict(each) for each in self.stop_bands],
            "within_ratings": self.within_ratings,
            "tolerance": _plain(self.tolerance),
            "continuous": dict(self.continuous),
            "pads": list(self.pads),
            "limit_gap_db": self.limit_gap_db,
            "antenna": self.antenna,
            **({"advice": _plain(self.advice)} if self.advice else {}),
            **({"input": seen} if seen else {}),
        }


def violation(design: Design) -> float:
    """How far it is from keeping to its stop bands and ratings, in dB; 0 if it does."""
    return design._violation


def settings_in(design: Design) -> tuple[Design, ...]:
    """With tunable parts, the design of each band alone; otherwise none."""
    return design._settings


def with_settings(design: Design, settings: Sequence[Design]) -> Design:
    return replace(design, _settings=tuple(settings), _violation=max(map(violation, settings)))


def each_network(designs: Iterable[Design]) -> list[Design]:
    """The designs, with a tunable one's settings in its place."""
    return [each for design in designs for each in settings_in(design) or [design]]


def merit(design: Design) -> float:
    """The score, as it is ranked."""
    if violation(design):
        return _UNFIT * (1 + violation(design))
    solved = design.family in RODS and design.worst_reflection < SOLVED
    return 0.0 if solved and 0 < design.score < 10 * SOLVED else design.score


def problem_for(design: Design, usual: Problem) -> Problem:
    """What it was scored against: in a co-design, each has an antenna of its own."""
    return design._problem or usual


def on_antenna_of(design: Design, other: Design) -> Design:
    """The other design, for the antenna that a co-design chose for this one."""
    return replace(other, antenna=design.antenna, _problem=design._problem)


def pads_by_element(design: Design) -> list[int | None]:
    """Each element's pad, from 1; None for one that is not on the board."""
    return [None] * (len(design.elements) - len(design.pads)) + [*design.pads]


def _plain(details: Budget | Spread | Position | Advice | None) -> dict[str, Any] | None:
    values = asdict(details) if details else {}
    return {key: list(v) if isinstance(v, tuple) else v for key, v in values.items()} or None


def figures(design: Design) -> dict[str, Any]:
    """The design's single values, by name."""
    return {name: getattr(design, name) for name in _FIGURES}


def is_success(design: Mapping[str, Any]) -> bool:
    """From its `figures`: whether it misses no goal, and is not a search that had nothing to do."""
    is_given = design["family"] in ("bare", "balun") or design["parts"]
    return design["meets_goal"] is not False and bool(
        is_given or design["worst_reflection"] < 1 - 1e-9
    )


def assess(
    problem: Problem,
    elements: Sequence[Element],
    family: str,
    parts: int,
    objective: Scorer = objectives.worst_reflection,
) -> Design:
    """Scores a network on the refined sweep.

    Its efficiency counts the feed line's loss, and its score does not. No network changes that
    loss, and to even it out would be to mismatch the transmitter wherever the line loses less.
    """
    response = own = refined_response(problem, elements)
    if problem.chain.feedline:
        shares = problem.line_efficiency(own.band, own.frequency)
        response = replace(own, efficiency=own.efficiency * shares)
    bands = tuple(_band_figures(response.in_band(k)) for k in range(len(problem.bands)))
    discount = float(excess_loss_db(own.efficiency.min())) if problem.stops else 0.0
    stops = stop_figures(problem.stops, elements, discount) if problem.stops else ()
    overload = 0.0
    if problem.ratings:
        samples = problem.at(response.band, response.frequency)
        overload = max((x.max() for x in overloads(elements, samples, problem.ratings)), default=0)
    excess = [
        10 * np.log10(max(overload, 1)),
        *(s.goal_db + discount - s.rejection_db for s in stops),
    ]
    return Design(
        stop_bands=stops,
        within_ratings=bool(overload <= 1) if problem.ratings else None,
        _violation=float(max(excess)),
        family=family,
        parts=parts,
        elements=tuple(elements),
        score=objective(own),
        worst_reflection=max(band.worst_reflection for band in bands),
        worst_efficiency_db=min(band.worst_efficiency_db for band in bands),
        bands=bands,
        response=response,
    )


def assess_bandwidth(
    problem: Problem, elements: Sequence[Element], family: str, parts: int
) -> Design:
    """Scores a network over as much of the bands, about their centres, as meets the goals.

    The score is minus that share. Where the goals fail even at the centres, it is the positive
    amount by which they do.
    """
    share = widest_share(problem, elements)
    design = assess(problem.narrowed(share), elements, family, parts)
    return replace(design, score=-share if share else max(design.score - 1, 0.0))


def _band_figures(part: Response) -> BandFigures:
    band, worst = part.bands[0], np.argmax(np.abs(part.reflection))
    reflection = min(float(np.abs(part.reflection[worst])), 1.0)
    vswr = float(objectives.vswr(reflection))
    return BandFigures(
        low=band.low,
        high=band.high,
        state=band.state,
        worst_efficiency_db=float(10 * np.log10(max(part.efficiency.min(), 1e-30))),
        worst_frequency=float(part.frequency[worst]),
        worst_reflection=reflection,
        worst_vswr=vswr,
        goal_vswr=band.vswr,
        meets_goal=None if band.vswr is None else vswr <= band.vswr * (1 + 1e-9),
    )


def beats(score: float, other: float) -> bool:
    """Whether `score` is better than `other` by more than a tie."""
    return other - score > _TIE * abs(score) + PERFECT


def outranks(design: Design, other: Design) -> bool:
    """Whether `design` is worth having over `other`: no tie excuses a missed goal."""
    alone_meets = design.meets_goal is True and other.meets_goal is False
    return beats(merit(design), merit(other)) or (alone_meets and merit(design) < merit(other))


def ranked(designs: Iterable[Design]) -> tuple[Design, ...]:
    """Best first. Fewer parts win a tie, and exact ties keep their order."""
    waiting, order = list(designs), []
    while waiting:
        best = min(waiting, key=merit)
        tied = [design for design in waiting if not outranks(best, design)]
        fewest = min(design.parts for design in tied)
        tied = [design for design in tied if design.parts == fewest]
        least = min(merit(design) for design in tied)
        order.append(next(design for design in tied if merit(design) <= least + PERFECT))
        waiting = [design for design in waiting if design is not order[-1]]
    return tuple(order)
