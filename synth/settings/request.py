"""What every command that scores a network asks: a problem, an objective and materials."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from objectives import Band
from synth.antennas.embedding import Extrapolated
from synth.antennas.feeding import element_of
from synth.families.circuits.places import Circuit
from synth.loads.load import Constant, beyond_of, traits, with_shares_of
from synth.networks.chain import Chain
from synth.networks.elements import Connection, Element
from synth.networks.materials import Materials
from synth.networks.rods import Rod
from synth.networks.trimming import Trimming
from synth.scoring.coupled import CoupledProblem
from synth.scoring.design import Design, is_tunable, views_of
from synth.scoring.diagnosis import Diagnosis
from synth.scoring.lots import Lot
from synth.scoring.measures import Measure
from synth.scoring.objective.base import Objective
from synth.scoring.ports import Wiring
from synth.scoring.problem import Problem, Sought
from synth.scoring.tolerance import Tolerance
from synth.settings.bands import notes_on_names
from synth.settings.build_limits import SpeedKeyword
from synth.settings.builds import (
    RatingKeywords,
    ToleranceKeywords,
    parse_ratings,
    parse_tolerance,
    parse_trimming,
)
from synth.settings.declaration import Setting, completed, stated
from synth.settings.feed import BalunKeyword, EndKeywords, other_states, parse_balun, parse_source
from synth.settings.functions import measures_in
from synth.settings.goals import (
    GoalKeywords,
    StopKeywords,
    parse_objective,
    parse_stops,
    uses_of_objective,
    usual_objective,
)
from synth.settings.lots import parse_lot
from synth.settings.materials import KitKeyword, LossKeywords, MaterialKeywords, parse_materials
from synth.settings.ports import NamedPorts, named_ports, parse_isolations
from synth.settings.reading import LoadArgument, RadiationKeywords, ReadingKeywords, parse_reader
from synth.settings.refusals import check_balanced
from synth.settings.running import ArchiveKeywords
from synth.settings.tubing import ElementKeywords
from synth.settings.uses import Use

_ONE_LEG = (
    "--balanced takes one port of the file as the whole load. If the antenna lies between its two "
    "ports, give --differential 1,2 too."
)


class ScoringKeywords(
    ReadingKeywords,
    RadiationKeywords,
    EndKeywords,
    BalunKeyword,
    StopKeywords,
    SpeedKeyword,
    ElementKeywords,
    KitKeyword,
    LossKeywords,
    ToleranceKeywords,
    RatingKeywords,
    ArchiveKeywords,
):
    """Those that `match`, `pareto`, `design` and `analyze` all take."""


class RequestKeywords(LoadArgument, GoalKeywords, ScoringKeywords, MaterialKeywords):
    pass


@dataclass(frozen=True, kw_only=True)
class Request:
    """`given` is the problem as it was given, and `problem` the one that is scored.

    The two differ where the widest band is sought about a single frequency.

    Attributes:
        stated: The settings that were given, and that could go unused.
        uses: What there is in it for them to apply to.
        circuit: The layout, where that is given.
        has_lossy_layout: Whether that, or a family, has loss whatever the materials.
        diagnosis: What `retune` has learnt, by which the load is corrected already.
        pads: Those of the board, from the load on.
        trimming: Which parts the builder will adjust.
        lot: The units that one network is to serve, if there are many.
        branches: With several ports, each branch's own request, for its parts and its layout.
    """

    given: Problem
    problem: Problem
    objective: Objective
    materials: Materials = Materials()  # noqa: RUF009 (it is frozen)
    tolerance: Tolerance | None = None
    shows_limit: bool = False
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    stated: tuple[Setting, ...] = ()
    uses: frozenset[Use] = frozenset()
    circuit: Circuit | None = None
    has_lossy_layout: bool = False
    diagnosis: Diagnosis | None = None
    pads: tuple[Connection, ...] = ()
    trimming: Trimming = Trimming()  # noqa: RUF009 (it is frozen)
    branches: tuple["Request", ...] = ()
    lot: Lot | None = None

    @property
    def is_lossy(self) -> bool:
        return self.materials.is_lossy or self.has_lossy_layout

    @property
    def chain(self) -> Chain:
        return self.given.chain

    @property
    def circuits(self) -> list[Circuit]:
        """The layouts that were given, on any port."""
        return [each.circuit for each in self.branches or [self] if each.circuit]

    @property
    def pads_by_port(self) -> dict[int, tuple[Connection, ...]]:
        """The pads of each fed port that has any."""
        fed = self.given.wiring.fed
        own = zip(fed, (self.branches or [self])[-len(fed) :], strict=True)
        return {port: request.pads for port, request in own if request.pads}

    def by_branch(self, elements: Sequence[Element]) -> list[tuple["Request", list[Element]]]:
        """Returns each branch's request with its own elements."""
        if not isinstance(self.given, CoupledProblem):
            return [(self, list(elements))]
        pairs = zip(self.branches, self.given.branches, strict=True)
        return [(request, branch.own(elements)) for request, branch in pairs]

    def built(self, elements: Sequence[Element]) -> list[Element]:
        """Returns the elements as they are when made of each branch's materials."""
        return [x for own, some in self.by_branch(elements) for x in own.materials.built(some)]

    def fitted(self, elements: Sequence[Element]) -> list[Element]:
        """Returns the elements, each with its branch's losses unless it has its own."""
        return [x for own, some in self.by_branch(elements) for x in own.materials.fitted(some)]

    def using(self, uses: Iterable[Use]) -> "Request":
        return replace(self, uses=self.uses | set(uses))

    def extrapolated(self, elements: Sequence[Element]) -> "Request":
        """With a constant load let change as the element does, if a wire model knows that."""
        load, center = self.given.load, self.given.center
        rod = elements[0] if elements else None
        low, high = self.problem.span
        if not (isinstance(rod, Rod) and rod.model == "wire" and isinstance(load, Constant)):
            return self
        if low == high:
            return self
        drifting = Extrapolated(load, element_of(load, rod, center), center)
        given = replace(self.given, load=with_shares_of(drifting, beyond_of(load)))
        return replace(
            self,
            given=given,
            problem=given.widen_spot_bands() if self.objective.varies_bands else given,
        )

    def with_measures(self, more: Sequence[Measure]) -> "Request":
        given, problem = (
            replace(each, measures=(*each.measures, *more)) for each in (self.given, self.problem)
        )
        return replace(self, given=given, problem=problem)

    def with_bands(self, bands: Sequence[Band], objective: Objective | None = None) -> "Request":
        """The same request in other bands; by default, for the most power delivered."""
        problem, objective = (
            self.given.with_bands(bands),
            objective or usual_objective(self.is_lossy),
        )
        return replace(self, given=problem, problem=problem, objective=objective)

    def score(self, elements: Sequence[Element], family: str, parts: int) -> Design:
        """The network as it is when built from the materials."""
        built = self.built(self.trimming.applied(elements))
        return self.objective.assess(self.problem, built, family, parts)

    def rescore(
        self, design: Design, change: Callable[[Sequence[Element]], Sequence[Element]]
    ) -> Design:
        """As `score`, of a design with its elements changed, or those of each of its views."""
        if not is_tunable(design):
            return self.score(change(design.elements), design.family, design.parts)
        networks = [self.built(change(each.elements)) for each in views_of(design)]
        return self.objective.assess_tunable(self.problem, networks, design.family, design.parts)

    @cached_property
    def bare(self) -> Design:
        return self.score(self.problem.unfitted, "bare", 0)


def parse_request(
    keywords: Mapping[str, object],
    command: type,
    bands: Sequence[Band],
    named: Sequence[object],
    ports: NamedPorts | None = None,
    other_span: tuple[float, ...] = (),
) -> Request:
    """Returns the request of one fed port. What `command` does not declare has its default.

    `bands` were made from the text in `named`, and have their goals and weights. `ports` are those
    that are named, and `other_span` is as a `Problem` has it.
    """
    given, ports = completed(RequestKeywords, keywords), ports or named_ports(keywords)
    parse_isolations(keywords.get("isolation"), ports)  # refuses any
    reader = parse_reader(given, bands, ports)
    source = parse_source(given, reader)
    loads, heeded = reader.states([given["load"], *other_states(given)], bands)
    if is_balanced := bool(keywords.get("balanced")):
        check_balanced(keywords)
    chain = replace(Chain.of(loads[0]), is_balanced=is_balanced)
    problem = Problem(
        load=loads[0],
        source=source,
        bands=tuple(bands),
        others=tuple(loads[1:]),
        ratings=parse_ratings(given),
        chain=chain,
        sought=Sought.RADIATED if reader.radiation else Sought.KEPT,
        wiring=Wiring(fed=ports.fed, ends=ports.ends, pairs=ports.pairs),
        other_span=other_span,
        measures=measures_in(keywords),
    )
    problem = replace(problem, stops=parse_stops(given, problem)).with_bands(bands)
    problem.samples  # noqa: B018 (refuses bands in which the data is missing or unusable)
    materials = parse_materials(given, problem)
    tolerance = parse_tolerance(given, materials.kit)
    # Once the ports are named, the power that leaves by the others is worth seeking.
    counts_shares = problem.has_shares and bool(reader.radiation or ports.is_prefixed)
    objective = parse_objective(given, materials.is_lossy or counts_shares, tolerance, bands)
    if balun := parse_balun(given, problem):
        problem = replace(problem, chain=replace(chain, fixed=(balun,)))
    uses = uses_of_objective(objective, bands).union(heeded)
    return Request(
        given=problem,
        problem=problem.widen_spot_bands() if objective.varies_bands else problem,
        objective=objective,
        materials=materials,
        tolerance=tolerance,
        trimming=parse_trimming(given, materials.kit),
        shows_limit=bool(given["limit"]),
        warnings=(_ONE_LEG,) * (is_balanced and not ports.pairs and traits(loads[0]).ports == 2),
        notes=notes_on_names(*named, given["stop_bands"]),
        stated=stated(command, keywords),
        uses=frozenset(uses),
        has_lossy_layout=counts_shares,
        lot=parse_lot(keywords, reader, problem, objective),
    )
