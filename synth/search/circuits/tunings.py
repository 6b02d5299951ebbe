"""The best tuning of one band, for each of many choices of the values that the bands share."""

import math
from dataclasses import replace

import numpy as np

from synth.arrays import Complexes, Floats
from synth.chain_matrix import propagate
from synth.families.circuits.family import COLUMNS, CircuitFamily
from synth.families.circuits.places import Circuit, Option, Place
from synth.families.population import EMPTY, Population
from synth.families.slots import TWO_PORT, SlotTable
from synth.search.kernel.packing import pack_columns
from synth.search.task import Task, unit_current

MOST_TUNINGS = 256  # beyond which steps are taken as continuous
_STARTS, _STOP_SAMPLES = 6, 7
_STIFFNESS = 5.0  # of the penalty for a stop band, as the kernel's is at the last


def with_steps_listed(place: Place, circuit: Circuit) -> Place:
    """Returns the place with each step as an option, if the steps are few enough to try."""
    stepped = [each for each in circuit.places if each.is_tunable and each.size < math.inf]
    if place in stepped and math.prod(each.size for each in stepped) <= MOST_TUNINGS:
        return replace(place, options=tuple(map(Option, place.every)))
    return place


class Tunings:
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
        layouts = min(math.prod(len(place.options) for place in first), MOST_TUNINGS)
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
            plane = samples.load * current, current + 0j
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
