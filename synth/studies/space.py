"""What a Pareto study varies, and the inner search that one trial runs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import objectives
from objectives import Band
from synth.archive.rows import Row, row_of
from synth.building.choice import Option
from synth.errors import InputError
from synth.families import MOST_PARTS
from synth.loads.load import resistance_of
from synth.matching.result import Result, problem_of
from synth.quantities import units
from synth.scoring.annotations import annotated
from synth.scoring.caps import Cap
from synth.scoring.coupled import CoupledProblem
from synth.scoring.design import BUILT, Design, is_tunable, on_antenna_of, views_of
from synth.scoring.measures import Measure
from synth.scoring.objective.base import Objective
from synth.scoring.objective.build_yield import NEEDS_BUILDS, Yield
from synth.scoring.objective.nominal import WorstReflection
from synth.scoring.objective.robust import Robust
from synth.scoring.order import ranked
from synth.scoring.tolerance import Tolerance
from synth.settings.build import BuildRequest
from synth.settings.criteria import Constraint, Criterion
from synth.settings.functions import Named
from synth.settings.limits import limits_of
from synth.settings.match import MatchRequest
from synth.settings.pareto import ParetoRequest
from synth.settings.request import Request
from synth.settings.uses import Use
from synth.solve import solve
from synth.studies.steering import steered, traded

Params = tuple[tuple[str, float], ...]

# The share of the trials that are seeded, and the points that they have by default.
_SEEDED, _POINTS = 0.75, (1, 16, 32)
# The same for an objective of the user's, whose every sampled trial is a slow search of its own.
_OWN_SEEDED, _OWN_POINTS = 0.95, 40
_CAPPED = "length", "sensitivity"
_LEAST_SHARE, _MOST_WEIGHT, _MOST_PORT_WEIGHT = 0.1, 16.0, 2.0
_MORE_ISOLATION = 25.0  # dB beyond the bare antenna's, up to which it is sought
_QUARTER_WAVES = (
    "Between two resistances, sections are a quarter wave long, which gives the Chebyshev front. "
    "From a bandwidth of about 1.2, --section-length 0:0.5wl can do better."
)


@dataclass(frozen=True)
class TrialParameter:
    """A value that the trials vary."""

    low: float
    high: float
    log: bool = False

    def at(self, share: float) -> float:
        if self.log:
            return min(float(self.low * (self.high / self.low) ** share), self.high)
        return min(self.low + (self.high - self.low) * share, self.high)


@dataclass(frozen=True, kw_only=True)
class Space:
    """`widths` bounds the fractional bandwidth, if that is known without a search."""

    asked: MatchRequest
    objectives: tuple[Criterion, ...]
    constraints: tuple[Constraint, ...]
    widths: tuple[float, float] | None = None
    sampler: str | Named
    most_trials: int | None
    more_trials: tuple[int, ...] = ()
    as_built: Callable[[Sequence[Band]], BuildRequest] | None = None

    @classmethod
    def of(cls, given: ParetoRequest) -> "Space":
        return cls(
            asked=given.search,
            objectives=given.objectives,
            constraints=given.constraints,
            sampler=given.sampler,
            most_trials=given.trials,
            more_trials=given.more_trials,
            as_built=given.as_built,
        ).settled(given.bandwidths)

    def settled(self, bandwidths: tuple[float, float] | None) -> "Space":
        """With what follows from its objectives."""
        asked = self.asked
        named = [*self.objectives, *(each.criterion for each in self.constraints)]
        if any(each.name == "yield" for each in named) and not self.goal:
            raise InputError(NEEDS_BUILDS)
        if self._is_classic and not asked.limits.section_length:
            asked = replace(asked, limits=replace(asked.limits, section_length=self._quarter_waves))
        if self.is_open:
            asked = replace(asked, request=asked.request.using([Use.SAMPLER]))
        return replace(self, asked=asked, widths=self._widths(bandwidths))

    @property
    def is_open(self) -> bool:
        """Whether its trials vary any value, beside the family and the count of parts."""
        return bool(self.has("bandwidth") or self._other_parameters)

    @cached_property
    def _traded(self) -> list[Measure]:
        return traded(self.objectives, self.asked.request.given.measures)

    def _widths(self, width: tuple[float, float] | None) -> tuple[float, float] | None:
        given, varied = self.asked.request.given.bands, self.has("bandwidth")
        wide = [band.low < band.high for band in given]
        if width is not None:
            low, high = width
            if low < high and not varied:
                raise InputError("bandwidth is not an objective; give --bandwidth one value.")
            low = 0.0 if varied and low == high else low
            self.asked.request.with_bands(self.bands(high)).given.samples  # noqa: B018 (checks data)
            if high or not varied:
                return low, high
        if not varied:
            return _width(given), _width(given)
        if not self.reach or width is not None:
            raise InputError(
                "there is no room for a band about that frequency; choose one inside the data, "
                "and a --bandwidth above 0."
            )
        return (0.0, self.reach) if all(wide) else None

    @property
    def _is_classic(self) -> bool:
        """Whether transformers are wanted between two resistances, and their length is no aim."""
        ends = self.asked.request.given.load, self.asked.request.given.source
        resistive = all(resistance_of(end) for end in ends)
        plain = not (
            self.as_built or self.asked.request.chain.fixed or self.caps(()) or self.has("length")
        )
        return resistive and plain and self.count == 1 and "transformer" in self.asked.families

    @property
    def count(self) -> int:
        """Of bands."""
        return sum(not band.state for band in self.asked.request.given.bands)

    @property
    def goal(self) -> float | None:
        """The VSWR that builds must meet, if they vary."""
        vswr = self.limit("vswr")
        return vswr if self.asked.request.tolerance and 1 < vswr < math.inf else None

    def _objective(self, centring: float) -> Objective | None:
        """That of the inner search; None for the most power delivered."""
        tolerance = self.asked.request.tolerance
        if tolerance and centring > 0.5 and (self.has("yield") or self.limit("yield", True)):
            return Yield(tolerance)
        return (
            WorstReflection()
            if (self.has("reflection") or self.has("vswr")) and not self._has_loss
            else None
        )

    @property
    def _has_port(self) -> bool:
        return any(self.has(f"port{port}") for port in self.asked.request.given.wiring.fed)

    @property
    def _has_loss(self) -> bool:
        return self.has("loss") or self.has("radiated") or self._has_port

    @property
    def reach(self) -> float:
        """The most fractional bandwidth that the data or the given bands allow."""
        return _width(self.asked.request.problem.bands)

    def has(self, name: str) -> bool:
        return any(each.name == name for each in self.objectives)

    def limit(self, name: str, is_least: bool = False) -> float:
        """The tightest constraint on this side."""
        own = [
            c.limit for c in self.constraints if (c.criterion.name, c.is_least) == (name, is_least)
        ]
        return max(own, default=0.0) if is_least else min(own, default=math.inf)

    @cached_property
    def levels(self) -> dict[str, list[int]]:
        """Each family's part counts."""
        most = self.asked.parts
        if self.asked.request.circuit:
            return {self.asked.families[0]: [most]}
        if self.asked.branches or self.as_built:  # one search gives every count
            return {self.asked.families[0]: list(range(1, most + 1))}
        return {
            name: list(range(2 if name == "omega" else 1, min(most, MOST_PARTS[name]) + 1))
            for name in self.asked.families
        }

    @cached_property
    def _other_parameters(self) -> dict[str, TrialParameter]:
        parameters = {
            f"{name}_share": TrialParameter(_LEAST_SHARE, 1.0) for name in _CAPPED if self.has(name)
        }
        parameters |= {f"{each.name}_cap": TrialParameter(0.0, 1.0) for each in self._traded[1:]}
        if self.has("yield") and (self.has("reflection") or self.has("vswr") or self._has_loss):
            parameters["centring"] = TrialParameter(
                0.0, 1.0
            )  # over a half, the search is for yield
        if any(self.has(f"band{k}") for k in range(1, self.count + 1)) and not self._traded:
            weight = TrialParameter(1 / _MOST_WEIGHT, _MOST_WEIGHT, log=True)
            parameters |= {f"band{k}_weight": weight for k in range(2, self.count + 1)}
        if self._has_port and not self._traded:
            weight = TrialParameter(1 / _MOST_PORT_WEIGHT, _MOST_PORT_WEIGHT, log=True)
            fed = self.asked.request.given.wiring.fed
            parameters |= {f"port{port}_weight": weight for port in fed[1:]}
        if self.has("isolation"):
            request = self.asked.request.with_bands(self.asked.request.given.bands)
            bare = min(pair.worst_isolation_db for pair in request.bare.couplings)
            parameters["isolation"] = TrialParameter(0.0, min(bare, 40) + _MORE_ISOLATION)
        return parameters

    def parameters(self, widest: float) -> dict[str, TrialParameter]:
        """`widest` is the most fractional bandwidth, as given or as found."""
        if not self.has("bandwidth"):
            return self._other_parameters
        high = min(widest, self.limit("bandwidth")) or widest
        low = max(self.widths[0] if self.widths else 0, self.limit("bandwidth", True))
        low = min(low or high / max(self.seeded_points, _POINTS[1]), high)
        return {"bandwidth": TrialParameter(low, high)} | self._other_parameters

    @property
    def _seeded(self) -> float:
        """Where one search gives every count of parts, only seeds make use of all of it."""
        if self.asked.branches or self.as_built:
            return 1.0
        return _OWN_SEEDED if self._traded else _SEEDED

    @property
    def trials(self) -> int:
        each, parameters = sum(map(len, self.levels.values())), len(self._other_parameters)
        if not (parameters := parameters + self.has("bandwidth")):
            return min(self.most_trials or each, each)
        points = max(_POINTS[min(parameters, 2)], _OWN_POINTS * bool(self._traded))
        return self.most_trials or math.ceil(points * each / self._seeded)

    @property
    def seeded_points(self) -> int:
        """How many sets of the parameters are seeded, each for every family and part count."""
        return max(round(self._seeded * self.trials / sum(map(len, self.levels.values()))), 1)

    @property
    def defaults(self) -> dict[str, Any]:
        return {"objective": [each.name for each in self.objectives], "trials": self.trials}

    def bands(self, width: float) -> list[Band]:
        """Each band narrowed alike, until the narrowest has this fractional width."""
        request = self.asked.request
        if self.widths == (width, width) and any(b.low < b.high for b in request.given.bands):
            return [replace(b, vswr=self.goal) for b in request.given.bands[: self.count]]
        found = []
        for given, opened in zip(request.given.bands, request.problem.bands, strict=True):
            share = width * (_width([opened]) / self.reach if given.low < given.high else 1) / 2
            low, high = given.center * (1 - share), given.center * (1 + share)
            found.append(Band(low, high, vswr=self.goal, port=given.port))
        return found[: self.count]

    def caps(self, params: Params) -> dict[str, Cap]:
        caps = {n: Cap(dict(params).get(f"{n}_share", 1.0), self.limit(n)) for n in _CAPPED}
        return {name: cap for name, cap in caps.items() if cap != Cap()}

    def _weighted(self, values: Mapping[str, float]) -> list[Band]:
        bands = self.bands(values.get("bandwidth", (self.widths or (0,))[0]))
        return [
            replace(
                band,
                weight=values.get(f"band{k}_weight", 1.0)
                * values.get(f"port{band.port}_weight", 1.0),
            )
            for k, band in enumerate(bands, 1)
        ]

    def rows(self, family: str, parts: int, params: Params) -> tuple[dict[int, Row | None], Result]:
        """Returns one trial's row for each count of parts up to the given one, and its result."""
        levels = [level for level in self.levels[family] if level <= parts]
        if not self.as_built:
            found = self.search(family, parts, params, is_steered=True)
            return {level: self._row(found, level) for level in levels}, found
        asked = self.as_built(self._weighted(dict(params)))
        found, robust = solve(asked), asked.objective or Robust(Tolerance())
        rows = [
            self._feasible(
                row_of(design, problem_of(found), found.bare, found.warnings)
                | {BUILT: Option.of(asked.request, robust, design).loss_db}
            )
            for design in found.designs
        ]
        rows.sort(key=lambda row: (not row["feasible"], row[BUILT]))
        by_level = {k: next((row for row in rows if row["parts"] <= k), None) for k in levels}
        return by_level, replace(found, notes=found.notes[bool(asked.objective) :])

    def search(self, family: str, parts: int, params: Params, is_steered: bool = False) -> Result:
        """The inner search, up to so many parts. Unless it `is_steered`, no function has a say."""
        values, request = dict(params), self.asked.request
        request = request.with_bands(
            self._weighted(values), self._objective(values.get("centring", 1.0))
        )
        if goal := max(values.get("isolation", 0.0), self.limit("isolation", True)):
            problem = request.problem
            assert isinstance(problem, CoupledProblem)
            pairs = combinations(problem.wiring.fed, 2)
            goals = {pair: max(goal, problem.isolations.get(pair, 0)) for pair in pairs}
            request = replace(request, problem=replace(problem, isolations=goals))
        caps = self.caps(params)
        own = request.given.measures

        def searched(request: Request) -> Result:
            asked = replace(self.asked, request=request, families=(family,), parts=parts, caps=caps)
            return solve(asked)

        if not is_steered:
            request = replace(
                request,
                problem=replace(request.problem, measures=()),
                given=replace(request.given, measures=()),
            )
        elif own:
            request = request.with_measures(limits_of(self.constraints, own))
        if is_steered and self._traded:
            shares = {each.name: values[f"{each.name}_cap"] for each in self._traded[1:]}
            found = steered(request, self._traded, shares, searched)
        else:
            found = searched(request)
        classic = self._is_classic and family == "transformer"
        classic &= self.asked.limits.section_length == self._quarter_waves
        notes = (
            note for note in found.notes if not note.startswith("No ")
        )  # true of one band only
        return replace(found, notes=(*notes, *[_QUARTER_WAVES] * classic))

    @property
    def _quarter_waves(self) -> tuple[float, float]:
        """The bounds, in metres, that hold a section at a quarter wave."""
        limits, center = self.asked.limits, self.asked.request.given.center
        quarter = limits.velocity_factor * units.SPEED_OF_LIGHT / center / 4
        return quarter, quarter

    def _row(self, found: Result, parts: int) -> Row | None:
        """The best design of at most so many parts, if there is one."""
        if not (fitting := [design for design in found.designs if design.parts <= parts]):
            return None
        design = ranked(fitting)[0]
        is_limited = self.has("isolation") or self.limit("isolation", True)
        is_limited = is_limited or bool(self.asked.request.given.measures)
        if is_limited or any(band.weight != 1 for band in design.response.bands):
            # Weights, isolation and caps only steer, and no stored figure may depend on them.
            own = self.asked.for_antenna(design.antenna) if design.antenna else self.asked
            plain = own.request.with_bands(
                [replace(band, weight=1) for band in design.response.bands]
            )

            def unweighted(view: Design) -> Design:
                problem = plain.problem.with_bands(
                    [replace(b, weight=1) for b in view.response.bands]
                )
                scored = plain.objective.assess(problem, view.elements, design.family, design.parts)
                if is_limited:
                    scored = annotated(problem, scored, plain.tolerance)
                    return replace(scored, pads=view.pads, bands=view.bands)
                return replace(view, score=scored.score, response=scored.response)

            views = [unweighted(view) for view in views_of(design)]
            whole = plain.objective.join(views) if is_tunable(design) else views[0]
            design = on_antenna_of(design, whole)
        return self._feasible(row_of(design, problem_of(found), found.bare, found.warnings))

    def _feasible(self, row: Row) -> Row:
        return row | {
            "feasible": row["feasible"] and all(c.excess(row) <= 0 for c in self.constraints)
        }

    @property
    def most_reflection(self) -> float:
        """What the constraints allow; infinite if they say nothing of it."""
        vswr = self.limit("vswr")
        by_vswr = objectives.reflection_from_vswr(vswr) if vswr < math.inf else math.inf
        return min(by_vswr, self.limit("reflection"))


def _width(bands: Any) -> float:
    return float(min(2 * (band.high - band.low) / (band.high + band.low) for band in bands))
