"""What the search of stock values needs of a table of parts, and the kernel's scan of one."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from synth.arrays import Complexes, Floats, Indices
from synth.families.population import Population
from synth.networks.elements import Network
from synth.scoring.problem import Samples
from synth.search.adjustable import Adjustable
from synth.search.kernel import scan
from synth.search.stock.beam import beam_search
from synth.search.task import Task, unit_current

# A network's cost, and each of its parts' role and row in the table.
ScanHit = tuple[float, tuple[int, ...], tuple[int, ...]]
# The most networks that are all tried, for each unit of effort.
EXHAUSTIVE = 6_000_000


class Breadth(NamedTuple):
    """A scan keeps at `most` so many networks, whose costs are within `margin` times the least."""

    most: int
    margin: float


@dataclass(frozen=True, eq=False)
class StockTable(ABC):
    """The parts that a family's networks of so many `parts` can be made of, for one task."""

    task: Task
    parts: int

    @property
    @abstractmethod
    def is_small(self) -> bool:
        """Whether every combination can be tried."""

    @property
    @abstractmethod
    def has_free_values(self) -> bool:
        """Whether some value does not come from stock, so that no scan can choose it."""

    @abstractmethod
    def breadth(self, is_broad: bool) -> Breadth:
        """Returns how much to keep. It `is_broad` where something else is to choose among them."""

    @abstractmethod
    def scan_all(self, breadth: Breadth) -> list[Network]:
        """Tries every combination, and returns the best first."""

    @abstractmethod
    def scan_near(self, optima: Population, parents: Population, breadth: Breadth) -> list[Network]:
        """Tries the combinations near continuous optima. `parents` have one part fewer."""

    def best(self, optima: Population, parents: Population, breadth: Breadth) -> list[Network]:
        """Returns the best networks first: of all where that is quick, or else near the optima."""
        if self.is_small:
            return self.scan_all(breadth)
        if not len(optima):
            return []
        if not self.has_free_values:
            return self.scan_near(optima, parents, breadth)
        task, rows = self.task, beam_search(self.task, self.parts, optima)
        return [
            Adjustable.of_row(task, row, task.family.snapped(row)).design().elements
            for row in rows.singly(4 + 2 * task.keep)
        ]


def scan_table(
    task: Task,
    sampled: tuple[Samples, Floats, Floats],
    ohms: Complexes,
    siemens: Complexes,
    chain: Complexes,
) -> scan.Table:
    """Returns the kernel's table of parts, whose arrays are by `Task.with_stops` and then part."""
    samples, weight, floors = sampled
    current = unit_current(samples, 1.0).astype(complex)
    limits = np.empty((0, 0))
    if task.is_limited:
        limits = task.limit_factors(samples, 1.0)
        limits[len(samples) - floors.size :] = 0
    return scan.Table(
        impedance=np.ascontiguousarray(ohms),
        admittance=np.ascontiguousarray(siemens),
        chain=np.ascontiguousarray(chain),
        voltage=samples.load * current,
        current=current,
        source=np.ascontiguousarray(samples.source),
        weight=weight,
        floor=np.append(np.zeros(len(samples) - floors.size), np.exp(floors)),
        limits=limits,
        trials=shuffled(len(samples)).copy(),
        high=0,
        measure=getattr(scan, task.metric.name),
    )


@lru_cache(maxsize=64)
def shuffled(count: int) -> Indices:
    """Returns the numbers below `count`, always in the same random order."""
    return np.random.default_rng(0).permutation(count)


def boxes_of(roles: Indices, starts: Indices, stops: Indices, owners: Indices) -> scan.Boxes:
    """Returns boxes that are each to be tried whole."""
    roles, starts, stops, owners = (
        np.ascontiguousarray(each, dtype=np.intp) for each in (roles, starts, stops, owners)
    )
    return scan.Boxes(roles, starts, stops, roles[:0], np.zeros(2, dtype=np.intp), owners)


def scanned(
    table: scan.Table, boxes: scan.Boxes, breadth: Breadth, in_all: int = 0
) -> list[list[ScanHit]]:
    """Returns each owner's best networks, best first. Only the best `in_all` may be wanted."""
    owners, places = int(boxes.owners.max(initial=0)) + 1, boxes.roles.shape[1]
    kept = scan.Kept(
        costs=np.full((owners, breadth.most), math.inf),
        networks=np.zeros((owners, breadth.most, 1 + places), dtype=np.intp),
        overall=np.full(in_all, math.inf),
        margin=float(breadth.margin),
        scratch=np.empty((3, places), dtype=np.intp),
    )
    scan.scan(table, boxes, kept)
    roles = list(map(tuple, boxes.roles.tolist()))
    return [
        [
            (cost, roles[row[0]], tuple(row[1:]))
            for cost, row in zip(*own, strict=True)
            if cost < math.inf
        ]
        for own in zip(kept.costs.tolist(), kept.networks.tolist(), strict=True)
    ]
