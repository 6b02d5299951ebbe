"""From the multistart's best rows to designs at their minimax, with no element that is idle."""

import math
from dataclasses import replace

import numpy as np

import objectives
from synth.arrays import Floats, Indices
from synth.families.population import Population
from synth.networks.elements import Element, Line, Stub, delay_of
from synth.scoring.assess import Scorer, assess
from synth.scoring.design import Design
from synth.scoring.objective.base import Objective
from synth.scoring.order import PERFECT
from synth.scoring.problem import Samples
from synth.scoring.refine import local_peaks
from synth.search import kernel
from synth.search.task import Task

_FINALISTS = 6
_BINS = 24
_SETTLING, _BEHIND = (64, 256, 1024), 1.1
_POWERS = 2**12, 2**16, 2**21
# Scores nearer than this are the same optimum, or differ by less than anyone could build.
_SAME = 1e-4
# Radians at the top of the bands, and what taking such a line out may cost in |Γ|.
_SHORTEST, _UNSEEN = 3e-3, 3e-3


def polished(task: Task, parts: int, optima: Population) -> list[Design]:
    """Designs from the best distinct rows. The rows are improved in place."""
    if not len(optima):
        return []
    finalists, wanted = _exact(task, optima), task.keep
    chosen = task.coarse(parts)
    if len(finalists):
        finalists = finalists[: 8 * wanted - 7]
    else:
        finalists, chosen = _settle(task, optima[: _FINALISTS + parts + 3 * wanted], chosen)
        # A textbook design that is already optimal has digits that no descent keeps.
        finalists = Population.joined([finalists, task.family.closed_forms(task.problem, parts)])
        finalists = finalists[_leaders(task.scores(finalists), wanted)]
    return [_to_minimax(task, row, chosen) for row in finalists.singly()]


def _exact(task: Task, optima: Population) -> Population:
    """The rows that match exactly at spot frequencies, least sensitive to frequency first."""
    if not task.problem.is_spot:
        return Population.empty()
    exact = optima[task.mismatch(optima, task.dense).max(axis=1) < (PERFECT / 4) ** 2]
    samples = task.problem.samples
    drift = task.mismatch(exact, task.points(replace(samples, frequency=samples.frequency * 1.001)))
    _, order = np.unique(np.round(np.log(drift.max(axis=1) + 1e-30), 6), return_index=True)
    return exact[order]


def _settle(task: Task, group: Population, chosen: Indices) -> tuple[Population, Indices]:
    """Descends on ever higher norms, adding the samples where the whole sweep is worse."""
    if task.is_mean:
        task.descend(group, task.dense, 1, 100, 1e-7)
        return group, chosen
    samples = task.problem.samples
    for power in _SETTLING:
        errors = task.errors(group, task.dense)
        sampled = errors.take(chosen, 1).max(axis=1)
        if task.keep == 1 and power > _SETTLING[0]:
            # More samples only make a row worse, and a higher norm gains it a few per cent.
            able = sampled <= _BEHIND * errors.max(axis=1).min()
            group, errors, sampled = group[able], errors[able], sampled[able]
        errors *= 1 / (sampled[:, None] + 1e-300)
        chosen = _with(chosen, _worst_by_bin(errors.max(axis=0), samples, 0.99))
        task.descend(group, task.points(samples[chosen]), power, 50, 1e-5)
    return group, chosen


def _with(chosen: Indices, more: Indices) -> Indices:
    return np.bincount(np.concatenate((chosen, more))).nonzero()[0]


def _worst_by_bin(errors: Floats, samples: Samples, above: float) -> Indices:
    """The highest peak in each stretch of the samples, since noise makes hundreds of peaks."""
    peaks = local_peaks(errors, samples.band)
    peaks = peaks[errors[peaks] > above]
    if peaks.size <= 3 * _BINS:
        return peaks
    peaks = peaks[np.argsort(-errors[peaks], kind="stable")]
    bins = _BINS * (int(samples.band[-1]) + 1)
    return np.asarray(peaks[np.unique(peaks * bins // len(samples), return_index=True)[1]])


def _leaders(scores: Floats, wanted: int) -> Indices:
    """The best rows, and one more if a polish could put it ahead."""
    order = np.argsort(scores, kind="stable")
    if wanted > 1:
        return order[: 3 * wanted]
    near = (scores[order] > scores.min() * (1 + _SAME)) & (scores[order] < scores.min() * 1.001)
    return np.append(order[:1], order[near][:1])


def _to_minimax(task: Task, network: Population, chosen: Indices) -> Design:
    """Polishes until the refined sweep shows nothing worse than the samples did."""
    if task.is_mean:
        return scored(task, _pruned(task, network), objectives.mean_loss)
    problem, emphasis = task.problem, task.problem.emphasis
    errors = task.errors(network, task.dense)[0]
    extra = _worst_by_bin(errors, problem.samples, 0.9 * errors.max())
    samples = problem.samples[_with(chosen, extra)]
    designs = []
    for _ in range(6):
        points = task.points(samples)
        better = _levelled(task, network, points)
        designs.append(scored(task, _pruned(task, better), objectives.worst_loss))
        level = task.errors(better, points).max() * emphasis.max()
        if designs[-1].score <= level * (1 + 2 * _SAME) + PERFECT:
            break
        if len(designs) == 1 and designs[0].score > errors.max() * emphasis.max() * 1.001:
            designs.insert(0, scored(task, _pruned(task, network), objectives.worst_loss))
        sweep, network = designs[-1].response, better
        found = objectives.equivalent_reflection(sweep) * emphasis[sweep.band]
        swept = replace(samples, band=sweep.band, frequency=sweep.frequency)
        peaks = _worst_by_bin(found, swept, level)
        samples = samples.merged(problem.at(sweep.band[peaks], sweep.frequency[peaks]))
    return min(designs, key=lambda design: design.score)


def _levelled(task: Task, network: Population, points: kernel.Points) -> Population:
    """The row at its minimax on these samples, and never worse on them than it was.

    A norm of power p overstates the worst of k equal peaks by ln(k)/p.
    """
    moved = network.repeated(1)
    for power in _POWERS:
        task.descend(moved, points, power, 200, 1e-3 / power)
    both = Population.joined([network, moved])
    best = int(task.errors(both, points).max(axis=1).argmin())
    return both[best : best + 1]


def _pruned(task: Task, network: Population) -> Population:
    """Returns the one-row population without the elements that do nothing."""
    while places := removable(task, network):
        shorter = network.repeated(len(places)).removed(np.array(places))
        scores = task.scores(Population.joined([network, shorter]))
        best = int(scores[1:].argmin())
        if (
            scores[1 + best]
            > scores[0] * (1 + _SAME) + (PERFECT**2 if task.is_mean else PERFECT) / 4
        ):
            break
        network = shorter[best : best + 1]
    return network


def removable(task: Task, network: Population) -> list[int]:
    """The places in a one-row population that may be left out."""
    slots = network.slots[0, : network.sizes[0]]
    places = np.arange(len(slots))
    return [
        place
        for place, slot in enumerate(slots)
        if task.family.slots[slot].removable and task.family.allows(slots[places != place])
    ]


def scored(task: Task, network: Population, scorer: Scorer) -> Design:
    """A one-row population as a design."""
    family, slots = task.family, network.slots[0]
    elements = family.build(slots, network.values[0])
    return assess(task.problem, elements, family.name, family.count(slots), scorer)


def without_idle_lines(task: Task, objective: Objective, design: Design) -> Design:
    """Takes out lines that have all but shrunk away, which near a match no tie would."""
    limits, omega = task.family.limits, math.tau * task.problem.span[1]
    bounds = limits.section_length, limits.stub_length, limits.stub_offset, limits.stub_spacing
    asked = {each[0] for each in bounds if each and each[0]}
    for place, line in reversed(list(enumerate(design.elements))):
        if not isinstance(line, Line | Stub) or line.length in asked:
            continue
        stubs = [k for k, each in enumerate(design.elements) if isinstance(each, Stub)]
        if limits.stub_offset and len(stubs) > 1 and place == stubs[0]:
            continue  # the next stub would then be the first, and too far from the load
        if omega * delay_of(line) < _SHORTEST:
            rest = design.elements[:place] + design.elements[place + 1 :]
            # Of a transformer's lines, only a placing line is no part.
            is_placing = not place and len(design.elements) > design.parts
            is_part = isinstance(line, Stub) or (design.family == "transformer" and not is_placing)
            other = objective.assess(task.problem, rest, design.family, design.parts - is_part)
            is_same = abs(other.worst_reflection - design.worst_reflection) < _UNSEEN
            if is_same and other.meets_goal == design.meets_goal:
                design = other
    return design


def with_lines_joined(task: Task, objective: Objective, design: Design) -> Design:
    """Makes one cable of two like ones, where the stub between them has been taken out."""
    if design.family != "stub":
        return design
    joined: list[Element] = []
    for each in design.elements:
        last = joined[-1] if joined else None
        if (
            isinstance(each, Line)
            and isinstance(last, Line)
            and replace(last, length=each.length) == each
        ):
            joined[-1] = replace(each, length=last.length + each.length)
        else:
            joined.append(each)
    if len(joined) == len(design.elements):
        return design
    return objective.assess(task.problem, joined, design.family, design.parts)
