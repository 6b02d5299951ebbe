"""One search with one kit, and the options that it gives."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from synth.building.choice import MARGIN_DB, PART_DB, Option, in_order
from synth.families.feeds import FEEDS
from synth.matching.assemble import Candidates
from synth.matching.cores import has_doubtful_rejection
from synth.matching.families import designs_for
from synth.networks.elements import (
    Capacitor,
    Element,
    Inductor,
    Lumped,
    Trap,
    has_estimates,
    model_corners,
)
from synth.networks.media import has_overlap
from synth.networks.trimming import trim_of
from synth.scoring.annotations import with_stresses
from synth.scoring.assess import assess, least_db
from synth.scoring.design import Design, is_tunable, views_of, violation_db
from synth.scoring.objective.robust import Robust
from synth.scoring.order import distinct, ranked
from synth.search.earlier import Earlier
from synth.settings.match import MatchRequest
from synth.settings.request import Request
from synth.settings.values import Progress

_DOUBLED_DB = 0.2  # what a second coil or trimmer in one arm must save, beyond its charge


@dataclass(frozen=True)
class Shortlist:
    """The options for a request, best first, and what their search had to say.

    It `is_unfiltered` if the stop bands were given up, as no useful design rejects them.
    """

    asked: MatchRequest
    options: list[Option]
    found: Candidates
    is_unfiltered: bool = False

    @property
    def first(self) -> Option:
        return self.options[0]

    @cached_property
    def stressed(self) -> list[Design]:
        """The first design's views, with their stresses if any coil is wound."""
        views, problem = views_of(self.first.design), self.asked.request.problem
        if not any(getattr(each, "winding", None) for view in views for each in view.elements):
            return list(views)
        return [with_stresses(problem, view) for view in views]


def searched(asked: MatchRequest, robust: Robust, tell: Progress, earlier: Earlier) -> Shortlist:
    """Searches every family by this objective, and puts the designs in the rule's order."""
    request, names = asked.request, asked.families
    own = replace(asked, request=replace(request, objective=robust))
    # Ununs come last, since few of them could beat the rest.
    has_ununs = "unun" in names and len(names) > 1 and not asked.is_laid_out
    if has_ununs:
        own = replace(own, families=tuple(name for name in names if name != "unun"))
    earlier.to_beat_db = math.inf
    # The best continuous design on paper is no yardstick for one that is judged as built.
    found = designs_for(own, tell, with_continuous=False, earlier=earlier)
    designs = [design for design in ranked(found.designs) if not has_overlap(design.elements)]
    if asked.is_laid_out or asked.branches:  # the search of several ports lists the bare antenna
        designs = designs or list(ranked(found.designs))
    else:
        bare = request.score(request.chain.around([]), asked.families[0], 0)
        designs.insert(0, bare)
        designs += [each for design in designs for each in _without_an_idle_part(request, design)]
    # The search of rods, and that of several ports, give figures by problems of their own.
    judged = option_for if asked.branches or set(names) & set(FEEDS) else Option.of
    options = [judged(request, robust, design) for design in designs]
    if has_ununs:
        earlier.to_beat_db = _least_sure_cost(options)
        more = designs_for(replace(own, families=("unun",)), tell, False, earlier)
        options += [Option.of(request, robust, design) for design in ranked(more.designs)]
        found.add(more)
    if not (request.circuits and asked.is_laid_out):
        options = _undoubled(_dependable(request, options))
    order = in_order(options, request.problem.has_goal)
    return Shortlist(asked, leading(order, asked.effort.keep), found)


def option_for(request: Request, robust: Robust, design: Design) -> Option:
    """Returns a design of any of the searches, judged by this request's own goals."""
    if not is_tunable(design):
        elements = request.trimming.applied(design.elements)
        fresh = assess(request.problem.seen_by(elements), elements, design.family, design.parts)
        kept = {name: getattr(design, name) for name in ("pads", "models", "dimensions", "theory")}
        design = replace(fresh, **kept)
    return Option.of(request, robust, design)


def _least_sure_cost(options: Sequence[Option]) -> float:
    """Returns the least cost of the options that keep to the limits and rest on no estimate."""
    sure = [each for each in options if not has_estimates(each.design.elements)]
    return min((each.cost for each in sure if not violation_db(each.design)), default=math.inf)


def _dependable(request: Request, options: Sequence[Option]) -> list[Option]:
    """Drops any unun that, halfway to its worst winding, would lose to a design without one.

    Such a match rests on the winding's stray reactances, which are only estimated. If its
    rejection rests on them too, it must win by the whole margin.
    """

    def halfway_cost(option: Option) -> float:
        corners = [assess(request.problem, x) for x in model_corners(option.design.elements)]
        worst_db = min(each.worst_efficiency_db for each in (option.design, *corners))
        doubt_db = MARGIN_DB * has_doubtful_rejection(option.design, request.problem)
        return option.cost + (option.design.worst_efficiency_db - worst_db) / 2 + doubt_db

    least = _least_sure_cost(options)
    return [x for x in options if not has_estimates(x.design.elements) or halfway_cost(x) < least]


def _undoubled(options: Sequence[Option]) -> list[Option]:
    """Drops any with two coils, or two trimmers, in one arm where one would serve."""

    def is_doubled(design: Design) -> bool:
        return any(
            (one.kind, one.connection, one.ports) == (other.kind, other.connection, other.ports)
            and (isinstance(one, Inductor) or trim_of(one))
            for one, other in pairwise(design.elements)
            if isinstance(one, Lumped) and isinstance(other, Lumped)
        )

    plain = [x for x in options if not (is_doubled(x.design) or violation_db(x.design))]
    least = min((each.cost for each in plain), default=math.inf)
    return [x for x in options if not is_doubled(x.design) or x.cost < least - _DOUBLED_DB]


def _without_an_idle_part(request: Request, design: Design) -> Iterator[Design]:
    """Yields a ladder less each part that does next to nothing, which a search can leave in."""
    first = len(request.chain.fixed)
    if design.family != "ladder" or design.parts < 2:
        return
    if design.pads or any(getattr(each, "mount", None) for each in design.elements):
        return
    few, least = request.problem.centers, design.worst_efficiency_db - PART_DB
    for place in range(first, len(design.elements)):
        for left in _less_a_part(design.elements[place]):
            rest = *design.elements[:place], *left, *design.elements[place + 1 :]
            if least_db(request.problem.respond(rest, few).efficiency) <= least:
                continue
            simpler = assess(request.problem, rest, design.family, design.parts - 1)
            if simpler.worst_efficiency_db > least:
                yield simpler


def _less_a_part(element: Element) -> list[list[Element]]:
    """Returns what may be left when one part goes: nothing, or either half of a trap."""
    if not isinstance(element, Trap):
        return [[]]
    coil = Inductor(element.connection, element.inductance, parasitics=element.inductor_parasitics)
    own = element.capacitor_parasitics
    return [[coil], [Capacitor(element.connection, element.capacitance, parasitics=own)]]


def leading(options: Sequence[Option], keep: int) -> list[Option]:
    """Returns, in their order, the first `keep` distinct options of each family and part count."""
    groups: dict[tuple[str, int], list[Design]] = {}
    for each in options:
        groups.setdefault((each.design.family, each.design.parts), []).append(each.design)
    kept = {id(design) for group in groups.values() for design in distinct(group, keep)}
    return [each for each in options if id(each.design) in kept]
