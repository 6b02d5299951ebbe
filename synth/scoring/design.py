"""A network with its figures."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, is_dataclass, replace
from typing import Any, ClassVar, NamedTuple

import objectives
from objectives import Response
from synth.loads.terminals import PortEnd
from synth.networks.baluns.balun import BalunFigures
from synth.networks.elements import Element
from synth.scoring.details import (
    Budget,
    CoreFigures,
    LotFigures,
    Opinion,
    Position,
    Sensitivity,
    Spread,
    Step,
    StopFigures,
    Stress,
    UnitFigures,
)
from synth.scoring.diagnosis import Advice
from synth.scoring.ports import Bridge, Coupling, Wiring
from synth.scoring.problem import Problem
from synth.scoring.prospect import Prospect

_FIGURES = (
    *("family", "parts", "score", "meets_goal", "fractional_bandwidth", "worst_reflection"),
    *("worst_vswr", "worst_return_loss_db", "worst_mismatch_loss_db", "worst_efficiency_db"),
    "mean_mismatch_loss_db",
)
_DETAILS = (
    *("theory", "dimensions", "stresses", "cores", "sensitivities", "models", "balun", "budget"),
    *("stop_bands", "within_ratings", "tolerance", "continuous", "pads", "limit_gap_db", "antenna"),
    *("steps", "worst_radiated_db", "bridges", "couplings"),
)
_WHERE_THEY_APPLY = "advice", "input", "functions", "units", "lot"
BUILT = "built_loss_db"
RADIATED, ISOLATION = "worst_radiated_db", "worst_isolation_db"
WARM_DB = 0.005  # the least heat in an antenna that is worth telling of
_OF_A_PORT = "worst_vswr", "worst_efficiency_db", "worst_radiated_db"


class Standing(NamedTuple):
    """A design's place in the order. A lower `tier` wins, and within one a lower `cost`.

    With several ports, `total` is the sum of their own costs, in which a gain at any one shows.
    """

    tier: int
    cost: float
    total: float = 0.0


@dataclass(frozen=True, kw_only=True)
class BandFigures:
    """A design's figures in the band from `low` to `high`. Frequencies are in Hz.

    Attributes:
        worst_radiated_db: The least share of the available power that radiates, if that is known.
        port: Where several ports are matched together, whose band it is.
        budget: With those, where the power goes in this band.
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
    worst_radiated_db: float | None = None
    port: int | None = None
    budget: Budget | None = None


@dataclass(frozen=True, kw_only=True)
class Port:
    """One port of the antenna, by its number from 1, and its `elements` from the antenna on.

    Attributes:
        bands: Its figures, if it is fed.
        end: If it is not, what lies beyond its elements: `open`, `short` or ohms.
        against: The other port, if it is fed against that and not against ground.
        pads: On a board, the one that each element goes on, from 1.
    """

    port: int
    elements: tuple[Element, ...]
    bands: tuple[BandFigures, ...] = ()
    end: PortEnd | None = None
    against: int | None = None
    pads: tuple[int, ...] = ()

    @property
    def worst_vswr(self) -> float | None:
        """The highest VSWR in its bands."""
        return max((band.worst_vswr for band in self.bands), default=None)

    @property
    def worst_efficiency_db(self) -> float | None:
        """The least share of its available power that the antenna keeps."""
        return min((band.worst_efficiency_db for band in self.bands), default=None)

    @property
    def worst_radiated_db(self) -> float | None:
        """The least share of its available power that radiates, if that is known."""
        return _least_radiated(self.bands)


def _least_radiated(bands: Sequence[BandFigures]) -> float | None:
    known = [band.worst_radiated_db for band in bands if band.worst_radiated_db is not None]
    return min(known) if known and len(known) == len(bands) else None


def _band_dict(band: BandFigures) -> dict[str, Any]:
    own = dict(vars(band))
    setting = {name: own.pop(name) for name in ("elements", "settings", "peak_voltage")}
    if band.port is None:
        del own["port"], own["budget"]
    if band.elements is not None:
        own |= setting | {"settings": band.settings or ()}
    return dict(_plain(own))


def _port_dict(port: Port) -> dict[str, Any]:
    own = {"port": port.port, "elements": _plain(port.elements)}
    own |= {name: _plain(x) for name in ("against", "pads") if (x := getattr(port, name))}
    if (end := port.end) is not None:
        return own | {
            "end": end if isinstance(end, str) else str(end).strip("()") if end.imag else end.real
        }
    figures = {name: getattr(port, name) for name in _OF_A_PORT}
    return own | {"bands": list(map(_band_dict, port.bands)), **figures}


@dataclass(frozen=True, kw_only=True)
class Design:
    """A network and how it performs. Every figure is computed from `response`.

    Attributes:
        family: The family that it came from.
        parts: Inductors and capacitors, sections, or stubs, as the family counts them.
        elements: From the load to the source. With tunable parts, each of the `bands` has its own,
            and these, with the figures that go by element, are those of the band that loses most.
            With several ports, these are all of the design's, and each names its `ports`.
        score: The objective's value; lower is better.
        worst_efficiency_db: The least share of the available power that the antenna keeps.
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
        couplings: The isolation and the correlation of each pair of fed ports.
        functions: The value of each objective and constraint that was given as a function.
        within_constraints: Whether it keeps to those constraints; None with none.
        units: With a production lot, how each unit fares with its parts exact.
        lot: With one, the yield over its units and their parts together.
        within_ratings: Whether no part is over a limit on its stress; None with no limits.
        tolerance: The spread of its builds, if tolerances were given. Parts with a `trim` are
            set by the `steps`.
        continuous: With standard values, the `worst_reflection`, `worst_vswr` and
            `worst_efficiency_db` that as many parts of any value reach.
        pads: With a board's fixed pads, the one that each element goes on, from 1.
        antenna: Where the antenna's sizes were chosen too, the model with those sizes.
        advice: From `retune`, what to change in the last build, and the VSWR to expect.
        steps: For each element, from the antenna on, what an analyser reads once it is fitted.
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
    steps: tuple[Step, ...] = ()
    couplings: tuple[Coupling, ...] = ()
    functions: Mapping[str, float] = field(default_factory=dict, hash=False)
    within_constraints: bool | None = None
    units: tuple[UnitFigures, ...] = field(default=(), repr=False)
    lot: LotFigures | None = None
    _wiring: Wiring = field(default=Wiring(), repr=False, compare=False)
    _problem: Problem | None = field(default=None, repr=False, compare=False)
    _violation: float = field(default=0.0, repr=False)
    _views: tuple["Design", ...] = field(default=(), repr=False, compare=False)
    _standing: Standing | None = field(default=None, repr=False, compare=False)
    # Of the builds that `tolerance` sums up: without their heat, and with it.
    _prospects: tuple[Prospect, ...] = field(default=(), repr=False, compare=False)
    # `synth.api` sets this, since the report that draws a design lies far above it.
    _draw: ClassVar[Callable[["Design"], str] | None] = None

    @property
    def worst_vswr(self) -> float:
        """The highest VSWR in any band."""
        return float(objectives.vswr(self.worst_reflection))

    @property
    def worst_radiated_db(self) -> float | None:
        """The least share of the available power that radiates; None if that is not known."""
        return _least_radiated(self.bands)

    @property
    def ports(self) -> tuple[Port, ...]:
        """Each port that is fed or ended, in the order of their numbers."""
        wiring, pads = self._wiring, pads_by_element(self)
        return tuple(
            Port(
                port=port,
                elements=wiring.branch(self.elements, (port,)),
                bands=tuple(band for band in self.bands if (band.port or wiring.fed[0]) == port),
                end=wiring.end(self.elements, port),
                against=wiring.pairs.get(port),
                pads=tuple(filter(None, (pads[k] for k in wiring.places(self.elements, (port,))))),
            )
            for port in sorted({*wiring.fed, *wiring.ends})
        )

    @property
    def bridges(self) -> tuple[Bridge, ...]:
        """Each bridge that has a part."""
        own = ((pair, self._wiring.branch(self.elements, pair)) for pair in self._wiring.bridges)
        return tuple(Bridge(ports=pair, elements=parts) for pair, parts in own if parts)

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
        """Whether every VSWR goal, stop band, isolation and rating is met; None with none."""
        verdicts = [band.meets_goal for band in self.bands]
        if self.advice and self.advice.meets_goal is not None:  # a sweep outranks the model
            verdicts = [self.advice.meets_goal]
        if self.lot and self.lot.meets_goal is not None:
            verdicts = [self.lot.meets_goal]
        verdicts += [self.within_ratings, self.within_constraints]
        verdicts += [each.meets_goal for each in self.stop_bands + self.couplings]
        return None if set(verdicts) == {None} else False not in verdicts

    def _repr_html_(self) -> str | None:
        return Design._draw(self) if Design._draw else None

    def to_dict(self) -> dict[str, Any]:
        """The design as it appears in JSON."""
        return figures(self) | {
            "bands": [_band_dict(band) for band in self.bands],
            "elements": [element.to_dict() for element in self.elements],
            **{name: _plain(getattr(self, name)) for name in _DETAILS},
            "ports": list(map(_port_dict, self.ports)),
            **{name: _plain(own) for name in _WHERE_THEY_APPLY if (own := getattr(self, name))},
            **({} if (held := self.within_constraints) is None else {"within_constraints": held}),
        }


def draw_designs_with(draw: Callable[[Design], str]) -> None:
    """Sets the function that gives a notebook the HTML of a design."""
    Design._draw = draw


def violation_db(design: Design) -> float:
    """Returns the dB by which it breaks a stop band, an isolation or a rating; or else 0."""
    return design._violation


def reported_prospect(design: Design, counts_heat: bool) -> Prospect | None:
    """Returns what its builds come to, once it has the figures of its tolerance."""
    own = [view._prospects[counts_heat] for view in views_of(design) if view._prospects]
    return Prospect.worst_of(own) if own else None


def own_standing(design: Design) -> Standing | None:
    """Returns the standing that its objective gave it, or None if it stands by its score."""
    return design._standing


def wiring_of(design: Design) -> Wiring:
    return design._wiring


def is_tunable(design: Design) -> bool:
    """Tells whether it has parts that are set for each band."""
    return bool(design._views)


def views_of(*designs: Design) -> list[Design]:
    """Returns the designs' plain networks: one for each band if tunable, or else the design."""
    return [view for design in designs for view in design._views or [design]]


def problem_of_design(design: Design, requested: Problem) -> Problem:
    """Returns what a design or a view was scored against: its own bands, and its own antenna."""
    problem, bands = design._problem or requested, design.response.bands
    return problem if problem.bands == bands else replace(problem, bands=bands)


def on_antenna_of(design: Design, other: Design) -> Design:
    """Returns `other`, marked as being for the antenna that a co-design chose for `design`."""
    return replace(other, antenna=design.antenna, _problem=design._problem)


def pads_by_element(design: Design) -> list[int | None]:
    """Returns each element's pad, from 1, or None for one that is not on the board."""
    return [None] * (len(design.elements) - len(design.pads)) + [pad or None for pad in design.pads]


def _plain(value: Any) -> Any:
    """Returns a figure, or a group of them, as the lists and dictionaries of JSON."""
    if isinstance(value, Element):
        return value.to_dict()
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, float) and math.isinf(value):  # JSON has no such number
        return None
    return list(map(_plain, value)) if isinstance(value, tuple) else value


def figures(design: Design) -> dict[str, Any]:
    """The design's single values, by name."""
    return {name: getattr(design, name) for name in _FIGURES}


def is_success(design: Mapping[str, Any]) -> bool:
    """Tells whether a design's `figures` miss no goal, and are not those of a futile search."""
    is_given = design["family"] in ("bare", "balun") or design["parts"]
    return design["meets_goal"] is not False and bool(
        is_given or design["worst_reflection"] < 1 - 1e-9
    )


def band_column(number: int) -> str:
    """Returns the name of the column of the worst reflection in one band, counted from 1."""
    return f"band{number}_reflection"


def port_column(number: int) -> str:
    """Returns the name of the column of the worst efficiency of one port."""
    return f"port{number}_efficiency_db"
