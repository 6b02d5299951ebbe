"""Runs the compiled search for a request: on families, a given circuit, a board or ununs."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import accumulate

from synth.families import FAMILIES
from synth.families.circuits.boards import ladders_on
from synth.families.circuits.places import Circuit
from synth.families.circuits.ununs import Outlook, unun_circuits
from synth.families.family import Family
from synth.families.ladder import Ladder
from synth.families.requirements import assigned
from synth.matching.assemble import Candidates
from synth.matching.range_ends import at_range_ends, at_ratings, idle_parts, out_of_reach
from synth.matching.remarks import UNUSED_PADS
from synth.networks.board import Board
from synth.networks.chain import Chain
from synth.networks.elements import Element
from synth.networks.trimming import Trimming
from synth.networks.unun import Unun
from synth.parts.heating import HOT
from synth.scoring.design import Design, is_tunable
from synth.scoring.objective.base import Metric
from synth.scoring.order import worth_listing
from synth.scoring.power import core_figures
from synth.scoring.problem import Problem, Sought
from synth.search import compiling
from synth.search.earlier import Earlier
from synth.search.pipeline import Search
from synth.search.run import search_circuit, search_family
from synth.settings.circuit import reader_for
from synth.settings.match import MatchRequest
from synth.settings.request import Request
from synth.settings.values import Progress


@contextmanager
def _searching(asked: MatchRequest, earlier: Earlier | None) -> Iterator[tuple[Search, Request]]:
    """Yields the search, and the request that it faces, whose load includes the chain."""
    request, effort = asked.request, asked.effort
    if request.chain != Chain() or request.problem.has_shares:
        given, problem = request.given.behind_chain(), request.problem.behind_chain()
        # No share of the power changes a reflection, and the kernel would count it as loss.
        if request.objective.metric is Metric.WORST_REFLECTION or request.objective.varies_bands:
            given, problem = (replace(each, sought=Sought.ENTERING) for each in (given, problem))
        request = Request(given=given, problem=problem, objective=request.objective)
    with compiling.started(effort.threads) as running:
        search = Search(
            engine=running,
            problem=request.problem,
            objective=request.objective,
            limits=asked.limits,
            seed=effort.seed,
            effort=effort.starts,
            keep=effort.keep,
            caps=asked.caps,
            earlier=earlier,
        )
        yield search, request


def _act_alike(one: Element, other: Element) -> bool:
    """Tells whether they differ at most in how they are wound and trimmed."""
    unseen = dict.fromkeys(("winding", "trim"))
    return vars(one) | unseen == vars(other) | unseen


def _as_built(request: Request, design: Design) -> Design:
    """Returns a design of the search with the chain around it, and made of the real materials."""
    is_made = request.materials.medium or request.materials.kit or request.trimming != Trimming()
    if request.chain == Chain() and not request.problem.has_shares:
        if not is_made:
            return design
        built = request.built(request.trimming.applied(design.elements))
        if not is_tunable(design) and all(map(_act_alike, built, design.elements)):
            return replace(design, elements=tuple(built))
    return replace(request.rescore(design, request.chain.around), continuous=design.continuous)


def family_designs(
    asked: MatchRequest,
    names: Sequence[str],
    tell: Progress,
    with_continuous: bool,
    earlier: Earlier | None,
) -> Candidates:
    """Searches the families whose layouts are open: ladders, transformers and stubs."""
    found, as_built = Candidates(), partial(_as_built, asked.request)
    with _searching(asked, earlier) as (search, inner):
        families = [FAMILIES[name](inner.given, asked.limits) for name in names]
        plan = {family: min(asked.parts, family.most_parts) for family in families}
        steps = [(family, parts) for family, most in plan.items() for parts in range(1, most + 1)]
        *starts, total = accumulate(
            (family.workload(parts) for family, parts in steps), initial=0.0
        )

        def starting(family: Family, parts: int) -> None:
            share = starts[steps.index((family, parts))] / total
            tell(share, f"{family.name}, {parts} of {plan[family]} parts")

        for family, most in plan.items():
            compared = as_built if with_continuous else None
            designs = search_family(
                search, family, most, inner.bare, partial(starting, family), compared
            )
            found.designs += map(as_built, designs)
            found.warnings += family.warnings(most)
            if not designs:
                rival = "the balun alone" if asked.request.chain.balun else "the bare load"
                found.notes.append(f"No {family.name} network within these limits beats {rival}.")
            elif most < asked.parts:
                found.notes.append(f"The {family.name} family stops at {most} parts.")
    if pads := asked.limits.pads:
        found.designs = [replace(d, pads=assigned(pads, d.elements)) for d in found.designs]
        found.notes.insert(0, f"From the load, the pads are {', '.join(pads)}. {UNUSED_PADS}")
    found.notes[:0] = [family.describe() for family in families]
    return found


def given_layout_designs(asked: MatchRequest, earlier: Earlier | None) -> Candidates:
    """Searches the values of a circuit or a tuner, of each way to fill a board, or of ununs."""
    with _searching(asked, earlier) as (search, inner):
        if circuit := asked.request.circuit:
            found = _circuit_designs(asked, search, circuit)
        elif board := asked.limits.board:
            found = _board_designs(search, board, asked.parts, inner.bare)
        else:
            found = _unun_designs(search, asked.parts, inner.bare)
    return replace(found, designs=[_as_built(asked.request, design) for design in found.designs])


def _circuit_designs(asked: MatchRequest, search: Search, circuit: Circuit) -> Candidates:
    """Lists the best whatever they score, since the circuit is what was asked for."""
    found = Candidates(
        search_circuit(search, circuit), notes=[circuit.note] if circuit.note else []
    )
    first = len(asked.request.chain.fixed) + 1
    if found.designs and asked.explains and not search.objective.varies_bands:
        best = found.designs[0]
        found.warnings += at_ratings(search, circuit, best)
        found.warnings += at_range_ends(search, circuit, best, first)
        found.warnings += out_of_reach(search, circuit, best, first)
        found.notes += idle_parts(search.problem, circuit, best, first)
    is_by_reflection = search.objective.metric is Metric.WORST_REFLECTION
    if circuit.is_tunable and circuit.shared_count and is_by_reflection:
        found.notes.append(
            "The values that the bands share are chosen for the most power delivered."
        )
    if circuit.places[0].pad and not asked.limits.board:
        found.notes.append(UNUSED_PADS)
    return found


def _board_designs(search: Search, board: Board, most_parts: int, bare: Design) -> Candidates:
    """Lists the best with each part count on the board's pads, if it beats those with fewer."""
    circuits = ladders_on(reader_for(search.problem, search.limits), board, most_parts)
    designs = [design for circuit in circuits for design in search_circuit(search, circuit)]
    found = Candidates(worth_listing(designs, bare, search.keep, not search.limits.required))
    found.notes.append(Ladder(search.problem, search.limits).describe())
    if not found.designs:
        found.notes.append("No ladder on this board beats the bare load.")
    return found


def _unun_designs(search: Search, most_parts: int, bare: Design) -> Candidates:
    """Lists the best with each count of cores and capacitors, where it beats those with fewer."""
    problem, listed = search.problem, partial(worth_listing, bare=bare, keep=search.keep)
    capacitor = reader_for(problem, search.limits).place("shunt C")
    circuits = unun_circuits(problem, capacitor, most_parts, _ununs_that_could_win(search))
    designs = [design for circuit in circuits for design in search_circuit(search, circuit)]
    useful = listed(designs)
    # One that meets the goal is not hidden by a simpler one that misses it and loses less.
    cool = [each for each in designs if each.meets_goal and not _runs_hot(problem, each)]
    useful += [each for each in listed(cool) if not any(each is other for other in useful)]
    if not useful:  # one that is over its rating says more than the bare load, which has none
        over = [
            each for each in designs if each.within_ratings is False and each.score < bare.score
        ]
        useful = listed(over, is_optional=False)
    note = (
        f"Ununs are those that stand a steady {problem.ratings.power:g} W, or else the coolest. "
        "Each core counts as a part, as does a capacitor across the input."
    )
    rival = "the other designs" if _ununs_that_could_win(search) else "the bare load"
    return Candidates(useful, notes=[note] if useful else [note, f"No unun beats {rival}."])


def _ununs_that_could_win(search: Search) -> Callable[[int, bool], list[Unun]] | None:
    """Returns the choice for `unun_circuits`, where `build` has a design for them to beat."""
    if not (earlier := search.earlier) or earlier.to_beat_db == math.inf:
        return None

    def chosen(stack: int, has_capacitor: bool) -> list[Unun]:
        most_db = earlier.to_beat_db - search.objective.part_db * (stack + has_capacitor)
        if most_db <= 0:
            return []
        earlier.ununs = earlier.ununs or Outlook.of(search.problem, earlier.counts_heat)
        # Where heat is not counted, `most_db` sets no bound on the capacitor.
        filtering = search.problem if search.problem.stops and earlier.counts_heat else None
        return earlier.ununs.leading(stack, has_capacitor, most_db, filtering)

    return chosen


def _runs_hot(problem: Problem, design: Design) -> bool:
    """Tells whether the real load overheats a core, which was chosen with a nominal one."""
    cores = core_figures(problem, design.elements, problem.samples)
    return any(each.temperature_rise > HOT for each in cores)
