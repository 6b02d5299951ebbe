"""One network for a production lot.

A few units at the edge of the lot stand for all, as states of the load. Any that the design then
serves worse than those join them. If the goal cannot hold for all, the outermost are given up, and
the attempt with the best yield is kept.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from synth.matching.assemble import result_of
from synth.matching.result import Result, essential_notes, supplies_of
from synth.report.lots import describe_yield
from synth.scoring.lots import Lot
from synth.scoring.objective.nominal import WorstLoss
from synth.scoring.problem import Problem
from synth.settings.request import Request

_EXTREMES, _ADDED = 6, 2
_SHARES = 1.0, 0.9, 0.7
# A unit joins the states if its |Γ| is this many times the worst of theirs.
_WORSE = 1.02
_ENOUGH = 0.99  # the share of the usable units that ends the attempts


def for_lot(request: Request, search: Callable[[Request], Result], has_verdict: bool) -> Result:
    """Returns the designs with the figures of the request's own load, and of every unit.

    If the `search` `has_verdict`, that is its first note, and the lot's takes its place.
    """
    lot = request.lot
    assert lot
    best, found = -1.0, None
    for attempt in _attempts(request, lot, search):
        excess = lot.nominal_excess(attempt.designs[0].elements)[lot.is_seen & ~lot.is_outlier]
        # With no goal, the later attempt knows more of the units.
        passing = float(np.mean(excess <= 1))
        if passing > best or not request.problem.has_vswr_goal:
            best, found = passing, attempt
        if best >= _ENOUGH and request.problem.has_vswr_goal:
            break
    assert found
    own = replace(request, materials=replace(request.materials, kit=supplies_of(found).kit))
    designs = (
        replace(
            WorstLoss().assess(own.problem, each.elements, each.family, each.parts),
            score=each.score,
            pads=each.pads,
        )
        for each in found.designs
    )
    result = result_of(own, designs, (), found.notes[has_verdict:], arrange=list)
    said = (_verdict(result),) * has_verdict
    return replace(result, notes=(*said, *result.notes), _essential_notes=essential_notes(found))


def _attempts(request: Request, lot: Lot, search: Callable[[Request], Result]) -> Iterator[Result]:
    usable = np.flatnonzero(lot.is_seen & ~lot.is_outlier)
    tried = set()
    for share in _SHARES[: len(_SHARES) if request.problem.has_vswr_goal else 1]:
        if (units := tuple(lot.extremes(share, _EXTREMES))) in tried:
            continue
        tried.add(units)
        yield (found := search(_on_units(request, lot, units)))
        excess = lot.nominal_excess(found.designs[0].elements)
        worst = usable[np.argsort(-excess[usable], kind="stable")[:_ADDED]]
        more = worst[excess[worst] > _WORSE * excess[list(units)].max()].tolist()
        if more and share == 1:
            yield search(_on_units(request, lot, (*units, *more)))


def _on_units(request: Request, lot: Lot, units: tuple[int, ...]) -> Request:
    """Returns the request with these units as the states of its load. Stop bands keep the load."""
    load, *others = lot.loads(units)
    problem: Problem = replace(request.problem, load=load, others=tuple(others))
    problem = problem.with_bands(problem.bands)
    return replace(request, given=problem, problem=problem, lot=None)


def _verdict(result: Result) -> str:
    first = result.designs[0]
    opening = "Build design 1." if first.elements else "No network is worth building."
    if first.meets_goal is False:
        opening = "No design meets the goal on 95 % of the units, and design 1 comes nearest."
    return f"{opening} {describe_yield(first)}"
