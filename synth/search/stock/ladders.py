"""A ladder's stock inductors and capacitors, as one table of impedances for every layout."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.arrays import Floats, Indices
from synth.families.ladder import Ladder
from synth.families.population import EMPTY, Population, hashed
from synth.families.slots import TRAP
from synth.networks.elements import Capacitor, Element, Inductor, Network, Trap
from synth.parts.library import StockValues
from synth.scoring.problem import Samples
from synth.search.kernel import scan
from synth.search.stock import table
from synth.search.stock.beam import beam_search
from synth.search.stock.table import (
    Breadth,
    ScanHit,
    StockTable,
    boxes_of,
    scan_table,
    scanned,
    shuffled,
)
from synth.search.stock.terms import Terms
from synth.search.task import Task

_MOST_SAMPLES, _STOP_SAMPLES = 640, 48
_FEW = 5  # parts, beyond which the layouts alone are too many to try
_SEEDS = 16
_MOST_IN_BOX, _PAIR_REACH = 700, 5
# At the corners of the tolerances: the most networks that are all tried and the optima that are
# climbed from, each for a unit of effort; the most corners; and the samples in a stop band.
_CORNER_EXHAUSTIVE, _CORNER_SEEDS, _MOST_CORNERS, _CORNER_STOP_SAMPLES = 1_500_000, 32, 16, 5
_RATINGS_AT_A_CORNER = 0.9


class LadderParts:
    """The inductors, then the capacitors, as rows. `spans` has the rows of each kind."""

    def __init__(self, task: Task, family: Ladder) -> None:
        self.task, self.family = task, family
        coils, capacitors = (each or StockValues.of([], None) for each in family.stock.values())
        self.rows = [
            (kind is coils, value, parasitics)
            for kind in (coils, capacitors)
            for value, parasitics in zip(kind.values, kind.parasitics, strict=True)
        ]
        first = len(coils.values)
        self.spans = {"inductance": range(first), "capacitance": range(first, len(self.rows))}
        self.values = np.array([*coils.values, *capacitors.values])
        self.apparent = np.log([*coils.apparent, *capacitors.apparent])
        self._elements: dict[tuple[int, ...], Element] = {}

    def _terms(self, samples: Samples, stop_samples: int) -> Terms:
        omega = math.tau * self.task.with_stops(samples, stop_samples)[0].frequency
        return Terms.of([(is_coil, own) for is_coil, _, own in self.rows], omega)

    @cached_property
    def nominal(self) -> scan.Table:
        """The kernel's table, with every part at its own value."""
        task, every = self.task, self.task.problem.samples
        even = np.linspace(0, len(every) - 1, min(len(every), _MOST_SAMPLES)).astype(np.intp)
        samples = every[np.union1d(even, task.coarse(6))]
        parts = self._terms(samples, _STOP_SAMPLES).at(self.values)
        return scan_table(task, task.with_stops(samples, _STOP_SAMPLES), *parts)

    @cached_property
    def _few(self) -> tuple[Samples, Terms]:
        samples = self.task.few_samples(_FEW - 1, 3)
        return samples, self._terms(samples, _CORNER_STOP_SAMPLES)

    def at_few_samples(self, task: Task, *sets: Floats) -> scan.Table:
        """Returns a table with a row for each part in each of these sets of values."""
        samples, terms = self._few
        parts = (np.concatenate(own, axis=1) for own in zip(*map(terms.at, sets), strict=True))
        return scan_table(task, task.with_stops(samples, _CORNER_STOP_SAMPLES), *parts)

    @cached_property
    def _sides(self) -> tuple[Indices, Floats]:
        """By slot and side: its role and the ends of its rows; and its scale and sign."""
        places = np.full((len(self.family.slots) + 1, 2, 3), EMPTY)
        scales = np.ones((*places.shape[:2], 2))
        for index, slot in enumerate(self.family.slots):
            roles = [scan.SHUNT if slot.shunt else scan.SERIES]
            if slot.shape == TRAP:
                roles = [scan.HELD, scan.SHUNT_TRAP if slot.shunt else scan.SERIES_TRAP]
            for side, (role, variable) in enumerate(zip(roles, slot.variables, strict=True)):
                span = self.spans[variable.name]
                places[index, side] = role, span.start, span.stop
                scales[index, side] = variable.scale, variable.sign
        return places, scales

    def boxes(self, layouts: Indices, parts: int) -> scan.Boxes:
        """Returns the layouts' roles, and the parts that each place may have, for one owner."""
        places = self._sides[0][layouts]
        roles, starts, stops = places[places[..., 0] != EMPTY].reshape(-1, parts, 3).T
        return boxes_of(roles.T, starts.T, stops.T, np.zeros(len(layouts), dtype=np.intp))

    def climbs(self, group: Population, parts: int, reaches: Indices) -> scan.Boxes:
        """Returns a climb for each row, from the parts that seem most like its values."""
        is_used = self._sides[0][group.slots, :, 0] != EMPTY
        is_whole = is_used.sum(axis=(1, 2)) == parts
        group, is_used = group[is_whole], is_used[is_whole]
        boxes, (scale, sign) = (
            self.boxes(group.slots, parts),
            self._sides[1][group.slots][is_used].T,
        )
        wanted = (sign * np.log(group.values[is_used]) - np.log(scale)).reshape(-1, parts)
        seeds = np.empty_like(boxes.starts)
        for span in filter(None, self.spans.values()):
            own = self.apparent[span.start : span.stop]
            is_own = (boxes.starts == span.start) & (boxes.stops == span.stop)
            seeds[is_own] = span.start + np.searchsorted((own[1:] + own[:-1]) / 2, wanted[is_own])
        new = np.sort(np.unique(hashed(seeds * 8 + boxes.roles), return_index=True)[1])
        roles, starts, stops = (each[new] for each in boxes[:3])
        return scan.Boxes(roles, starts, stops, seeds[new], reaches, np.arange(new.size))

    def nearest(self, group: Population, parts: int) -> list[Network]:
        """Returns the rows as networks of the parts that seem most like their values."""
        own = self.climbs(group, parts, np.zeros(2, dtype=np.intp))
        return list(map(self.network, own.roles.tolist(), own.seeds.tolist()))

    def network(self, roles: Sequence[int], rows: Sequence[int]) -> Network:
        keys = [
            (role, *sorted(rows[k - (role > scan.HELD) : k + 1]))
            for k, role in enumerate(roles)
            if role != scan.HELD
        ]
        self._elements |= {key: self._element(*key) for key in keys if key not in self._elements}
        return [self._elements[key] for key in keys]

    def _element(self, role: int, *rows: int) -> Element:
        is_shunt = role in (scan.SHUNT, scan.SHUNT_TRAP)
        (is_inductor, value, own), (_, farads, other) = self.rows[rows[0]], self.rows[rows[-1]]
        if role > scan.HELD:
            flaws = {"inductor_parasitics": own, "capacitor_parasitics": other}
            return Trap("shunt" if is_shunt else "series", value, farads, **flaws)  # type: ignore[arg-type]
        make = Inductor if is_inductor else Capacitor
        return make("shunt" if is_shunt else "series", value, parasitics=own)


@dataclass(frozen=True, eq=False)
class LadderTable(StockTable):
    stock: LadderParts

    def _layouts(self) -> list[Indices]:
        family, parts = self.stock.family, self.parts
        return [family.layouts(parts), family.doubled_layouts(parts)] if parts <= _FEW else []

    @cached_property
    def _boxes(self) -> scan.Boxes:
        layouts = np.vstack([np.empty((0, self.parts), dtype=np.intp), *self._layouts()])
        return self.stock.boxes(layouts, self.parts)

    @cached_property
    def _size(self) -> float:
        return float((self._boxes.stops - self._boxes.starts).prod(axis=1, dtype=float).sum())

    @property
    def _table(self) -> scan.Table:
        return self.stock.nominal

    @property
    def is_small(self) -> bool:
        return not self.has_free_values and 0 < self._size <= table.EXHAUSTIVE * self.task.effort

    @property
    def has_free_values(self) -> bool:
        return not all(self.stock.family.stock.values())

    def breadth(self, is_broad: bool) -> Breadth:
        keep = self.task.keep
        return Breadth(96 if is_broad else 3 + 3 * keep, 4.0 if is_broad or keep > 1 else 1.02)

    def _beam(self, optima: Population) -> Population:
        return beam_search(self.task, self.parts, optima)

    def _seeds(self, optima: Population, parents: Population) -> Population:
        """Returns the rows to climb from: the beam's, and optima that it may have dropped."""
        count, family = _SEEDS * self.task.effort, self.stock.family
        seeds = [self._beam(optima)[:count], optima[: count // 2]]
        return Population.joined(
            seeds if family.limits.pads else [*seeds, family.halved(parents[:2])]
        )

    def scan_all(self, breadth: Breadth) -> list[Network]:
        return self._networks(scanned(self._table, self._boxes, breadth), breadth)

    def scan_near(self, optima: Population, parents: Population, breadth: Breadth) -> list[Network]:
        box = int((_MOST_IN_BOX ** (1 / self.parts) - 1) / 2) or int(self.parts <= 8)
        # A vendor's parts of one value differ, so that its neighbours say less about a part.
        reaches = np.array([box, 40 if len(self._table.chain) else _PAIR_REACH], dtype=np.intp)
        climbs = self.stock.climbs(self._seeds(optima, parents), self.parts, reaches)
        found = scanned(self._table, climbs, breadth._replace(most=4), breadth.most)
        return self._networks(found, breadth)

    def _networks(self, found: Iterable[list[ScanHit]], breadth: Breadth) -> list[Network]:
        ordered = sorted({hit for hits in found for hit in hits})
        close = [hit for hit in ordered if hit[0] <= breadth.margin * ordered[0][0] + 1e-30]
        return [self.stock.network(*hit[1:]) for hit in close[: breadth.most]]


@dataclass(frozen=True, eq=False)
class RoughTable(LadderTable):
    """A table with only a few samples, for networks that their builds will rank."""

    has_beam: bool

    def _beam(self, optima: Population) -> Population:
        return (
            beam_search(self.task, self.parts, optima, is_narrow=True) if self.has_beam else optima
        )

    @cached_property
    def _table(self) -> scan.Table:
        return self.stock.at_few_samples(self.task, self.stock.values)


@dataclass(frozen=True, eq=False)
class CornerTable(LadderTable):
    """A table whose trials are frequencies at corners of the parts' tolerances.

    Its scan finds robust networks that no search of nominal values would come near. `shares` has
    each part's tolerance.
    """

    shares: Floats

    def _layouts(self) -> list[Indices]:
        return [self.stock.family.layouts(self.parts)] if self.parts < 4 else []

    @property
    def is_small(self) -> bool:
        return 0 < self._size <= _CORNER_EXHAUSTIVE * self.task.effort

    def _seeds(self, optima: Population, parents: Population) -> Population:
        return optima[: _CORNER_SEEDS * self.task.effort]

    @cached_property
    def _table(self) -> scan.Table:
        # About where the sum of so many even errors has its 95th percentile.
        values, errors = self.stock.values, 0.9 * self.parts**-0.3 * self.shares
        own = self.stock.at_few_samples(self.task, values * (1 - errors), values * (1 + errors))
        corners = shuffled(2**self.parts)[:_MOST_CORNERS] << scan.SAMPLE_BITS
        trials = np.add.outer(corners, own.trials).ravel()
        # Ratings are kept at the nominal values, and a corner can be a good deal worse.
        limits = own.limits * _RATINGS_AT_A_CORNER
        return own._replace(trials=trials[shuffled(trials.size)], high=values.size, limits=limits)
