"""`build` from end to end: a search by loss, another for the goals if need be, and the result."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from synth.building.candidates import Shortlist, leading, option_for, searched
from synth.building.choice import MARGIN_DB, Option, in_order, most_loss_db
from synth.building.coils import (
    runs_hot,
    with_cool_coils,
    with_kits_of,
    with_suitable_coils,
    without_hot_coils,
)
from synth.building.own import by_own_objective, own_verdict
from synth.building.verdict import verdict, warnings_on, what_builds_leave_out
from synth.families.feeds import FEEDS
from synth.loads.presented import notes_on_ends
from synth.matching.assemble import result_of
from synth.matching.families import search_families
from synth.matching.feed_remarks import notes_on_gap
from synth.matching.port_remarks import notes_on_radiation
from synth.matching.remarks import notes_on_load
from synth.matching.result import Result
from synth.matching.windings import notes_on_windings
from synth.scoring.objective.robust import Robust
from synth.scoring.order import BLOCKING_DB
from synth.scoring.problem import Problem
from synth.search.earlier import Earlier
from synth.settings.build import BuildRequest
from synth.settings.match import MatchRequest
from synth.settings.values import Progress

_FILTER_PARTS = 6  # the most that are tried unasked, where fewer make a poor filter


def recommended(asked: BuildRequest, tell: Progress) -> Result:
    """Returns the design to build first, and then the best with other part counts."""
    if not (robust := asked.objective):
        result = search_families(asked.search, tell)
        note = "A tuner is built already; these are its settings."
        return replace(result, notes=(note, *result.notes))
    if asked.own_name:
        choose = partial(by_own_objective, robust=robust, tell=tell)
        return _result(with_suitable_coils(asked.search, choose, asked.may_change_kit), asked)
    asked = _with_compiled_builds(asked, robust)
    assert asked.objective
    earlier = Earlier(asked.search.parts)
    chooser = _Chooser(asked.objective, tell, asked.may_change_kit, asked.may_add_parts, earlier)
    # The coils suit the design of least loss, and one that a goal prefers may run hotter.
    shortlist = with_cool_coils(chooser.shortlist(asked.search), chooser.shortlist)
    return _result(without_hot_coils(shortlist), asked)


def _with_compiled_builds(asked: BuildRequest, robust: Robust) -> BuildRequest:
    """Returns the request with the kernel to simulate its builds, if its search uses the kernel."""
    search = asked.search
    if search.branches or set(search.families) <= set(FEEDS):
        return asked
    from synth.search.stock.simulator import CompiledSimulator  # imports Numba

    robust = replace(robust, simulator=CompiledSimulator())
    search = replace(search, request=replace(search.request, objective=robust))
    return replace(asked, search=search, objective=robust)


@dataclass(frozen=True)
class _Chooser:
    robust: Robust
    tell: Progress
    may_change_kit: bool
    may_add_parts: bool
    earlier: Earlier

    def shortlist(self, asked: MatchRequest) -> Shortlist:
        """Chooses as if without each goal first, so that one out of reach changes nothing."""
        problem = asked.request.problem
        if any(each.is_tunable for each in asked.request.circuits):  # each band has its own goal
            return self._searched(asked, math.inf)
        if problem.has_vswr_goal:
            own = self._as_if(asked, problem.without_vswr_goals())
            if own.is_unfiltered:
                return self._unfiltered(asked)
        else:
            own = self._by_loss(asked)
            if problem.has_filtering and not _filters_cheaply(own, 0.0):
                unfiltered = self._unfiltered(asked)
                least_db = unfiltered.first.loss_db
                if self.may_add_parts and not _filters_cheaply(own, least_db):
                    own = self._by_loss(replace(asked, parts=_FILTER_PARTS))
                if not _rejects(own) or own.first.loss_db > least_db + BLOCKING_DB:
                    return unfiltered
        return self._for_goals(own) if problem.has_goal else own

    def _by_loss(self, asked: MatchRequest) -> Shortlist:
        choose = partial(self._searched, most_db=-math.inf)
        return with_suitable_coils(asked, choose, self.may_change_kit)

    def _searched(self, asked: MatchRequest, most_db: float) -> Shortlist:
        return searched(asked, replace(self.robust, most_loss_db=most_db), self.tell, self.earlier)

    def _as_if(self, asked: MatchRequest, simpler: Problem) -> Shortlist:
        """Chooses for a problem with fewer goals, and gives the figures for the real one."""
        own = replace(asked, request=replace(asked.request, given=simpler, problem=simpler))
        shortlist = self.shortlist(own)
        asked = with_kits_of(asked, shortlist.asked)
        asked = replace(asked, parts=shortlist.asked.parts)
        options = [option_for(asked.request, self.robust, x.design) for x in shortlist.options]
        return replace(shortlist, asked=asked, options=options)

    def _unfiltered(self, asked: MatchRequest) -> Shortlist:
        shortlist = self._as_if(asked, asked.request.problem.without_filtering())
        return replace(shortlist, is_unfiltered=True)

    def _for_goals(self, shortlist: Shortlist) -> Shortlist:
        """Puts first any design that meets the goals at little loss, and seeks a sure one."""
        asked, options = shortlist.asked, shortlist.options
        most_db, has_bands = most_loss_db(options), len(asked.request.problem.bands) > 1

        def meeting(some: Sequence[Option]) -> list[Option]:
            return [each for each in some if each.design.meets_goal and each.loss_db <= most_db]

        # A rod is searched for its least reflection, which one band's goal cannot change.
        names = tuple(name for name in asked.families if name not in FEEDS or has_bands)
        if names and not any(each.is_sure for each in meeting(options)):
            more = self._searched(replace(asked, families=names), most_db).options
            options = [*options, *meeting(more)]
        if not meeting(options):
            return shortlist
        order = in_order(options, has_goal=True)
        return replace(shortlist, options=leading(order, asked.effort.keep))


def _rejects(shortlist: Shortlist) -> bool:
    design = shortlist.first.design
    return all(each.meets_goal is not False for each in design.stop_bands + design.couplings)


def _filters_cheaply(shortlist: Shortlist, least_db: float) -> bool:
    """Tells whether the first rejects the stop bands with cool coils, near the least loss."""
    is_cheap = shortlist.first.loss_db <= least_db + MARGIN_DB
    return _rejects(shortlist) and is_cheap and not runs_hot(shortlist)


def _result(shortlist: Shortlist, whole: BuildRequest) -> Result:
    """Lists the options, under a verdict."""
    robust, assumed = whole.objective, whole.assumed
    assert robust
    asked, found, (first, *others) = shortlist.asked, shortlist.found, shortlist.options
    request, most_db = asked.request.using(found.uses), most_loss_db(shortlist.options)
    # To list one that meets the goal by wasting power would call the goal met.
    allowed_db = -math.inf if first.design.meets_goal is False else BLOCKING_DB
    listed = [
        each.design
        for each in others
        if (each.design.parts or asked.is_laid_out)
        and not (each.design.meets_goal and each.loss_db > most_db + allowed_db)
    ]
    warnings = [*found.warnings, *warnings_on(asked, shortlist.options, most_db)]
    result = result_of(request, [first.design, *listed], warnings, found.notes, arrange=list)
    if whole.own_name:
        said = own_verdict(whole.own_name, shortlist.options)
    else:
        said = verdict(asked, robust, shortlist.options, result.designs[0])
    left_out = tuple(what_builds_leave_out(request, first.design))
    about_load = notes_on_load(request.problem.load, bool(first.design.fractional_bandwidth))
    windings = notes_on_windings(request, result.designs[0])
    about_ends = (
        *notes_on_ends(request.problem.load, request.problem.source),
        *notes_on_radiation(result.designs[0]),
    )
    about_gap = notes_on_gap(request.problem, first.design)
    essential = *about_ends, *about_gap, *windings, *left_out, *request.notes[:assumed], *about_load
    return replace(result, notes=(said, *left_out, *result.notes), _essential_notes=essential)
