"""Puts a design together from its views, and changes it view by view.

A view is one network of fixed values, with its own bands and figures. A fixed design is its own
only view, and a design with tunable parts has one for each band.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from objectives import Response
from synth.scoring.design import (
    Design,
    is_tunable,
    on_antenna_of,
    own_standing,
    views_of,
    violation_db,
)
from synth.scoring.ports import Coupling
from synth.scoring.problem import Problem

_TIE = 5e-4  # of the loss in dB


def band_problems(problem: Problem) -> list[Problem]:
    """Returns a problem for each band, with all the load's states and all the stop bands."""
    return [problem.with_bands([band]) for band in problem.bands if not band.state]


def map_views(design: Design, change: Callable[[Design], Design]) -> Design:
    """Returns the design with each of its views changed. A tunable one keeps its own score."""
    if not is_tunable(design):
        return change(design)
    whole = joined([change(view) for view in views_of(design)])
    return on_antenna_of(design, replace(whole, score=design.score))


def in_one(pieces: Sequence[Response]) -> Response:
    """Returns the responses of single bands as one."""
    radiated = [piece.radiated for piece in pieces if piece.radiated is not None]
    return Response(
        bands=tuple(piece.bands[0] for piece in pieces),
        band=np.concatenate([piece.band + k for k, piece in enumerate(pieces)]),
        frequency=np.concatenate([piece.frequency for piece in pieces]),
        reflection=np.concatenate([piece.reflection for piece in pieces]),
        efficiency=np.concatenate([piece.efficiency for piece in pieces]),
        radiated=np.concatenate(radiated) if radiated else None,
    )


def _worst_coupling(by_view: Sequence[Coupling]) -> Coupling:
    least = min(by_view, key=lambda each: each.worst_isolation_db)
    return replace(least, worst_correlation=max(each.worst_correlation for each in by_view))


def joined(views: Sequence[Design]) -> Design:
    """Returns the whole design, with the elements and the score of the view that loses most.

    Shared values often make two lose alike. The first then stands for both, whatever the rounding.
    """
    least_db = min(each.worst_efficiency_db for each in views)
    worst = next(x for x in views if x.worst_efficiency_db <= least_db + _TIE * abs(least_db))
    order = [(each, state) for state in range(len(worst.bands)) for each in views]
    pieces = [each.response.in_band(state) for each, state in order]
    response = in_one(pieces)
    bands = tuple(replace(each.bands[state], elements=each.elements) for each, state in order)
    stops = zip(*(each.stop_bands for each in views), strict=True)
    pairs = zip(*(each.couplings for each in views), strict=True)
    gaps = [each.limit_gap_db for each in views if each.limit_gap_db is not None]
    spreads = [each.tolerance for each in views if each.tolerance]
    inputs = [each.input for each in sorted(views, key=lambda d: d.bands[0].low) if each.input]
    return replace(
        worst,
        bands=bands,
        response=response,
        worst_efficiency_db=least_db,
        worst_reflection=max(each.worst_reflection for each in views),
        stop_bands=tuple(min(own, key=lambda s: (s.meets_goal, s.rejection_db)) for own in stops),
        couplings=tuple(map(_worst_coupling, pairs)),
        functions={name: max(x.functions[name] for x in views) for name in worst.functions},
        within_constraints=worst.within_constraints and all(x.within_constraints for x in views),
        limit_gap_db=max(gaps, default=None),
        within_ratings=worst.within_ratings and all(each.within_ratings for each in views),
        tolerance=max(
            spreads, key=lambda s: (-(s.yield_share or 0), s.vswr_percentiles["95"]), default=None
        ),
        input={key: sum((own[key] for own in inputs), ()) for key in inputs[0]} if inputs else None,
        _views=tuple(views),
        _violation=max(map(violation_db, views)),
        _standing=max(filter(None, map(own_standing, views)), default=None),
    )
