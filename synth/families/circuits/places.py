"""A circuit as a row of places, each with the elements that it may hold."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from synth.families.slots import Bounds
from synth.networks.elements import Element, Network, Trap, part_count
from synth.networks.materials import is_lossy
from synth.networks.switch import Switch
from synth.parts.library import StockValues

_TRAP_PARASITICS = {"inductance": "inductor_parasitics", "capacitance": "capacitor_parasitics"}


@dataclass(frozen=True, eq=False)
class OpenField:
    """An element's field that is to be chosen, in SI units: within `bounds`, or from `stock`."""

    name: str
    bounds: Bounds
    stock: StockValues | None = None

    @classmethod
    def on(cls, name: str, stock: StockValues) -> "OpenField":
        return cls(name, (stock.apparent[0], stock.apparent[-1]), stock)

    @property
    def ends(self) -> Bounds:
        """The least and the most, as they are marked."""
        return (min(self.stock.values), max(self.stock.values)) if self.stock else self.bounds

    def at(self, fraction: float) -> float:
        """Returns the value at a `fraction` of the range: linear for a length, else logarithmic."""
        if self.stock:
            steps = self.stock.apparent
            return steps[min(int(fraction * len(steps)), len(steps) - 1)]
        return self.bounds[1] if fraction == 1 else float(self.between(fraction))

    def between(self, fractions: Any) -> Any:
        """Returns continuous values at one fraction of the range, or at an array of them."""
        low, high = self.bounds
        if self.name == "length":
            return low + (high - low) * fractions
        return low * (high / low) ** fractions

    def step(self, number: float) -> int:
        """Returns the index of the stock part that seems most like this value."""
        assert self.stock
        steps, gap = np.array(self.stock.apparent), self.bounds[1] * 1e-12
        return int(np.abs(np.log((steps + gap) / (number + gap))).argmin())

    def nearest(self, number: float, count: int) -> Sequence[float]:
        """Returns the apparent values of `count` neighbouring stock parts, about this value."""
        assert self.stock
        first = max(min(self.step(number) - count // 2, len(self.stock.apparent) - count), 0)
        return self.stock.apparent[first : first + count]


@dataclass(frozen=True, eq=False)
class Option:
    """An `element`, or None for none, and those of its `values` that are open."""

    element: Element | None
    values: tuple[OpenField, ...] = ()

    @property
    def size(self) -> float:
        """How many elements it stands for."""
        return math.prod(len(v.stock.values) if v.stock else math.inf for v in self.values)

    def at(self, numbers: Sequence[float]) -> Element | None:
        """Returns the element with these values, or with the nearest parts where they are stock."""
        fields: dict[str, Any] = {}
        for value, number in zip(self.values, numbers, strict=True):
            fields[value.name] = number
            if stock := value.stock:
                fields[value.name] = stock.values[step := value.step(number)]
                if parasitics := stock.parasitics[step]:
                    is_trap = isinstance(self.element, Trap)
                    fields[_TRAP_PARASITICS[value.name] if is_trap else "parasitics"] = parasitics
        return replace(self.element, **fields) if self.element and fields else self.element

    @cached_property
    def every(self) -> list[Element | None]:
        """The elements that it stands for, if each value comes from stock."""
        steps = [value.stock.apparent for value in self.values if value.stock]
        return [self.at(numbers) for numbers in product(*steps)]

    def near(self, element: Element, reach: int) -> list[Element | None]:
        """Returns its elements within `reach` stock steps of this one, in each value."""
        steps = [
            value.stock.apparent[max(middle - reach, 0) : middle + reach + 1]
            for value in self.values
            if value.stock
            for middle in [value.step(getattr(element, value.name))]
        ]
        return [self.at(numbers) for numbers in product(*steps)]

    def admits(self, element: Element) -> bool:
        """Tells whether the element could be this option, once it is built."""
        names = "kind", "connection", "end", "selected"
        if any(getattr(element, n, None) != getattr(self.element, n, None) for n in names):
            return False
        # A medium changes a line's length.
        parts = (value for value in self.values if value.name != "length")
        return all(
            v.ends[0] * (1 - 1e-9) <= getattr(element, v.name) <= v.ends[1] * (1 + 1e-9)
            for v in parts
        )


def snapped_to(options: Sequence[Option], network: Network) -> list[Element]:
    """Returns the network with each of its options' stock values as the nearest part in stock."""
    pairs = zip(options, network, strict=True)
    parts = (option.at([getattr(each, v.name) for v in option.values]) for option, each in pairs)
    return list(filter(None, parts))


@dataclass(frozen=True, eq=False)
class Place:
    """One place in a circuit.

    Attributes:
        is_tunable: Whether it is set for each band.
        pad: Its pad on a board, from 1.
        relays: In a relay bank, the henries or farads that each relay adds.
        throws: In a switch whose parts are yet to be chosen, the place of each; None where the
            switch's own throw stands.
    """

    options: tuple[Option, ...]
    is_tunable: bool = False
    pad: int | None = None
    relays: tuple[float, ...] = ()
    throws: tuple["Place | None", ...] = ()

    @classmethod
    def switched(cls, switch: Switch, throws: Sequence["Place | None"] = ()) -> "Place":
        positions = (replace(switch, selected=k + 1) for k in range(len(switch.throws)))
        is_open = any(each and each.size > 1 for each in throws)
        return cls(tuple(map(Option, positions)), True, throws=(tuple(throws) if is_open else ()))

    @cached_property
    def size(self) -> float:
        return sum(option.size for option in self.options)

    @cached_property
    def every(self) -> list[Element | None]:
        return [element for option in self.options for element in option.every]

    @property
    def first_element(self) -> Element:
        """The element of its first option that has one."""
        return next(option.element for option in self.options if option.element)

    @cached_property
    def parts(self) -> int:
        """The most parts that it can count as, since ununs differ in their cores."""
        return max(part_count(option.element) for option in self.options if option.element)

    @cached_property
    def shared_count(self) -> int:
        """How many numbers `with_shared_values` takes."""
        if self.is_tunable:
            return sum(each.shared_count for each in self.throws if each)
        return (len(self.options) > 1) + max(len(option.values) for option in self.options)

    def with_shared_values(self, fractions: Iterator[float]) -> "Place":
        """Returns the place with what the bands share chosen, each by a number from 0 to 1."""
        if not self.shared_count:
            return self
        if isinstance(switch := self.first_element, Switch):
            pairs = zip(self.throws, switch.throws, strict=True)
            parts: Any = [
                own.with_shared_values(fractions).every[0] if own else end for own, end in pairs
            ]
            return replace(Place.switched(replace(switch, throws=tuple(parts))), pad=self.pad)
        own, count = [next(fractions) for _ in range(self.shared_count)], len(self.options)
        option = self.options[min(int(own.pop(0) * count), count - 1) if count > 1 else 0]
        numbers = [value.at(fraction) for value, fraction in zip(option.values, own, strict=False)]
        return replace(self, options=(Option(option.at(numbers)),))

    def option_for(self, element: Element) -> Option | None:
        return next((option for option in self.options if option.admits(element)), None)

    def with_values(self, change: Callable[[OpenField], OpenField]) -> "Place":
        options = (replace(each, values=tuple(map(change, each.values))) for each in self.options)
        return replace(self, options=tuple(options))


Variant = tuple[Place, ...]
Placement = list[tuple[Place, Element | None]]


@dataclass(frozen=True, eq=False)
class Circuit:
    """Places from the load to the source. Where one can move, there is a variant for each order.

    `family` is what its designs are listed as, and `note` what was assumed of it. `warnings` hold
    for any of its designs.
    """

    variants: tuple[Variant, ...]
    family: str = "circuit"
    note: str = ""
    warnings: tuple[str, ...] = ()

    @cached_property
    def places(self) -> list[Place]:
        return list(dict.fromkeys(place for variant in self.variants for place in variant))

    @property
    def is_tunable(self) -> bool:
        return any(place.is_tunable for place in self.variants[0])

    @cached_property
    def elements(self) -> list[Element]:
        """The element of each option of each place."""
        return [each.element for place in self.places for each in place.options if each.element]

    @cached_property
    def is_lossy(self) -> bool:
        return any(map(is_lossy, self.elements))

    @property
    def is_on_board(self) -> bool:
        return any(getattr(each, "mount", None) for each in self.elements)

    @property
    def parts(self) -> int:
        return sum(place.parts for place in self.variants[0])

    @property
    def size(self) -> float:
        """How many networks it stands for."""
        return sum(math.prod(place.size for place in variant) for variant in self.variants)

    @property
    def shared_count(self) -> int:
        return sum(place.shared_count for place in self.places)

    def changed(self, change: Callable[[Place], Place]) -> "Circuit":
        new = {place: change(place) for place in self.places}
        return replace(self, variants=tuple(tuple(map(new.__getitem__, v)) for v in self.variants))

    def with_shared_values(self, fractions: Sequence[float]) -> "Circuit":
        """Returns the circuit with its shared values chosen, each by a number from 0 to 1."""
        left = iter(fractions)
        return self.changed(lambda place: place.with_shared_values(left))

    def parts_in(self, elements: Sequence[Element]) -> int:
        """Counts the parts of one of its networks. A relay bank counts even when out."""
        fitting = self.fitting(elements) or ()
        return sum(part_count(own) if own else place.parts for place, own in fitting)

    def pads_of(self, elements: Sequence[Element]) -> tuple[int, ...]:
        return tuple(place.pad for place, own in self.fitting(elements) or () if own and place.pad)

    def as_set(self, elements: Sequence[Element]) -> "Circuit":
        """Returns the circuit with all but its tunable places fixed as in this network."""
        held = dict(self.fitting(elements) or ())

        def fixed(place: Place) -> Place:
            if isinstance(own := held.get(place), Switch) and place.is_tunable:
                return Place.switched(own)
            return place if place.is_tunable else replace(place, options=(Option(own),))

        return self.changed(fixed)

    def fitting(self, elements: Sequence[Element]) -> Placement | None:
        """Pairs each place with its element in a network, which the chain's may precede."""
        for first in range(len(elements) + 1):
            for variant in self.variants:
                if (found := placed_in(variant, elements[first:])) is not None:
                    return found
        return None


def placed_in(places: Variant, elements: Sequence[Element]) -> Placement | None:
    """Pairs the places with exactly these elements, skipping any that may be empty."""
    if not places:
        return None if elements else []
    place, fits = places[0], bool(elements and places[0].option_for(elements[0]))
    if fits and (rest := placed_in(places[1:], elements[1:])) is not None:
        return [(place, elements[0]), *rest]
    if any(not option.element for option in place.options):
        rest = placed_in(places[1:], elements)
        return None if rest is None else [(place, None), *rest]
    return None
