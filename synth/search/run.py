"""The two ways to run the pipeline: over a family's part counts, and on a given circuit."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from synth.errors import InputError
from synth.families.circuits.places import Circuit
from synth.families.family import Family
from synth.scoring.design import Design, violation_db
from synth.scoring.order import distinct, goal_first, ranked, standing, worth_listing
from synth.scoring.views import band_problems, map_views
from synth.search.circuits.ratings import is_blocking
from synth.search.circuits.shared import proposals
from synth.search.pipeline import Pipeline, Search
from synth.search.polish import with_lines_joined, without_idle_lines

_CONTINUOUS = "worst_reflection", "worst_vswr", "worst_efficiency_db"
# Of the values that a tunable circuit's bands share: the proposals that are solved in full, the
# most that may be, and the most under ratings.
_SOLVED, _MOST_SOLVED, _SOLVED_RATED = 3, 24, 16


def search_family(
    search: Search,
    family: Family,
    most_parts: int,
    bare: Design,
    starting: Callable[[int], None],
    as_built: Callable[[Design], Design] | None,
) -> list[Design]:
    """Returns the family's designs that are worth their parts. `starting` is told each count.

    With `as_built`, which adds all that lies around the searched parts, each design of stock values
    also carries the figures of the best continuous design.
    """
    # What is required of a network rules out having none.
    rivals = [] if family.limits.required else [bare]
    pipeline, designs = Pipeline(search, family, rivals), list[Design]()
    for parts in range(1, most_parts + 1):
        starting(parts)
        best = min([*rivals, *designs], key=standing, default=None)
        if best and not violation_db(best) and search.objective.is_unbeatable(best):
            continue
        new = pipeline.designs(parts, best or bare)
        if as_built and family.stock_grids and new:
            continuous = as_built(ranked(pipeline.continuous)[0])
            figures = {name: getattr(continuous, name) for name in _CONTINUOUS}
            new = [replace(design, continuous=figures) for design in new]
        for tidied in (without_idle_lines, with_lines_joined):
            new = [tidied(pipeline.task, search.objective, each) for each in new]
        designs += new
    probe = (
        None if family.stock_grids else search.problem
    )  # a vendor's data need not reach off band
    return worth_listing(designs, bare, search.keep, bool(rivals), probe)


def search_circuit(search: Search, circuit: Circuit) -> list[Design]:
    """Returns the circuit's best distinct designs, best first, however poor they are."""
    designs = _tunable(search, circuit) if circuit.is_tunable else _fixed(search, circuit)
    return [
        map_views(design, lambda view: replace(view, parts=circuit.parts_in(view.elements)))
        for design in _kept(search, designs)
    ]


def _kept(search: Search, designs: Iterable[Design]) -> list[Design]:
    """Returns the best distinct designs. Goals lead, since the most efficient may miss one."""
    return distinct(sorted(designs, key=goal_first), search.keep)


def _fixed(search: Search, circuit: Circuit) -> list[Design]:
    return Pipeline(search, search.family_of(circuit)).designs(circuit.parts)


def _tunable(search: Search, circuit: Circuit) -> list[Design]:
    """Sets the tunable parts for each band, and chooses any values that the bands share."""
    count, keep = circuit.shared_count, search.keep
    searches = [
        replace(search, problem=problem, keep=1 if count else keep)
        for problem in band_problems(search.problem)
    ]
    if not count:
        return _set_for_each_band(searches, circuit)
    if search.objective.varies_bands:
        raise InputError(
            f"--objective {search.objective.name} cannot choose the values that a tunable "
            "--circuit shares between its settings; give those values, or use 'matchsynth pareto'."
        )
    tasks = [
        each.task(each.family_of(circuit.with_shared_values([0.5] * count))) for each in searches
    ]
    circuits = proposals(tasks, circuit, search.rng(circuit.family), _MOST_SOLVED + keep)
    if search.problem.ratings:
        return _best_proposals_within_ratings(searches, circuits[: _SOLVED_RATED + keep - 1], keep)
    designs: list[Design] = []
    for proposal in circuits:
        designs += _set_for_each_band(searches, proposal)
        if len(designs) >= _SOLVED + keep - 1 and not all(map(violation_db, designs)):
            break
    return designs


def _set_for_each_band(searches: Sequence[Search], circuit: Circuit) -> list[Design]:
    """Returns whole designs. The second has each band's second-best view, and so on."""
    by_band = [_kept(search, _fixed(search, circuit)) for search in searches]
    return [
        searches[0].objective.join([views[min(rank, len(views) - 1)] for views in by_band])
        for rank in range(max(map(len, by_band)) if all(by_band) else 0)
    ]


def _best_proposals_within_ratings(
    searches: Sequence[Search], circuits: Sequence[Circuit], keep: int
) -> list[Design]:
    """Solves under the ratings only the proposals that could win, as they do better without."""
    unrated = [search.without_ratings() for search in searches]
    designs, most_db = list[Design](), -math.inf
    for circuit in circuits:
        for unlimited in _set_for_each_band(unrated, circuit):
            most_db = max(most_db, unlimited.worst_efficiency_db)
            if sum(goal_first(design) <= goal_first(unlimited) for design in designs) < keep:
                designs += _set_for_each_band(searches, circuit)
    return [design for design in designs if not is_blocking(design, most_db)] or designs
