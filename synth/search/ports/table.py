"""Layouts as the kernel's entries, and their coefficients at the kernel's points."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from synth.arrays import Complexes, Floats, Indices
from synth.families.circuits.places import Option
from synth.networks.chain import Chain
from synth.networks.elements import (
    Capacitor,
    Element,
    Inductor,
    Line,
    Stub,
    Trap,
    abcd,
    propagation,
)
from synth.networks.resistor import Resistor
from synth.networks.switch import Switch
from synth.parts.parasitics import IDEAL, Parasitics, part_impedance, part_terms
from synth.quantities.units import REFERENCE
from synth.search.kernel.branches import (
    CHAIN,
    END,
    JOINED,
    LINE,
    PAIRED,
    PART,
    SHUNT,
    SIEMENS,
    STUB,
)
from synth.search.kernel.ports import LayoutTable
from synth.search.ports.layouts import BranchLayouts, Filling, Layout, Variable, variables_of

Entry = tuple[int, int, int, int, int]
# From rad/s to an entry's four coefficients.
Coefficients = Callable[[Floats], Sequence[Any]]
_WIDTH = 4


class Layouts:
    """Every layout that a search has met, each with an index of its own.

    Attributes:
        layouts: By index, as are their counts of `parts`, and their `sizes` in elements.
        leaders: For each branch, that whose layout and values it copies; or else itself.
    """

    def __init__(
        self,
        spaces: Sequence[BranchLayouts],
        chains: Sequence[Chain],
        settings: int,
        leaders: Indices,
    ) -> None:
        self.spaces, self.chains, self.settings, self.leaders = spaces, chains, settings, leaders
        self.layouts, self.parts, self.sizes = list[Layout](), list[int](), list[int]()
        self.variables = list[list[Variable]]()
        places = [place for space in spaces for place in space.circuit.places]
        widest = max((len(getattr(x.first_element, "throws", "LC")) for x in places), default=1)
        longest = max(space.most_places for space in spaces)
        self.width = max(max(_most_variables(space) for space in spaces), 1)
        self._entries = np.zeros((0, settings, 2 + widest * longest, 5), dtype=np.intp)
        self._bounds, self._is_length = (
            np.zeros((0, self.width, 2)),
            np.zeros((0, self.width), bool),
        )
        self._indices: dict[tuple[int, Layout], int] = {}
        self._waiting: list[tuple[int, Layout]] = []
        self._columns: dict[Hashable, tuple[int, Coefficients]] = {}
        self._computed: dict[bytes, Complexes] = {}

    def index(self, branch: int, layout: Layout) -> int:
        if (index := self._indices.get((branch, layout))) is None:
            index = self._indices[branch, layout] = len(self.layouts)
            self.layouts.append(layout)
            self.parts.append(self.spaces[branch].parts(layout))
            self.sizes.append(len(layout))
            self.variables.append(list(variables_of(layout)))
            self._waiting.append((branch, layout))
        return index

    def table(self, frequency: Floats) -> LayoutTable:
        """Returns all the layouts so far, for points at these frequencies in Hz."""
        self._compile()
        known = self._computed.get(
            key := frequency.tobytes(), np.empty((frequency.size, 0), complex)
        )
        new = [
            np.broadcast_to(each, frequency.shape)
            for _, coefficients in list(self._columns.values())[known.shape[1] // _WIDTH :]
            for each in coefficients(math.tau * frequency)
        ]
        self._computed[key] = known = np.column_stack([known, *new]) if new else known
        sizes = np.array([len(own) for own in self.variables], dtype=np.intp)
        return LayoutTable(
            self._entries, self._bounds, self._is_length, sizes, np.ascontiguousarray(known)
        )

    def _compile(self) -> None:
        entries = np.zeros((len(self._waiting), *self._entries.shape[1:]), dtype=np.intp)
        bounds = np.ones((len(self._waiting), self.width, 2))
        is_length = np.zeros(bounds.shape[:2], dtype=np.bool_)
        for row, (branch, layout) in enumerate(self._waiting):
            variables = self.variables[self._indices[branch, layout]]
            slots = {(*x[:3], x.field.name): k for k, x in enumerate(variables)}
            for setting in range(self.settings):
                own = [
                    *self._program(self.chains[branch], layout, setting, slots),
                    (END, 0, 0, 0, 0),
                ]
                entries[row, setting, : len(own)] = own
            for k, variable in enumerate(variables):
                bounds[row, k], is_length[row, k] = (
                    variable.field.bounds,
                    variable.field.name == "length",
                )
        bounds = np.where(is_length[..., None], bounds, np.log(bounds + 1e-300))
        self._is_length = np.concatenate((self._is_length, is_length))
        self._entries = np.concatenate((self._entries, entries))
        self._bounds, self._waiting = np.concatenate((self._bounds, bounds)), []

    def _column(self, key: Hashable, coefficients: Coefficients) -> int:
        return self._columns.setdefault(key, (_WIDTH * len(self._columns), coefficients))[0]

    def _program(
        self, chain: Chain, layout: Layout, setting: int, slots: dict[tuple[Any, ...], int]
    ) -> Iterator[Entry]:
        legs = 2 if chain.is_balanced else 1
        for fixed in chain.fixed:
            yield CHAIN, self._column(fixed, _chain(fixed)), -1, -1, 0
        for position, filling in enumerate(layout):
            index = setting if filling.options[1:] else 0
            option = filling.options[index]
            own = {x.name: slots[position, index, False, x.name] for x in option.values}
            if isinstance(option.element, Switch) and filling.throws:
                variables = {
                    k: v for (at, k, is_throw, _), v in slots.items() if at == position and is_throw
                }
                yield from self._switch(filling, option.element, variables)
            elif option.element:
                yield from self._element(option, own, legs)

    def _element(self, option: Option, own: dict[str, int], legs: int) -> Iterator[Entry]:
        element: Any = option.element
        flags = SHUNT * (getattr(element, "connection", "") == "shunt") + PAIRED * (legs > 1)
        is_measured = bool(getattr(getattr(element, "parasitics", None), "part", None))
        if isinstance(element, Line | Stub) and own:
            kind = LINE if isinstance(element, Line) else STUB
            flags += SIEMENS * (getattr(element, "end", "") == "open")
            column = self._column(option, _line(element, own))
            yield kind, column, own.get("z0", -1), own.get("length", -1), flags
        elif isinstance(element, Inductor | Capacitor | Resistor | Trap) and (
            flags & SHUNT or own or not is_measured
        ):
            is_trap = isinstance(element, Trap)
            in_siemens = bool(flags & SHUNT) != is_trap
            for k, name in enumerate(_quantities(element)):
                part = _part(element, name, name in own, legs, in_siemens)
                column = self._column((option, name, legs), part)
                yield PART, column, own.get(name, -1), -1, flags + SIEMENS * in_siemens + JOINED * k
        else:
            paired = replace(element, legs=legs) if legs > 1 else element
            yield CHAIN, self._column((option, legs), _chain(paired)), -1, -1, 0

    def _switch(
        self, filling: Filling, switch: Switch, variables: dict[int, int]
    ) -> Iterator[Entry]:
        """Yields each throw that conducts, with its contact, as admittances side by side."""
        flags = SHUNT * (switch.connection == "shunt") + SIEMENS
        for k, (option, end) in enumerate(zip(filling.throws, switch.throws, strict=True)):
            part, is_on = option.element if option else end, k + 1 == switch.selected
            throw = _throw(switch, part, k in variables, is_on)
            column = self._column((filling.place, option, k, is_on), throw)
            yield PART, column, variables.get(k, -1), -1, flags + JOINED * bool(k)


def _most_variables(space: BranchLayouts) -> int:
    def count(place: Any) -> int:
        own = max(len(option.values) for option in place.options)
        throws = sum(map(count, filter(None, place.throws)))
        return int(own * (space.settings if place.is_tunable else 1) + throws)

    counts = {place: count(place) for place in space.circuit.places}
    return max(sum(map(counts.__getitem__, variant)) for variant in space.circuit.variants)


def _quantities(element: Element) -> list[str]:
    return [name for name in ("inductance", "capacitance", "resistance") if hasattr(element, name)]


def _chain(element: Element) -> Coefficients:
    def coefficients(omega: Floats) -> Sequence[Any]:
        a, b, c, d = abcd(element, omega)
        return a, b / REFERENCE, c * REFERENCE, d

    return coefficients


def _line(line: Line | Stub, own: dict[str, int]) -> Coefficients:
    unit = replace(line, length=1.0) if "length" in own else line
    z0 = (1 if "z0" in own else line.z0) / REFERENCE
    return lambda omega: (z0, propagation(unit, omega), 0, 0)


def _ohms(element: Any, name: str, is_open: bool, omega: Floats) -> list[Any]:
    """Returns n0, n1, d0 and d1, where a part of value v has (n0 + n1 v)/(d0 + d1 v) ohms."""
    value, is_coil = getattr(element, name), name == "inductance"
    if name == "resistance":
        return [0, 1, 1, 0] if is_open else [value, 0, 1, 0]
    kind = "inductor" if is_coil else "capacitor"
    own: Parasitics = (
        getattr(element, f"{kind}_parasitics", getattr(element, "parasitics", None)) or IDEAL
    )
    if not is_open:
        return [part_impedance(own, is_coil, value, omega), 0, 1, 0]
    a, b = part_terms(own, is_coil, omega)
    return [0, 1, a, b] if is_coil else [a, b, 0, 1]


def _normalised(ohms: Sequence[Any], is_open: bool, in_siemens: bool) -> Sequence[Any]:
    """A part with no variable has its whole immittance as its first coefficient."""
    above, below = ohms[:2], [REFERENCE * each for each in ohms[2:]]
    n0, n1, d0, d1 = (*below, *above) if in_siemens else (*above, *below)
    return (n0, n1, d0, d1) if is_open else (n0 / (d0 + 1e-30), 0, 1, 0)


def _part(element: Element, name: str, is_open: bool, legs: int, in_siemens: bool) -> Coefficients:
    def coefficients(omega: Floats) -> Sequence[Any]:
        n0, n1, d0, d1 = _ohms(element, name, is_open, omega)
        return _normalised((legs * n0, legs * n1, d0, d1), is_open, in_siemens)

    return coefficients


def _throw(switch: Switch, part: Any, is_open: bool, is_on: bool) -> Coefficients:
    def coefficients(omega: Floats) -> Sequence[Any]:
        if part == "open" or not (is_on or switch.off_capacitance):
            return 0, 0, 1, 0
        own = [0, 0, 1, 0] if part == "short" else _ohms(part, _quantities(part)[0], is_open, omega)
        contact = switch.on_resistance + 1e-9 if is_on else -1j / (omega * switch.off_capacitance)
        n0, n1, d0, d1 = own
        return _normalised((n0 + contact * d0, n1 + contact * d1, d0, d1), is_open, True)

    return coefficients
