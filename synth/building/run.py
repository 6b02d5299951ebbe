"""`build` from end to end: a search by loss, another for the goals if need be, and the result."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from synth.building.candidates import Shortlist, leading, option_for, searched
from synth.building.choice import MARGIN_DB, PART_DB, Option, in_order, most_loss_db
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
from synth.matching.assemble import result_with_figures, with_figures
from synth.matching.families import search_families
from synth.matching.feed_remarks import notes_on_gap
from synth.matching.port_remarks import notes_on_radiation
from synth.matching.remarks import notes_on_load
from synth.matching.result import Result
from synth.matching.windings import notes_on_windings
from synth.scoring.design import violation_db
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
        return _result(
            with_suitable_coils(choose(asked.search), choose, asked.may_change_kit), asked
        )
    asked = _with_compiled_builds(asked, robust)
    assert asked.objective
    earlier = Earlier(asked.search.parts, robust.counts_heat)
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
        elif problem.has_filtering:
            own = self._filter(asked)
            if not (_rejects(own) and self._costs_under(own, BLOCKING_DB)):
                return self._unfiltered(asked)
        else:
            own = self._by_loss(asked)
        return self._for_goals(own) if problem.has_goal else own

    def _by_loss(self, asked: MatchRequest, first: Shortlist | None = None) -> Shortlist:
        """`first` is what the request's own kit gives, if that is known."""
        choose = partial(self._searched, most_db=-math.inf)
        return with_suitable_coils(first or choose(asked), choose, self.may_change_kit)

    def _filter(self, asked: MatchRequest) -> Shortlist:
        """Chooses by loss, with more parts where the usual make a poor filter."""
        first = self._searched(asked, -math.inf)
        # Other coils are not worth a search if the loss is far too high.
        if not self.may_add_parts or first.first.loss_db < _bare_db(first) + 2 * MARGIN_DB:
            own = self._by_loss(asked, first)
            is_sound = _rejects(own) and not runs_hot(own)
            if not self.may_add_parts or (is_sound and self._costs_under(own, MARGIN_DB)):
                return own
        return self._by_loss(replace(asked, parts=_FILTER_PARTS))

    def _searched(self, asked: MatchRequest, most_db: float) -> Shortlist:
        return searched(asked, replace(self.robust, most_loss_db=most_db), self.tell, self.earlier)

    def _as_if(self, asked: MatchRequest, simpler: Problem) -> Shortlist:
        """Chooses for a problem with fewer goals, and gives the figures for the real one."""
        shortlist = self.shortlist(_with_problem(asked, simpler))
        asked = with_kits_of(asked, shortlist.asked)
        asked = replace(asked, parts=shortlist.asked.parts)
        options = [option_for(asked.request, self.robust, x.design) for x in shortlist.options]
        return replace(shortlist, asked=asked, options=options)

    def _costs_under(self, filtered: Shortlist, most_db: float) -> bool:
        """Tells whether the first loses at most so much more than one that need not filter."""
        asked, least_db = filtered.asked, filtered.first.loss_db - most_db
        if least_db <= 0:
            return True
        if _bare_db(filtered) < least_db:
            return False
        asked = replace(asked, parts=self.earlier.most_parts)
        simpler = _with_problem(asked, asked.request.problem.without_filtering())
        return self._searched(simpler, -math.inf).first.loss_db >= least_db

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
        asked_again = replace(asked, families=names)
        if sure := [each.cost for each in meeting(options) if each.is_sure]:
            # A cheaper one that meets the goals on paper may be sure of them with other values.
            sizes = [
                x.size for x in meeting(options) if x.size and x.cost < min(sure) - PART_DB / 2
            ]
            names = ("ladder",) * (bool(sizes) and "ladder" in names and not asked.is_laid_out)
            asked_again = replace(asked, families=names, parts=min(max([1, *sizes]), asked.parts))
        if names:
            options = [*options, *meeting(self._seeking_goals(asked_again, options))]
        if not meeting(options):
            return shortlist
        order = in_order(options, has_goal=True)
        return replace(shortlist, options=leading(order, asked.effort.keep))

    def _seeking_goals(self, asked: MatchRequest, known: Sequence[Option]) -> list[Option]:
        """Searches by the goals. Those `known` show how little can be lost, and with how few."""
        most_db = most_loss_db(known)
        able = (x.design for x in known if x.loss_db <= most_db and not violation_db(x.design))
        fewest = min((each.parts for each in able if each.family != "unun"), default=0)
        robust = replace(self.robust, most_loss_db=most_db, least_loss_db=most_db - MARGIN_DB)
        return searched(
            asked, robust, self.tell, replace(self.earlier, fewest_parts=fewest)
        ).options


def _with_problem(asked: MatchRequest, problem: Problem) -> MatchRequest:
    return replace(asked, request=replace(asked.request, given=problem, problem=problem))


def _bare_db(shortlist: Shortlist) -> float:
    """Returns the loss with no network, where that is one of the options; or else infinity."""
    return min((each.loss_db for each in shortlist.options if not each.size), default=math.inf)


def _rejects(shortlist: Shortlist) -> bool:
    design = shortlist.first.design
    return all(each.meets_goal is not False for each in design.stop_bands + design.couplings)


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
    shown = [with_figures(request, design) for design in (first.design, *listed)]
    reported = dict(zip(map(id, (first.design, *listed)), shown, strict=True))
    options = [
        x.as_reported(request, robust, reported.get(id(x.design))) for x in shortlist.options
    ]
    if not whole.own_name:
        scores = {id(each.design): robust.score_of(each.prospect) for each in options}
        shown = [replace(design, score=scores[key]) for key, design in reported.items()]
    warnings = [*found.warnings, *warnings_on(asked, options, most_db)]
    result = result_with_figures(request, shown, warnings, found.notes)
    if whole.own_name:
        said = own_verdict(whole.own_name, options)
    else:
        said = verdict(asked, robust, options, result.designs[0])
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
