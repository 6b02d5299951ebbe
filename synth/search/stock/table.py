"""What the search of stock values needs of a table of parts, and the kernel's scan of one."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synth.arrays import Complexes, Floats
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
    task: Task, sampled: tuple[Samples, Floats, Floats], ohms: Complexes, chain: Complexes
) -> scan.Table:
    """Returns the kernel's table of parts whose `ohms` and `chain` are at `Task.with_stops`."""
    samples, weight, floors = sampled
    current = unit_current(samples, 1.0).astype(complex)
    limits = None
    if task.is_limited:
        limits = task.limit_factors(samples, 1.0)
        limits[len(samples) - floors.size :] = 0
    return scan.Table(
        impedance=ohms,
        admittance=np.asarray(1 / np.where(ohms == 0, 1e-18j, ohms), dtype=complex),
        chain=chain,
        voltage=samples.load * current,
        current=current,
        source=samples.source,
        weight=weight,
        floor=np.append(np.zeros(len(samples) - floors.size), np.exp(floors)),
        order=np.random.default_rng(0).permutation(len(samples)),
        measure=getattr(scan, task.metric.name),
        limits=limits,
    )


class Leaders:
    """The best few networks of so many parts that have been scanned, within a `margin`.

    Where each place in a network has rows of its own, those of the next are `stride` further on.
    """

    def __init__(
        self, table: scan.Table, parts: int, count: int, margin: float, stride: int = 0
    ) -> None:
        self.table, self.stride, self.margin = table, stride, margin
        self.costs, self.kept = (
            np.full(count, math.inf),
            np.zeros((count, 2 * parts), dtype=np.intp),
        )
        self.work = np.empty((2, parts), dtype=np.intp)

    def scan(self, roles: Sequence[int], spans: Sequence[range]) -> None:
        """Tries every combination of these rows of the table, one from each span."""
        starts, counts = np.array([(span.start, len(span)) for span in spans], dtype=np.intp).T
        if counts.min():
            starts = starts + self.stride * np.arange(len(spans))
            options = starts[:, None] + np.arange(counts.max())
            found = self.margin, self.costs, self.kept, self.work
            scan.scan(self.table, np.array(roles, dtype=np.intp), options, counts.copy(), *found)

    def __iter__(self) -> Iterator[ScanHit]:
        half = self.kept.shape[1] // 2
        for cost, row in zip(self.costs.tolist(), self.kept.tolist(), strict=True):
            if cost < math.inf:
                rows = (k - place * self.stride for place, k in enumerate(row[half:]))
                yield cost, tuple(row[:half]), tuple(rows)
