"""A given circuit's stock parts, relays and throws, as a table of ABCD matrices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby
from typing import cast

import numpy as np

from synth.arrays import Complexes, Floats
from synth.chain_matrix import IDENTITY
from synth.families.circuits.family import CircuitFamily
from synth.families.circuits.places import Circuit
from synth.families.population import Population
from synth.networks.batch import many, values_of
from synth.networks.elements import Capacitor, Element, Inductor, Network, abcd
from synth.networks.unun import Unun, chains_of
from synth.scoring.problem import Samples
from synth.search.kernel import scan
from synth.search.stock.beam import beam_search
from synth.search.stock.table import (
    EXHAUSTIVE,
    Breadth,
    ScanHit,
    StockTable,
    boxes_of,
    scan_table,
    scanned,
)
from synth.search.task import Task

# For each place, the elements that it may hold.
Box = Sequence[Sequence[Element | None]]

_MOST_LISTED = 3000  # elements
_FIRST_SAMPLES, _MEAN_SAMPLES, _STOP_SAMPLES = 9, 64, 24
_SEEDS, _IN_BOX, _WIDEST = 12, 20_000, 6


@dataclass(frozen=True, eq=False)
class CircuitTable(StockTable):
    family: CircuitFamily

    @property
    def is_small(self) -> bool:
        circuit = self.family.circuit
        listed = sum(place.size for place in circuit.places)
        return circuit.size <= EXHAUSTIVE * self.task.effort and listed <= _MOST_LISTED

    @property
    def has_free_values(self) -> bool:
        return self.family.circuit.size == math.inf

    def breadth(self, is_broad: bool) -> Breadth:
        keep = self.task.keep
        return Breadth(96 if is_broad else 2 * keep, math.inf if is_broad or keep > 1 else 1.002)

    def scan_all(self, breadth: Breadth) -> list[Network]:
        return _scanned(self.task, _boxes(self.family.circuit), breadth)

    def scan_near(self, optima: Population, parents: Population, breadth: Breadth) -> list[Network]:
        rows = beam_search(self.task, self.parts, optima).singly(_SEEDS * self.task.effort)
        return _scanned(self.task, list(map(self._box_around, rows)), breadth)

    def _box_around(self, row: Population) -> Box:
        options, elements = (
            self.family.options_in(row),
            self.family.build(row.slots[0], row.values[0]),
        )
        open_values = max(sum(len(option.values) for option in options), 1)
        reach = min(int((_IN_BOX ** (1 / open_values) - 1) / 2), _WIDEST)
        box = [option.near(each, reach) for option, each in zip(options, elements, strict=True)]
        return box + [[None]] * (len(self.family.circuit.variants[0]) - len(box))


def best_in_each_box(task: Task, boxes: Sequence[Box], count: int) -> list[list[tuple[int, ...]]]:
    """Returns each box's `count` best on a few samples, as an index for each place."""
    elements, spans = _listed(boxes)
    table = _table(task, elements, task.problem.samples.thinned(_FIRST_SAMPLES))
    found = _hits(table, spans, range(len(spans)), Breadth(count, math.inf)) if boxes else []
    return [
        [tuple(k - span.start for k, span in zip(rows, box, strict=True)) for *_, rows in best]
        for box, best in zip(spans, found, strict=True)
    ]


def least_costs(task: Task, circuits: Sequence[Circuit]) -> Floats:
    """Returns the kernel's cost of each circuit's best combination, on a few samples."""
    elements, spans = _listed([box for circuit in circuits for box in _boxes(circuit)])
    table = _table(task, elements, task.problem.samples.thinned(_FIRST_SAMPLES))
    owners = [k for k, circuit in enumerate(circuits) for _ in circuit.variants]
    found = _hits(table, spans, owners, Breadth(1, 1.0))
    return np.array([best[0][0] if best else math.inf for best in found])


def _hits(
    table: scan.Table, spans: Sequence[Sequence[range]], owners: Sequence[int], breadth: Breadth
) -> list[list[ScanHit]]:
    starts, stops = np.array([[(each.start, each.stop) for each in box] for box in spans]).T
    roles, (a, b, c, d) = np.full_like(starts.T, scan.HELD), table.chain.T
    for role, zero in ((scan.SERIES, c), (scan.SHUNT, b)):
        others = np.append(0, np.cumsum(~((a == 1) & (d == 1) & (zero == 0)).all(axis=1)))
        roles[(others[stops] == others[starts]).T] = role
    return scanned(table, boxes_of(roles, starts.T, stops.T, np.array(owners)), breadth)


def _boxes(circuit: Circuit) -> list[Box]:
    return [[place.every for place in variant] for variant in circuit.variants]


def _listed(boxes: Sequence[Box]) -> tuple[list[Element | None], list[list[range]]]:
    """Returns the boxes' elements, each list once, and by box where each list is among them."""
    stocks = list({id(stock): stock for box in boxes for stock in box}.values())
    starts = dict(zip(map(id, stocks), accumulate(map(len, stocks), initial=0), strict=False))
    spans = [[range(starts[id(s)], starts[id(s)] + len(s)) for s in box] for box in boxes]
    return [element for stock in stocks for element in stock], spans


def _table(task: Task, elements: Sequence[Element | None], samples: Samples) -> scan.Table:
    sampled = task.with_stops(samples, _STOP_SAMPLES)
    chain = _chains(elements, math.tau * sampled[0].frequency)
    nothing = np.empty((0, 0), dtype=np.complex128)
    return scan_table(task, sampled, nothing, nothing, chain.transpose(1, 0, 2))


def _scanned(task: Task, boxes: Sequence[Box], breadth: Breadth) -> list[Network]:
    """The best of every combination in each box, best first.

    A few samples bound each network's cost from below. So once the first is at its worst on one of
    them, no other can beat it on all the samples.
    """
    if not boxes:
        return []
    (elements, spans), every = _listed(boxes), task.problem.samples
    samples = every.thinned(_MEAN_SAMPLES if task.is_mean else _FIRST_SAMPLES)
    while True:
        (best,) = _hits(_table(task, elements, samples), spans, [0] * len(spans), breadth)
        found: list[Network] = [
            [each for k in rows if (each := elements[k])] for _, _, rows in best
        ]
        if task.is_mean or not found:
            return found
        lost = task.shortfall(*task.problem.responses(found[0], values_of(found[0]), every))
        more = samples.merged(every[(lost * task.weights(every)).argmax(0, keepdims=True)])
        if len(more) == len(samples):
            return found
        samples = more


def _chains(elements: Sequence[Element | None], omega: Floats) -> Complexes:
    """Returns A, B, C and D by element and sample. Like parts are computed at once."""
    chains, first = np.empty((len(elements), omega.size, 4), dtype=np.complex128), 0

    def likeness(each: Element | None) -> object:
        if isinstance(each, Inductor | Capacitor):
            return each.kind, each.connection, id(each.parasitics), id(each.mount)
        return Unun if isinstance(each, Unun) and not (each.legs or each.mount) else id(each)

    for _, group in groupby(elements, likeness):
        head, *rest = group
        if isinstance(head, Inductor | Capacitor) and rest:
            name = "inductance" if isinstance(head, Inductor) else "capacitance"
            head = many([head], np.array([[getattr(each, name)] for each in (head, *rest)]))[0]
        if isinstance(head, Unun) and not (head.legs or head.mount):
            matrix = chains_of(cast(list[Unun], [head, *rest]), omega)
        else:
            matrix = abcd(head, omega) if head else IDENTITY
        for entry, value in enumerate(matrix):
            chains[first : first + 1 + len(rest), :, entry] = value
        first += 1 + len(rest)
    return chains
