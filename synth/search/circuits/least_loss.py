"""Of the many values that match, those of least loss.

A T has one value more than a match at one frequency needs. And with loss, the most power is
delivered at a VSWR a little above 1, where nobody with a meter would stop.
"""

from collections.abc import Callable, Sequence

import numpy as np

from synth.arrays import Complexes, Floats
from synth.families.population import Population
from synth.networks.batch import responses
from synth.networks.cascade import cascade
from synth.networks.elements import Network
from synth.networks.materials import Materials
from synth.parts.cables import Attenuation
from synth.parts.parasitics import Parasitics
from synth.scoring.design import Design, Standing, violation_db
from synth.scoring.order import meets_goal_cheaply, standing, useful_db
from synth.search.adjustable import MARGIN, Adjustable
from synth.search.task import Task

# What ideal parts are taken to lose, only so as to choose among matches.
_TYPICAL = Materials(
    inductor=Parasitics(q=200), capacitor=Parasitics(q=2000), attenuation=Attenuation(root=3e-6)
)
_EXACT_DB = 0.1  # what an exact match may cost
_EXACT, _FOLLOWED, _CONSIDERED = 1e-4, 2, 32


def with_least_loss(
    task: Task, optima: Population, designs: list[Design], judge: Callable[[Design], Design]
) -> list[Design]:
    """Replaces the best design and its equals by a cooler or better matched one, if any."""
    best = min(designs, key=standing)
    if not (
        task.family.slot_table.free(optima.slots).any() and (other := _better(task, optima, best))
    ):
        return designs
    other, (tier, cost, _) = judge(other), standing(best)
    behind = max(Standing(tier, cost + _EXACT), standing(other))
    return [other, *(design for design in designs if standing(design) > behind)]


def _better(task: Task, optima: Population, best: Design) -> Design | None:
    """Returns an exact match of least loss, or one that meets a goal which `best` misses."""
    problem, family, rows = task.problem, task.family, optima.singly(_CONSIDERED)
    if problem.is_spot and best.worst_reflection < _EXACT:
        is_exact = task.errors(optima[: len(rows)], task.dense).max(axis=1) < 0.01
        rows = [row for row, flag in zip(rows, is_exact, strict=True) if flag or family.is_lossy]
        rows.sort(key=lambda row: _heat(task, family.build(row.slots[0], row.values[0])))
    elif not family.is_lossy:
        return None
    if problem.is_spot and (exact := _coolest(task, rows, np.zeros(len(problem.bands)))):
        is_cheap = exact.worst_efficiency_db > best.worst_efficiency_db - _EXACT_DB
        if is_cheap and exact.worst_reflection < _EXACT:
            return exact
    is_missed = any(band.meets_goal is False for band in best.bands)
    meeting = _coolest(task, rows, MARGIN * problem.goals) if is_missed else None
    return meeting if meeting and meets_goal_cheaply(meeting, useful_db(best)) else None


def _coolest(task: Task, rows: Sequence[Population], targets: Floats) -> Design | None:
    """Returns the design of least heat whose |Γ| keeps to each band's target, if any does."""
    designs = [
        _least_heat(Adjustable.of_row(task, row), targets)
        for row in rows[: _FOLLOWED * task.effort]
    ]
    fit = [
        design
        for design in designs
        if not violation_db(design)
        and np.less([b.worst_reflection for b in design.bands], targets / MARGIN + _EXACT).all()
    ]
    return min(fit, key=lambda design: _heat(task, design.elements), default=None)


def _least_heat(network: Adjustable, targets: Floats) -> Design:
    """Moves the network to the least heat at which |Γ| keeps to each band's target, even 0."""
    lossy, samples = _TYPICAL.fitted(network.elements), network.samples

    def heat(x: Floats) -> Floats:
        nepers = _nepers(*responses(lossy, network.decoded(x), *samples.ends))
        return np.asarray(np.sqrt(np.abs(nepers) + 1e-9))

    def mismatch(x: Floats) -> Floats:
        reflection = network.respond(x)[0]
        if targets.any():
            return np.asarray(1 + (np.abs(reflection) - targets[samples.band]))
        # |Γ| has no slope at 0, and its real and imaginary parts do.
        parts = reflection.real, -reflection.real, reflection.imag, -reflection.imag
        return np.asarray(1 + (np.hstack(parts) - 1e-9))

    return network.task.assess(network.built(network.minimised(heat, mismatch)), network.parts)


def _heat(task: Task, network: Network) -> float:
    """Returns the most nepers of power turned to heat, with typical loss in any ideal part."""
    ends = task.problem.samples.thinned(5).ends
    return float(_nepers(*cascade(_TYPICAL.fitted(network), *ends)).max())


def _nepers(reflection: Complexes, efficiency: Floats) -> Floats:
    entering = np.maximum(1 - np.abs(reflection) ** 2, 1e-30)
    return np.asarray(-np.log(efficiency / entering + 1e-30))
