"""Runs the search for a request of several ports."""

from collections.abc import Sequence
from dataclasses import replace

from synth.families import FAMILIES
from synth.families.requirements import assigned
from synth.matching.assemble import Candidates
from synth.matching.remarks import UNUSED_PADS
from synth.scoring.coupled import Branch, CoupledProblem
from synth.scoring.design import Design, violation_db
from synth.scoring.order import (
    VIOLATING,
    meets_goal_cheaply,
    ranked,
    standing,
    useful_db,
    worth_listing,
)
from synth.scoring.ports import name_of
from synth.search import compiling
from synth.search.pipeline import Search
from synth.search.ports.layouts import BranchLayouts
from synth.search.ports.run import BranchSearch, PortsSearch
from synth.search.ports.targets import settings_of
from synth.settings.match import MatchRequest
from synth.settings.values import Progress

_ONLY_CHOSEN = (
    "With several ports and stock or tunable parts, a function or a --constraint only chooses "
    "among the designs of least loss, and does not steer the search."
)


def coupled_designs(asked: MatchRequest, tell: Progress) -> Candidates:
    """Lists the best with each count of parts in all, where it beats those with fewer."""
    request, problem, effort = asked.request, asked.request.problem, asked.effort
    assert isinstance(problem, CoupledProblem)
    found = Candidates()
    tell(0.0, "all ports")
    with compiling.started(effort.threads) as running:
        search = Search(
            engine=running,
            problem=problem,
            objective=request.objective,
            limits=asked.limits,
            seed=effort.seed,
            effort=effort.starts,
            keep=effort.keep,
            caps={},
        )
        pairs = list(zip(problem.branches, asked.branches, strict=True))
        branches = [_branch_search(search, branch, own) for branch, own in pairs]
        ports = PortsSearch(search, problem, branches, asked.families[0], request.trimming, tell)
        designs = request.objective.optimise_within(problem, ports)
    tell(1.0, "done")
    for (branch, own), searched in zip(pairs, branches, strict=True):
        family, name = searched.layouts.family, name_of(branch.terminal).capitalize()
        found.notes += [f"{name}: {family.describe()}"] if family else []
        found.notes += [
            f"{name}: from the load, the pads are {', '.join(own.limits.pads)}."
        ] * bool(own.limits.pads)
    found.warnings += [_ONLY_CHOSEN] * bool(problem.measures and not ports.is_continuous)
    found.notes += [UNUSED_PADS] * any(own.limits.pads for own in asked.branches)
    listed = worth_listing(_by_goals(designs), request.bare, effort.keep, is_optional=False)
    found.designs = [replace(each, pads=_pads(asked, problem, each)) for each in listed]
    return found


def _branch_search(search: Search, branch: Branch, asked: MatchRequest) -> BranchSearch:
    problem, circuit = search.problem, asked.request.circuit
    assert isinstance(problem, CoupledProblem)
    if circuit and asked.takes_one_part:
        layouts = BranchLayouts.of_one_part(circuit, may_short=not branch.terminal[1:])
    elif circuit:
        layouts = BranchLayouts(circuit, max(settings_of(problem)) + 1 if circuit.is_tunable else 1)
    else:
        own = problem.alone(branch.terminal[0], problem.unfitted).behind_chain()
        family = FAMILIES[asked.families[0]](own, asked.limits)
        layouts = BranchLayouts.of_family(family, asked.parts, search.rng(family.name))
    return BranchSearch(layouts, asked.limits, asked.parts)


def _by_goals(designs: Sequence[Design]) -> list[Design]:
    """Puts first the designs that meet the goals at little loss, and drops wasteful ones."""
    best = ranked(designs)[0]
    cheap = [meets_goal_cheaply(each, useful_db(best)) for each in designs]
    if violation_db(best) or best.meets_goal is None:
        return list(designs)
    return [
        each if is_cheap or standing(each).tier == VIOLATING else _behind(each)
        for each, is_cheap in zip(designs, cheap, strict=True)
        if is_cheap or not each.meets_goal or any(cheap)
    ]


def _behind(design: Design) -> Design:
    own = standing(design)
    return replace(design, _standing=own._replace(tier=own.tier + 1))


def _pads(asked: MatchRequest, problem: CoupledProblem, design: Design) -> tuple[int, ...]:
    """Returns each element's pad from 1, or 0 if it is on none; nothing if no port has pads."""
    found: list[int] = []
    for branch, own in zip(problem.branches, asked.branches, strict=True):
        elements, circuit = branch.own(design.elements), own.request.circuit
        pads = (
            circuit.pads_of(elements)
            if circuit
            else assigned(own.limits.pads, elements)
            if own.limits.pads
            else ()
        )
        found += [0] * (len(elements) - len(pads)) + list(pads)
    return tuple(found) * any(found)
