"""The values that all the views of a tunable circuit have in common.

Differential evolution proposes them. For each proposal, the kernel sets the tunable parts for each
band, and the worst band is its cost. It takes many steps as continuous, so the leading proposals
are then judged on the real ones.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from synth.arrays import Complexes, Floats, Indices
from synth.chain_matrix import ABCD, propagate
from synth.families.circuits.family import COLUMNS, CircuitFamily
from synth.families.circuits.places import Circuit, Option, Place
from synth.families.population import EMPTY, Population
from synth.families.slots import TWO_PORT, SlotTable
from synth.networks.batch import many, tunables, values_of
from synth.networks.elements import Element, abcd, placed
from synth.networks.switch import Switch, switched_ohms
from synth.numerics.evolution import evolve_islands, stratified
from synth.search.kernel.packing import pack_columns
from synth.search.stock.circuits import least_costs
from synth.search.task import Task, unit_current

_MOST_TUNINGS = 256  # beyond which steps are taken as continuous
_STARTS, _STOP_SAMPLES = 6, 7
# An island's members for each shared value and one more; and its generations, by their count.
_MEMBERS, _GENERATIONS = 10, (12, 40, 70, 110, 150)
_FIRST_DRAWS = 8  # for each member, where one value is shared
_DROPPED = 1e7  # added to a cost that is only a bound
_STIFFNESS = 5.0  # of the penalty for a stop band, as the kernel's is at the last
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
    is_rough = _MOST_TUNINGS < middle.size <= _MOST_SCANNED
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
    listed = middle.changed(lambda place: _listed(place, middle))
    open_options = [
        option
        for place, own in zip(circuit.places, listed.places, strict=True)
        for option in (own.options if place.shared_count else ())
    ]
    bands = [_Band(task, listed, open_options, rng) for task in tasks]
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
            return found * band.weight if task.is_mean else np.sqrt(found) * band.emphasis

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


def _listed(place: Place, circuit: Circuit) -> Place:
    """Returns the place with each step as an option, if the steps are few enough to try."""
    stepped = [each for each in circuit.places if each.is_tunable and each.size < math.inf]
    if place in stepped and math.prod(each.size for each in stepped) <= _MOST_TUNINGS:
        return replace(place, options=tuple(map(Option, place.every)))
    return place


class _Band:
    """The starts of one band's tunings. In them, each proposal has its own `open_options`."""

    def __init__(
        self, task: Task, circuit: Circuit, open_options: list[Option], rng: np.random.Generator
    ) -> None:
        family, first = (
            CircuitFamily(task.problem, task.family.limits, circuit),
            circuit.variants[0],
        )
        self.task = task = replace(task, family=family)
        samples = task.problem.samples[task.coarse(3)]
        self.points = task.points(samples, _STOP_SAMPLES)
        self.sampled = task.with_stops(samples, _STOP_SAMPLES)
        self.omega = math.tau * self.sampled[0].frequency
        self.loss_terms = family.loss_terms(self.omega)
        self.values = sum(max(len(option.values) for option in place.options) for place in first)
        layouts = min(math.prod(len(place.options) for place in first), _MOST_TUNINGS)
        count = layouts * max(_STARTS * self.values // min(layouts, 2), 1)
        rows = np.vstack([family.rows(variant, count, rng) for variant in circuit.variants])
        self.starts = task.drawn(Population.of_layouts(rows), rng)
        own = [open_options.index(o) if o in open_options else EMPTY for o in family.options]
        self.open = np.array([*own, EMPTY])[rows]

    def costs(self, chains: Complexes) -> Floats:
        """Returns the cost of each proposal's best tuning. `chains` are from `Proposed`."""
        costs = self._descended(chains) if self.values else self._tried(chains)
        costs, band = costs.clip(1e-30, 1e6).min(axis=1), self.task.problem.bands[0]
        if self.task.is_mean:
            return np.asarray(costs * band.weight)
        return np.asarray(np.sqrt(costs / (1 + costs)) * band.emphasis)

    def _tried(self, chains: Complexes) -> Floats:
        """Returns the kernel's cost by proposal and tuning, where no value is left to move."""
        (samples, weights, floors), ohms = self.sampled, self.task.family.units.impedance
        given = self.loss_terms.reshape(len(self.task.family.slots), -1, self.omega.size)[:, :4]
        given = given * np.array([[1], [ohms], [1 / ohms], [1]])
        costs, current = [], unit_current(samples, 1.0)
        for slots, options in zip(self.starts.slots.tolist(), self.open.tolist(), strict=True):
            plane = samples.load * current, current
            for slot, option in zip(slots, options, strict=True):
                if slot != EMPTY:
                    matrix = given[slot] if option < 0 else chains[:, option].transpose(1, 0, 2)
                    plane = propagate(matrix, *plane)
            incident = np.abs(plane[0] + samples.source * plane[1]) ** 2
            incident = np.broadcast_to(incident, (len(chains), self.omega.size))
            cost = (
                np.log(incident) @ weights
                if self.task.is_mean
                else ((incident - 1) * weights).max(axis=1)
            )
            if floors.size:
                short = np.maximum(floors - np.log(incident[:, -floors.size :]), 0)
                cost = cost + _STIFFNESS * (short**2).mean(axis=1)
            costs.append(cost)
        return np.column_stack(costs)

    def _descended(self, chains: Complexes) -> Floats:
        """Returns the kernel's cost by proposal and start."""
        task, (count, options, _, size) = self.task, chains.shape
        ohms, base = task.family.units.impedance, task.family.slot_table
        columns = np.zeros((count * options, COLUMNS, size), dtype=np.complex128)
        columns[:, :4] = chains.reshape(-1, 4, size) * np.array([[1], [1 / ohms], [ohms], [1]])
        loss_terms = pack_columns(np.vstack((self.loss_terms, columns.reshape(-1, size))))
        added = len(base.shape) + np.arange(count * options)
        table = SlotTable(
            np.append(base.shape, np.full_like(added, TWO_PORT)),
            np.append(base.shunt, np.zeros(added.size, dtype=np.bool_)),
            np.vstack((base.low, np.ones((added.size, 2)))),
            np.vstack((base.high, np.ones((added.size, 2)))),
            np.append(base.terms, len(self.loss_terms) + COLUMNS * np.arange(added.size)),
            np.append(base.mount_abcd, 0 * added),
        )
        slots = np.where(self.open < 0, self.starts.slots, added[::options, None, None] + self.open)
        group = Population(np.concatenate(slots), np.tile(self.starts.values, (count, 1, 1)))
        points = self.points._replace(loss_terms=loss_terms)
        task.descend(group, points, 4, 30, 1e-3, table)
        return task.descend(group, points, 256, 15, 1e-3, table).reshape(count, -1)


class Proposed:
    """The ABCD matrices of proposals, each a row of fractions for `Circuit.with_shared_values`."""

    def __init__(self, circuit: Circuit, omega: Floats) -> None:
        self.circuit, self.omega = circuit, omega
        self._stocked = cache(self._whole)

    def chains(self, fractions: Floats) -> Complexes:
        """Returns the matrices by proposal, option, entry and sample; a throw is an option."""
        found = []
        for place, own in _dealt(self.circuit.places, fractions):
            if isinstance(switch := place.first_element, Switch) and place.throws:
                found += self._switched(switch, place, own)
            elif place.shared_count:
                found.append(self._of_place(place, own))
        return np.stack(found, axis=1)

    def _switched(self, switch: Switch, place: Place, fractions: Floats) -> list[Complexes]:
        ohms = {}
        for throw, own in _dealt(list(filter(None, place.throws)), fractions):
            _, b, c, d = self._of_place(throw, own).transpose(1, 0, 2)
            ohms[place.throws.index(throw) + 1] = b / d if switch.connection == "series" else 1 / c
        return [
            self._stacked(placed(switch.connection, switched_ohms(switch, k, ohms, self.omega)))
            for k in range(1, len(switch.throws) + 1)
        ]

    def _of_place(self, place: Place, fractions: Floats) -> Complexes:
        """Returns one place's matrix for each proposal. Continuous values are done at once."""
        picks, values = np.zeros(len(fractions), dtype=np.intp), fractions
        if (count := len(place.options)) > 1:
            picks, values = (
                np.minimum(fractions[:, 0] * count, count - 1).astype(np.intp),
                fractions[:, 1:],
            )
        found = np.empty((len(fractions), 4, self.omega.size), dtype=np.complex128)
        for pick in range(count):
            fields, own = place.options[pick].values, np.flatnonzero(picks == pick)
            steps = np.zeros(own.size, dtype=np.intp)
            for k, field in enumerate(fields):
                if field.stock and (size := len(field.stock.values)):
                    steps = steps * size + np.minimum(values[own, k] * size, size - 1).astype(
                        np.intp
                    )
            for rows in (own[steps == step] for step in np.unique(steps)):
                found[rows] = self._alike(place, pick, values[rows])
        return found

    def _alike(self, place: Place, pick: int, fractions: Floats) -> Complexes:
        """Returns the matrices of proposals that differ only in continuous values."""
        fields = list(zip(place.options[pick].values, fractions.T, strict=False))
        numbers = tuple(field.at(own[0] if field.stock else 0.5) for field, own in fields)
        element, whole = self._stocked(place, pick, numbers)
        if not (free := [(field, own) for field, own in fields if not field.stock]):
            return whole
        names = [name for _, name in tunables([element])]
        table = values_of([element])[None].repeat(len(fractions), axis=0)
        for field, own in free:
            table[:, names.index(field.name)] = field.between(own)
        return self._stacked(abcd(many([element], table)[0], self.omega))

    def _whole(
        self, place: Place, pick: int, numbers: tuple[float, ...]
    ) -> tuple[Element, Complexes]:
        element = place.options[pick].at(numbers)
        assert element
        return element, self._stacked(abcd(element, self.omega))

    def _stacked(self, chain: ABCD) -> Complexes:
        *rows, size = np.broadcast_shapes(*map(np.shape, chain), self.omega.shape)
        stacked = np.empty((*rows, 4, size), dtype=np.complex128)
        for k, entry in enumerate(chain):
            stacked[..., k, :] = entry
        return stacked


def _dealt(places: list[Place], fractions: Floats) -> list[tuple[Place, Floats]]:
    """Pairs each place with its own columns of the proposals."""
    ends = np.cumsum([place.shared_count for place in places])[:-1]
    return list(zip(places, np.split(fractions, ends, axis=1), strict=True))
