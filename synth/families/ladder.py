"""LC ladders.

A ladder alternates series and shunt arms. In Foster's form an arm holds at most one inductor, at
most one capacitor and any number of traps, in no particular order. That gives 4 · 3^(n-1)
distinct ladders of n parts.
"""

import math
from dataclasses import replace
from functools import cache, cached_property
from itertools import groupby, product

import numpy as np

from synth.arrays import Floats, Indices
from synth.families.family import BuildLimits, Family, StageSchedule, describe_range
from synth.families.population import EMPTY, Population
from synth.families.requirements import fittings, meeting
from synth.families.slots import FALLING, RISING, TRAP, Bounds
from synth.families.stock_values import stock_values, typical_materials
from synth.networks.batch import tunables, values_of, with_values
from synth.networks.elements import Connection, Element
from synth.parts.library import StockValues
from synth.scoring.problem import Problem

# A slot's index is its shape, plus this for a shunt one.
_SHUNT = 3
# Random starts for each layout, and beyond that for a sample of layouts.
_STARTS = {1: 8, 2: 8, 3: 12, 4: 8, 5: 16, 6: 8}
_SAMPLED = 6000
# Beyond so many parts, only a good smaller ladder has one of its parts split in two.
_MOST_DOUBLED = 4


class Ladder(Family):
    name = "ladder"
    most_parts = 10
    has_known_stresses = True

    def __init__(self, problem: Problem, limits: BuildLimits) -> None:
        super().__init__(problem, limits)
        henries, farads = default_values(problem)
        self.materials = typical_materials(limits.materials, problem)
        self.stock = {
            "inductance": stock_values(limits, 0, limits.inductors, henries),
            "capacitance": stock_values(limits, 1, limits.capacitors, farads),
        }
        self.henries = _bounds(self.stock["inductance"], limits.inductors or henries)
        self.farads = _bounds(self.stock["capacitance"], limits.capacitors or farads)
        self.slots = [
            *self.units.lumped("series", self.henries, self.farads),
            *self.units.lumped("shunt", self.henries, self.farads),
        ]

    def describe(self) -> str:
        kinds = []
        for stock, name, bounds, scale, unit in zip(
            self.stock.values(),
            ("inductors", "capacitors"),
            (self.henries, self.farads),
            (1e9, 1e12),
            ("nH", "pF"),
            strict=True,
        ):
            if stock and not stock.values:
                kinds.append(f"no {name}")
                continue
            ends = (min(stock.values), max(stock.values)) if stock else bounds
            count = f"{len(stock.values)} " if stock else ""
            name = name.removesuffix("s") if count == "1 " else name
            kinds.append(f"{count}{name} of {describe_range(ends, scale, unit)}")
        series = f", from {self.limits.series.upper()}" if self.limits.series else ""
        wanted = " and ".join(self.limits.required)
        return f"Ladders use {' and '.join(kinds)}{series}." + (
            f" Each is {wanted}." if wanted else ""
        )

    @cached_property
    def stock_grids(self) -> dict[tuple[int, int], Floats]:
        """The rising, normalised stock values of each slot and side that has any."""
        return {
            (index, side): np.sort([variable.normalised(value) for value in stock.apparent])
            for index, slot in enumerate(self.slots)
            for side, variable in enumerate(slot.variables)
            if (stock := self.stock[variable.name]) and stock.values
        }

    def snapped(self, row: Population) -> list[Element]:
        elements = super().snapped(row)
        values = values_of(elements)
        for k, (_, name) in enumerate(tunables(elements)):
            if stock := self.stock[name]:
                values[k] = stock.values[np.abs(np.log(stock.values / values[k])).argmin()]
        return with_values(elements, values)

    def layouts(self, parts: int) -> Indices:
        """Returns every ladder of this many parts that may be built, a row each."""
        every = (
            _on_pads(self.limits.pads, parts)
            if self.limits.pads
            else layouts(parts, self.limits.traps)
        )
        return self._at_hand(Population.of_layouts(every)).slots

    def doubled_layouts(self, parts: int) -> Indices:
        """The ladders with two of a kind in one arm, which together make a value not in stock."""
        if self.limits.pads:
            return self.layouts(parts)[:0]
        rows = _on_pads(("series", "shunt") * parts, parts)
        return self._at_hand(Population.of_layouts(rows[(np.diff(rows) == 0).any(axis=1)])).slots

    def halved(self, parents: Population) -> Population:
        """The rows with each single part in turn as two, which share its immittance."""
        slots = parents.slots
        rows, place = np.nonzero((slots != EMPTY) & (self.slot_table.shape[slots] != TRAP))
        split = parents[rows]
        at = np.arange(len(split)), place
        smaller = split.values[at] * (0.3, 1)
        split.values[(*at, 0)] *= 0.7
        return split.inserted(place, split.slots[at], smaller)

    def split(self, parts: int, parents: Population, rng: np.random.Generator) -> Population:
        if self.limits.pads or parts < 2:
            return Population.empty()
        every = self.doubled_layouts(parts) if parts <= _MOST_DOUBLED else self.layouts(parts)[:0]
        return Population.joined([Population.of_layouts(every).repeated(8), self.halved(parents)])

    def _at_hand(self, group: Population) -> Population:
        """Drops the rows that miss a requirement, or need a kind of part not in stock."""
        if self.limits.required:
            group = group[meeting(self.limits.required, self.slots, group.slots)]
        absent = [name for name, stock in self.stock.items() if stock and not stock.values]
        barred = [k for k, s in enumerate(self.slots) if any(v.name in absent for v in s.variables)]
        return group[np.asarray(~np.isin(group.slots, barred).any(axis=1))] if barred else group

    def allows(self, slots: Indices) -> bool:
        required = self.limits.required
        return not required or bool(meeting(required, self.slots, slots[None])[0])

    def schedule(self, parts: int) -> StageSchedule:
        if parts <= 4:
            return StageSchedule(samples=8, refined=0.3, finished=0.3)
        large = StageSchedule(
            powers=(1, 4, 32), refined=0.25, finished=0.35, parents=8, children=10
        )
        if parts == 5:
            return replace(large, steps=14, samples=8, children=16)
        if parts == 6:
            return replace(large, steps=14, refined=0.2, parents=12, children=22)
        return large

    def generations(self, parts: int) -> int:
        return max(parts - 3, 3) if parts > 4 and not self.limits.pads else 0

    def workload(self, parts: int) -> float:
        return float(min(3**parts // 2, 2 * parts**3))

    def fresh(self, parts: int, rng: np.random.Generator) -> Population:
        every = self.layouts(parts)
        if parts in _STARTS or self.limits.pads or not len(every):
            starts = (
                4 * max(_STARTS.get(parts, 0), 8) if self.limits.pads else _STARTS.get(parts, 8)
            )
            return Population.of_layouts(np.repeat(every, starts, axis=0))
        return Population.of_layouts(every[rng.integers(len(every), size=_SAMPLED)])

    def grown(self, parents: Population, rng: np.random.Generator) -> Population:
        if self.limits.pads:
            return Population.empty()
        rows, place, slot = np.indices((len(parents), parents.width + 1, 6)).reshape(3, -1)
        return self._added(parents[rows], place, slot, rng)

    def varied(self, parents: Population, rng: np.random.Generator) -> Population:
        rows, place = np.arange(len(parents)), rng.integers(parents.sizes)
        gone = parents.slots[rows, place] % _SHUNT
        smaller = parents.removed(place)
        # A trap's two parts go back elsewhere as a trap, or one of them stays where it was.
        was_trap = gone == TRAP
        moved = was_trap & (rng.random(len(rows)) < 0.4)
        slot = TRAP + _SHUNT * rng.integers(2, size=len(rows))
        trapped = smaller.inserted(rng.integers(smaller.sizes + 1), slot, np.nan)[moved]
        split = rows[was_trap & ~moved]
        shape = rng.integers(2, size=len(split))
        halved = parents[split]
        at = np.arange(len(split)), place[split]
        halved.values[(*at, 0)] = 1 / halved.values[(*at, 1 - shape)]
        halved.values[(*at, 1)] = 1
        halved.slots[at] += shape - TRAP
        fewer = Population.joined([smaller[~was_trap], halved]).repeated(2)
        place, slot = rng.integers(fewer.sizes + 1), rng.integers(6, size=len(fewer))
        changed = self._at_hand(_canonical(trapped))
        return Population.joined([changed, self._added(fewer, place, slot, rng)])

    def _added(
        self, parents: Population, place: Indices, slot: Indices, rng: np.random.Generator
    ) -> Population:
        """Adds a part to each row: a new element, or a partner that makes one a trap."""
        is_trap, sizes = slot % _SHUNT == TRAP, parents.sizes
        # Half start too weak to disturb the parent; the others are drawn at random.
        weak = np.where(rng.random(len(slot)) < 0.5, 0.1, np.nan)
        new = ~is_trap & (place <= sizes)
        values = np.column_stack((weak[new], np.ones(np.count_nonzero(new))))
        longer = parents[new].inserted(place[new], slot[new], values)

        old = parents.slots[np.arange(len(slot)), np.minimum(place, sizes - 1)]
        fits = is_trap & (place < sizes) & (old % _SHUNT != TRAP) & self.limits.traps
        trapped, shape = parents[fits], old[fits] % _SHUNT
        at = np.arange(len(trapped)), place[fits]
        kept = 1 / trapped.values[(*at, 0)]
        trapped.values[(*at, 1 - shape)], trapped.values[(*at, shape)] = kept, kept * weak[fits]
        trapped.slots[at] += TRAP - shape
        return self._at_hand(_canonical(Population.joined([longer, trapped])))


def _bounds(stock: StockValues | None, otherwise: Bounds) -> Bounds:
    return (stock.apparent[0], stock.apparent[-1]) if stock and stock.values else otherwise


@cache
def _on_pads(pads: tuple[Connection, ...], parts: int) -> Indices:
    """Returns the ladders that fit the pads. Two like parts in one arm make another value."""
    rows = {
        tuple(slot for _, arm in groupby(row, lambda slot: slot // _SHUNT) for slot in sorted(arm))
        for fitted in fittings(pads, parts)
        for row in product(
            *(
                [_SHUNT * (each == "shunt") + shape for shape in (RISING, FALLING)]
                for each in fitted
            )
        )
    }
    return np.array(sorted(rows), dtype=np.intp).reshape(-1, parts)


def default_values(problem: Problem) -> tuple[Bounds, Bounds]:
    """Henries and farads of 0.5 to 5000 ohm at the geometric centre, or out to the ends' own."""
    ends = np.append(problem.samples.load, problem.samples.source)
    smallest, largest = float(np.abs(ends).min()), float(np.abs(ends.imag).max())
    return values_for(problem.geometric_center, smallest, largest)


def values_for(hertz: float, smallest: float, largest: float) -> tuple[Bounds, Bounds]:
    """Returns the default ranges of henries and farads, from the ends' least |Z| and most |X|."""
    low = 0.5 if smallest >= 0.5 else max(smallest / 2, 1e-12)
    high = 5000.0 if largest <= 5000 else largest * 2
    omega, buildable = math.tau * hertz, hertz < 10e9
    return (
        (max(low / omega, 0.1e-9 * buildable), high / omega),
        (max(1 / (omega * high), 0.1e-12 * buildable), 1 / (omega * low)),
    )


@cache
def layouts(parts: int, traps: bool) -> Indices:
    """Returns every distinct ladder of this many parts, a row each."""
    found = [*_ladders(parts, 0, traps), *_ladders(parts, _SHUNT, traps)]
    return np.array([row + (EMPTY,) * (parts - len(row)) for row in found], dtype=np.intp)


@cache
def _ladders(parts: int, side: int, traps: bool) -> list[tuple[int, ...]]:
    """Lists the ladders whose first arm is series (`side` 0) or shunt, in Foster's form."""
    if not parts:
        return [()]
    found = []
    for plain in ((), (RISING,), (FALLING,), (RISING, FALLING)):
        for count in range((parts - len(plain)) // 2 + 1 if traps else len(plain) <= parts):
            if arm := tuple(side + shape for shape in (*plain, *[TRAP] * count)):
                rest = _ladders(parts - len(plain) - 2 * count, _SHUNT - side, traps)
                found += [arm + more for more in rest]
    return found


def _canonical(group: Population) -> Population:
    """Sorts each arm, and drops the rows in which an arm has two inductors or two capacitors."""
    side = group.slots // _SHUNT
    arm = np.cumsum(np.diff(side, axis=1, prepend=side[:, :1]) != 0, axis=1)
    group = group.reordered(np.argsort(arm * 8 + group.slots, axis=1, kind="stable"))
    left, right = group.slots[:, :-1], group.slots[:, 1:]
    twice = (left == right) & (left != EMPTY) & (left % _SHUNT != TRAP)
    return group[~twice.any(axis=1)]
