"""The one order of designs, by which the search prunes, a result lists and `build` chooses."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from synth.networks.batch import values_of
from synth.networks.elements import resolution_of
from synth.scoring.assess import least_db
from synth.scoring.design import Design, Standing, own_standing, views_of, violation_db
from synth.scoring.problem import Problem

# Costs tie within this share, which is 0.009 dB of return loss. Near full reflection that share
# is many decibels of loss, so a tie also never hides more than `_TIE_DB` of the power delivered.
_TIE, _TIE_DB = 1e-3, 0.1
# Costs this close are the same to rounding, however small they are.
PERFECT = 1e-12
# A design that breaks a stop band or a rating stands behind all that do not.
VIOLATING = 100
_PENALTY = 1e12
# What the mean of the other ports counts for, beside the worst.
OTHER_PORTS = 0.02
# A design that delivers so many dB less than it could is turning the power away.
BLOCKING_DB = 3.0
# What meeting a VSWR goal may cost. Loss lowers any VSWR, and a match that is made so is no match.
_GOAL_DB = 1.0


def standing(design: Design) -> Standing:
    """Returns the key that sorts designs best first, before ties are settled."""
    if given := own_standing(design):
        return given
    if violation_db(design):
        return Standing(VIOLATING, 1 + violation_db(design))
    least = resolution_of(design.elements)
    is_perfect = design.worst_reflection < least and 0 < design.score < 10 * least
    return Standing(0, 0.0 if is_perfect else design.score)


def by_ports(design: Design, scores: Sequence[float], whole: float) -> Design:
    """Returns a design of several ports with the score of the `whole`, and a standing by all.

    The other ports' `scores` count for a little, so that each is as good as the worst allows.
    """
    cost = whole + OTHER_PORTS * (sum(scores) - max(scores)) / max(len(scores) - 1, 1)
    own = Standing(VIOLATING if violation_db(design) else 0, cost, sum(scores) * (len(scores) > 1))
    return replace(design, score=whole, _standing=own)


def goal_first(design: Design) -> tuple[bool, Standing]:
    """Returns the same key, with any design that misses a goal behind all that do not."""
    return design.meets_goal is False, standing(design)


def penalised_score(design: Design) -> float:
    """Returns the cost, made huge if a limit is broken, as one number for an optimiser."""
    return standing(design).cost * (_PENALTY if violation_db(design) else 1)


def beats(cost: float, other: float) -> bool:
    """Tells whether `cost` is lower than `other` by more than a tie."""
    return other - cost > _TIE * abs(cost) + PERFECT


def outranks(design: Design, other: Design) -> bool:
    """Tells whether `design` is better by more than a tie, or at all if it alone meets a goal."""
    ours, theirs = standing(design), standing(other)
    if ours >= theirs:
        return False
    return (
        ours.tier < theirs.tier
        or beats(ours.cost, theirs.cost)
        or beats(ours.total, theirs.total)
        or (design.meets_goal is True and other.meets_goal is False)
        or useful_db(design) > useful_db(other) + _TIE_DB
    )


def ranked(designs: Iterable[Design]) -> tuple[Design, ...]:
    """Returns the designs best first. Fewer parts win a tie, and exact ties keep their order."""
    waiting, order = list(designs), []
    while waiting:
        best = min(waiting, key=standing)
        tied = [design for design in waiting if not outranks(best, design)]
        fewest = min(design.parts for design in tied)
        tied = [design for design in tied if design.parts == fewest]
        least = min(standing(design).cost for design in tied)
        order.append(next(design for design in tied if standing(design).cost <= least + PERFECT))
        waiting = [design for design in waiting if design is not order[-1]]
    return tuple(order)


def worth_listing(
    designs: Sequence[Design],
    bare: Design,
    keep: int,
    is_optional: bool = True,
    probe: Problem | None = None,
) -> list[Design]:
    """Returns, for each part count, up to `keep` distinct designs that beat all with fewer parts.

    If a network `is_optional`, they must beat the `bare` load too. `probe` is as for `distinct`.
    """
    listed = [bare] if is_optional else []
    for parts in sorted({design.parts for design in designs}):
        candidates = list(ranked(design for design in designs if design.parts == parts))
        if simpler := min(listed, key=standing, default=None):
            candidates = [d for d in candidates if outranks(d, simpler) and not _blocks(d, bare)]
        listed += distinct(candidates, keep, probe)
    return listed[is_optional:]


def _blocks(design: Design, bare: Design) -> bool:
    """Tells whether it misses a stop band's goal, and halves the power in the band as well."""
    is_missed = not all(band.meets_goal for band in design.stop_bands)
    return is_missed and design.worst_efficiency_db < bare.worst_efficiency_db - BLOCKING_DB


def distinct(designs: Iterable[Design], count: int, probe: Problem | None = None) -> list[Design]:
    """Returns the first `count` designs that repeat no earlier one.

    They are compared by their values. Given a problem to `probe` them with, they are compared by
    their reflection in and beside its bands, which also finds one circuit in two layouts.
    """
    is_same = partial(_reflect_alike, probe) if probe else _have_like_values
    kept: list[Design] = []
    for design in designs:
        if len(kept) < count and not any(is_same(design, other) for other in kept):
            kept.append(design)
    return kept


def _reflect_alike(problem: Problem, design: Design, other: Design) -> bool:
    samples = problem.samples[np.linspace(0, len(problem.samples) - 1, 9).astype(np.intp)]
    samples = replace(samples, frequency=samples.frequency * np.linspace(0.9, 1.1, 9))
    one, two = (problem.respond(each.elements, samples).reflection for each in (design, other))
    return bool(np.abs(one - two).max() < 2e-3)


def _have_like_values(design: Design, other: Design) -> bool:
    one, two = ([e for view in views_of(each) for e in view.elements] for each in (design, other))
    return bool(
        [each.kind for each in one] == [each.kind for each in two]
        and np.isclose(design.worst_efficiency_db, other.worst_efficiency_db, 1e-3, 1e-6)
        and np.allclose(values_of(one), values_of(two), 5e-3, 0)
    )


def useful_db(design: Design) -> float:
    """Returns the least share of the power that is sought, in dB: delivered, or radiated."""
    radiated = design.response.radiated
    return design.worst_efficiency_db if radiated is None else least_db(radiated)


def useful_by_port(design: Design) -> list[float]:
    """Returns the `useful_db` of each fed port."""
    least: dict[int | None, float] = {}
    for band in design.bands:
        is_radiated = design.response.radiated is not None
        own = band.worst_radiated_db if is_radiated else band.worst_efficiency_db
        least[band.port] = min(least.get(band.port, 0.0), own or 0.0)
    return list(least.values())


def meets_goal_cheaply(design: Design, best_db: float) -> bool:
    """Tells whether it meets the goals, and delivers nearly the `best_db` that is possible."""
    return bool(design.meets_goal) and useful_db(design) > best_db - _GOAL_DB
