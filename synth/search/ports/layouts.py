"""What one branch may be: its layouts, their variables, and ways from one layout to another."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from random import Random
from typing import Any, NamedTuple

import numpy as np

from synth.families.circuits.places import Circuit, OpenField, Option, Place, placed_in
from synth.families.family import Family
from synth.families.population import EMPTY
from synth.networks.elements import Element, Network, part_count
from synth.networks.resistor import Short
from synth.networks.switch import Switch


class Filling(NamedTuple):
    """A place with its option in each setting, or with one for all.

    A switch whose parts are open has an option for each of its `throws`, or None for its own.
    """

    place: Place
    options: tuple[Option, ...]
    throws: tuple[Option | None, ...] = ()


Layout = tuple[Filling, ...]


class Variable(NamedTuple):
    """One open value: of the filling at `position`, and of its option or its throw, by `choice`."""

    position: int
    choice: int
    is_throw: bool
    option: Option
    field: OpenField


def variables_of(layout: Layout) -> Iterator[Variable]:
    for position, filling in enumerate(layout):
        for is_throw, options in ((False, filling.options), (True, filling.throws)):
            for index, option in enumerate(options):
                for own in option.values if option else ():
                    yield Variable(position, index, is_throw, option, own)  # type: ignore[arg-type]  # it has values


def with_option(layout: Layout, variable: Variable, option: Option) -> Layout:
    """Returns the layout with another option in the place of the variable's."""
    filling, name = layout[variable.position], "throws" if variable.is_throw else "options"
    own = list(getattr(filling, name))
    own[variable.choice] = option
    changed = filling._replace(**{name: tuple(own)})  # type: ignore[arg-type]
    return *layout[: variable.position], changed, *layout[variable.position + 1 :]


def elements_of(layout: Layout, values: Sequence[float], setting: int) -> list[Element]:
    """Returns the layout's elements in one setting, from its values in SI units."""
    numbers: dict[tuple[int, int, bool], list[float]] = {}
    for variable, value in zip(variables_of(layout), values, strict=False):
        low, high = variable.field.bounds
        # A value on a bound is reported as that bound, to the last digit.
        near = (end for end in (low, high) if math.isclose(value, end, rel_tol=1e-5))
        numbers.setdefault(variable[:3], []).append(next(near, min(max(value, low), high)))
    found = []
    for position, (_, options, throws) in enumerate(layout):
        index = setting if options[1:] else 0
        element = options[index].at(numbers.get((position, index, False), ()))
        if throws and isinstance(element, Switch):
            parts: Any = (
                own.at(numbers.get((position, k, True), ())) if own else element.throws[k]
                for k, own in enumerate(throws)
            )
            element = replace(element, throws=tuple(parts))
        found += [element] if element else []
    return found


@dataclass(frozen=True, eq=False)
class BranchLayouts:
    """The layouts of one branch, as the variants of a `circuit`. There are so many `settings`.

    Attributes:
        family: That whose layouts the variants are, if the circuit was not given.
        counts: What a place counts as, where that is not its element's own count of parts.
    """

    circuit: Circuit
    settings: int = 1
    family: Family | None = None
    counts: dict[Place, int] = field(default_factory=dict)

    @classmethod
    def of_family(
        cls, family: Family, most_parts: int, rng: np.random.Generator
    ) -> "BranchLayouts":
        """Returns a family's layouts of up to so many parts."""
        rows = (family.fresh(parts, rng).slots for parts in range(1, most_parts + 1))
        slots = dict.fromkeys(
            tuple(row[row != EMPTY].tolist()) for own in rows for row in np.unique(own, axis=0)
        )
        places = {slot: _place_of(family, slot) for row in slots for slot in row}
        variants = [()] * (not family.limits.required) + [
            tuple(map(places.__getitem__, x)) for x in slots
        ]
        counts = {place: family.slots[slot].parts for slot, place in places.items()}
        return cls(Circuit(tuple(variants), family.name), family=family, counts=counts)

    @classmethod
    def of_one_part(cls, kinds: Circuit, may_short: bool) -> "BranchLayouts":
        """Returns nothing, any one of the circuit's parts, and perhaps a short."""
        shorts = [Place((Option(Short()),))] * may_short
        return cls(Circuit(((), *((place,) for place in (*shorts, *kinds.places)))))

    @cached_property
    def _by_parts(self) -> dict[int, list[int]]:
        """The variants' indices, by the most parts that they have."""
        found: dict[int, list[int]] = {}
        for index, variant in enumerate(self.circuit.variants):
            parts = sum(self.counts.get(place, place.parts) for place in variant)
            found.setdefault(parts, []).append(index)
        return dict(sorted(found.items()))

    @cached_property
    def _neighbours(self) -> dict[tuple[Place, ...], list[int]]:
        """The variants' indices, by themselves and by all that they are with one place less."""
        found: dict[tuple[Place, ...], list[int]] = {}
        for index, variant in enumerate(self.circuit.variants):
            for key in dict.fromkeys((variant, *_shorter(variant))):
                found.setdefault(key, []).append(index)
        return found

    @property
    def most_places(self) -> int:
        return max(map(len, self.circuit.variants))

    def parts(self, layout: Layout) -> int:
        def count(place: Place, option: Option) -> int:
            if place.is_tunable:
                return place.parts
            return self.counts.get(place, part_count(option.element) if option.element else 0)

        return sum(count(place, options[0]) for place, options, _ in layout)

    def _filled(self, place: Place, random: Random) -> Filling:
        options = (
            random.choice(place.options) for _ in range(self.settings if place.is_tunable else 1)
        )
        throws = (random.choice(own.options) if own else None for own in place.throws)
        return Filling(place, tuple(options), tuple(throws))

    def _layout(self, index: int, random: Random) -> Layout:
        return tuple(self._filled(place, random) for place in self.circuit.variants[index])

    def simplest(self, random: Random) -> Layout:
        return self._layout(next(iter(self._by_parts.values()))[0], random)

    def drawn(self, random: Random) -> Layout:
        """Returns a random layout. The more parts, the likelier."""
        groups = list(self._by_parts.values())
        (group,) = random.choices(groups, [(1 + parts) ** 1.5 for parts in self._by_parts])
        return self._layout(random.choice(group), random)

    def varied(self, layout: Layout, random: Random) -> Layout:
        """Returns a layout with one place added, taken out, moved or changed."""
        places = tuple(filling.place for filling in layout)
        if len(self.circuit.variants) > 1:
            near = self._neighbours.get(random.choice((places, *_shorter(places))))
            return self._layout(random.choice(near), random) if near else self.drawn(random)
        if not layout:
            return layout
        position = random.randrange(len(layout))
        old, new = layout[position], self._filled(places[position], random)
        setting = random.randrange(len(old.options))
        options = *old.options[:setting], new.options[setting], *old.options[setting + 1 :]
        changed = new if random.random() < 0.3 else old._replace(options=options)
        return *layout[:position], changed, *layout[position + 1 :]

    def holding(self, network: Network) -> tuple[Layout, list[float]] | None:
        """Returns the layout and the values of a fixed network, if it is one of these."""
        for variant in self.circuit.variants:
            if len(variant) >= len(network) and (pairs := placed_in(variant, network)) is not None:
                layout, values = [], []
                for place, element in pairs:
                    empty = (each for each in place.options if not each.element)
                    option = place.option_for(element) if element else next(empty)
                    assert option
                    layout.append(Filling(place, (option,)))
                    values += [getattr(element, own.name) for own in option.values]
                return tuple(layout), values
        return None


def _shorter(places: tuple[Place, ...]) -> Iterator[tuple[Place, ...]]:
    return ((*places[:k], *places[k + 1 :]) for k in range(len(places)))


def _place_of(family: Family, slot: int) -> Place:
    """Returns one of a family's slots as a place, with the stock of each of its values."""
    table, stock = family.slot_table, getattr(family, "stock", {})
    (element,) = family.build(np.array([slot]), (table.low[[slot]] + table.high[[slot]]) / 2)
    fields = (OpenField(x.name, x.bounds, stock.get(x.name)) for x in family.slots[slot].variables)
    return Place((Option(element, tuple(fields)),))
