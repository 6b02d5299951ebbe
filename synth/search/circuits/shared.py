"""The values that all the views of a tunable circuit have in common.

Differential evolution proposes them. For each proposal, the kernel sets the tunable parts for each
band, and the worst band is its cost. It takes many steps as continuous, so the leading proposals
are then judged on the real ones.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from synth.arrays import Floats, Indices
from synth.families.circuits.places import Circuit
from synth.numerics.evolution import evolve_islands, stratified
from synth.search.circuits.proposed import Proposed
from synth.search.circuits.tunings import MOST_TUNINGS, Tunings, with_steps_listed
from synth.search.stock.circuits import least_costs
from synth.search.task import Task

# An island's members for each shared value and one more; and its generations, by their count.
_MEMBERS, _GENERATIONS = 10, (12, 40, 70, 110, 150)
_FIRST_DRAWS = 8  # for each member, where one value is shared
_DROPPED = 1e7  # added to a cost that is only a bound
# What the other bands count for beside the worst, so that a part that only they use is still set.
_OTHERS = 0.02
# Proposals reach past each end, so that a value can rest on it.
_BEYOND = 0.02
_APART = 0.02
# On the real steps: the most proposals, those that are refined, the most tunings of a band, and
# about how many tunings are tried in all.
_ON_STEPS, _LEADERS, _MOST_SCANNED, _SCANS = 400, 16, 2e6, 2e8

_BandCosts = Callable[[int, Indices], Floats]


def proposals(
    tasks: Sequence[Task], circuit: Circuit, rng: np.random.Generator, count: int
) -> list[Circuit]:
    """Returns up to `count` distinct choices of the shared values as circuits, best first.

    Each task has one band of the problem.
    """
    size, effort = circuit.shared_count, tasks[0].effort
    middle = circuit.with_shared_values([0.5] * size)
    is_rough = MOST_TUNINGS < middle.size <= _MOST_SCANNED
    scanned = int(np.clip(_SCANS / (middle.size * len(tasks)), _LEADERS, _ON_STEPS)) * effort
    if is_rough and size == 1 and scanned == _ON_STEPS * effort:  # its whole range can be scanned
        fractions = _within_range(stratified(scanned, 1, rng))
    else:
        fractions = _evolved(tasks, circuit, middle, is_rough, rng)
    if is_rough:
        fractions = np.vstack((_best_on_steps(tasks, circuit, fractions, scanned, rng), fractions))
    kept: list[Circuit] = []
    while len(fractions) and len(kept) < count:
        kept.append(circuit.with_shared_values(fractions[0].tolist()))
        # Ever further apart, for limits that the kernel does not know.
        fractions = fractions[
            np.abs(fractions - fractions[0]).max(axis=1) > _APART * math.sqrt(len(kept))
        ]
    return kept


def _within_range(rows: Floats) -> Floats:
    return np.clip(rows * (1 + 2 * _BEYOND) - _BEYOND, 0, 1)


class _Judge:
    """Gives proposals their costs over all the bands, and keeps them.

    `by_band` takes proposals, and returns a function from a band and some of them to their costs.
    """

    def __init__(self, tasks: Sequence[Task], by_band: Callable[[Floats], _BandCosts]) -> None:
        self.by_band, self.is_mean = by_band, tasks[0].is_mean
        self.blame = np.zeros(len(tasks))  # how often each band has been the worst of late
        self.rows: list[Floats] = []
        self.costs: list[Floats] = []

    def __call__(self, fractions: Floats, cutoffs: Floats | float = math.inf) -> Floats:
        """A proposal is dropped at the first band that takes it to its cutoff."""
        each, costs_in = np.zeros((len(self.blame), len(fractions))), self.by_band(fractions)
        found = np.zeros(len(fractions))
        for band in np.argsort(-self.blame, kind="stable").tolist():
            if (able := np.flatnonzero(found < cutoffs)).size:
                each[band, able] = costs_in(band, able)
                found = (
                    each.sum(axis=0) if self.is_mean else each.max(axis=0)
                ) + _OTHERS * each.mean(axis=0)
        self.blame = self.blame / 2 + np.bincount(each.argmax(axis=0), minlength=len(each))
        self.rows.append(fractions)
        self.costs.append(np.where(each.all(axis=0) | (found < cutoffs), found, found + _DROPPED))
        return found

    def leaders(self, fractions: Floats, count: int) -> Floats:
        """Returns costs that are exact for those among the best `count` so far."""
        found = []
        for own in np.split(fractions, [count, 4 * count]):
            known = np.sort(np.concatenate([np.full(count, math.inf), *self.costs]))
            found += [self(own, known[count - 1])] if len(own) else []
        return np.concatenate(found)

    def best_first(self) -> Floats:
        return np.vstack(self.rows)[np.argsort(np.concatenate(self.costs), kind="stable")]


def _evolved(
    tasks: Sequence[Task],
    circuit: Circuit,
    middle: Circuit,
    is_rough: bool,
    rng: np.random.Generator,
) -> Floats:
    """Returns proposals best first, with any fine steps taken as continuous."""
    size, effort = circuit.shared_count, tasks[0].effort
    listed = middle.changed(lambda place: with_steps_listed(place, middle))
    open_options = [
        option
        for place, own in zip(circuit.places, listed.places, strict=True)
        for option in (own.options if place.shared_count else ())
    ]
    bands = [Tunings(task, listed, open_options, rng) for task in tasks]
    proposed = Proposed(circuit, np.concatenate([band.omega for band in bands]))
    ends = np.cumsum([band.omega.size for band in bands])[:-1]

    def by_band(fractions: Floats) -> _BandCosts:
        chains = np.split(proposed.chains(fractions), ends, axis=-1)
        return lambda band, rows: bands[band].costs(chains[band][rows])

    judge = _Judge(tasks, by_band)
    # Throws that are off resonate with their contacts, and so make many more optima.
    islands = effort * min(size, 3) * (3 if any(place.throws for place in circuit.places) else 1)
    members = _MEMBERS * min(size + 1, 5)
    rows = stratified(islands * members * (_FIRST_DRAWS if size == 1 else 1), size, rng)
    known = judge.leaders(_within_range(rows), islands * members)
    kept = np.sort(np.argsort(known, kind="stable")[: islands * members]).reshape(islands, members)
    generations = _GENERATIONS[min(size, len(_GENERATIONS)) - 1]
    evolve_islands(
        lambda x, most: judge(_within_range(x), most), rows[kept], known[kept], generations, rng
    )
    if is_rough:  # evolution has crowded into one valley, and on the steps another may be better
        judge.leaders(rng.random((2 * _ON_STEPS * effort, size)), _ON_STEPS)
    return judge.best_first()


def _best_on_steps(
    tasks: Sequence[Task], circuit: Circuit, fractions: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """Returns `count` leading proposals and some close by, in the order of their best tunings."""

    def by_band(rows: Floats) -> _BandCosts:
        circuits = [circuit.with_shared_values(row) for row in rows.tolist()]

        def costs(index: int, own: Indices) -> Floats:
            task, band = tasks[index], tasks[index].problem.bands[0]
            found = least_costs(task, [circuits[k] for k in own]).clip(1e-30, 1e6)
            return np.asarray(found * band.weight if task.is_mean else found**0.5 * band.emphasis)

        return costs

    judge, cell = _Judge(tasks, by_band), (4 * count) ** (-1 / fractions.shape[1])
    firsts = np.unique(np.round(fractions / cell), axis=0, return_index=True)[1]
    judge.leaders(fractions[np.sort(firsts)[:count]], _LEADERS)
    for reach, leaders in ((4 * cell, _LEADERS), (cell, _LEADERS // 2), (cell / 4, 2)):
        near = judge.best_first()[:leaders].repeat(
            max(count // 100, 1) * _LEADERS // leaders, axis=0
        )
        judge.leaders(np.clip(near + rng.normal(0, reach, near.shape), 0, 1), leaders)
    return judge.best_first()
