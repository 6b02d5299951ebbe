"""From continuous optima to stock values, on all the branches together.

One value at a time becomes each of the real parts that act most like it, and the others move to
make up for that. Then each part is changed for its neighbours, for as long as that gains.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations, product

import numpy as np

from synth.arrays import Floats
from synth.families.circuits.places import OpenField, Option
from synth.networks.trimming import Trimming
from synth.parts.parasitics import IDEAL, part_impedance
from synth.parts.trim import REWINDING
from synth.search.engine import Engine
from synth.search.ports.layouts import Variable, with_option
from synth.search.ports.rows import REFINING, SCORING, Candidate, Rows, Stage, descended
from synth.search.ports.table import Layouts
from synth.search.ports.targets import Points

_BRANCHING, _BEAM, _ROUNDS = 3, 6, 4
_MOST_NEIGHBOURS = 400
_MAKING_UP = Stage((64,), 25, 1e-4)


@dataclass
class StockRounding:
    """`centers` are the Hz at which each branch's parts are compared with those in stock."""

    engine: Engine
    table: Layouts
    points: Points
    centers: list[float]
    trimming: Trimming
    effort: int
    _options: dict[tuple[Option, str, int], Option] = field(default_factory=dict)
    # For an option that has a part from stock, its option before, that value and that step.
    _origins: dict[Option, tuple[Option, OpenField, int]] = field(default_factory=dict)
    _reactances: dict[tuple[OpenField, float], Floats] = field(default_factory=dict)

    def rounded(self, rows: Rows) -> Rows:
        """Returns rows with every value from stock that must be, best first."""
        done, width = rows[:0], _BEAM * self.effort
        while len(rows):
            children = [list(self._fixed(rows.candidate(k))) for k in range(len(rows))]
            done = Rows.joined([done, rows[np.array([not own for own in children])]])
            rows = Rows.of(self.table, [child for own in children for child in own])
            rows = descended(self.engine, self.table, rows, self.points, _MAKING_UP)
            rows = rows.ranked().leading(2 * width, width)
        if not self._origins:
            return done
        done = self._rescored(done)
        for _ in range(_ROUNDS):
            leaders = done.leading(3, 1)
            near = [x for k in range(len(leaders)) for x in self._near(leaders.candidate(k))]
            done = Rows.joined([done, self._rescored(Rows.of(self.table, near))]).ranked()
            done = done.leading(2 * width, width)
            if np.array_equal(done.leading(3, 1).layouts, leaders.layouts):
                break
        return done

    def _rescored(self, rows: Rows) -> Rows:
        if self.trimming.coils or self.trimming.capacitors:
            rows = descended(self.engine, self.table, rows, self.points, REFINING)
        return descended(self.engine, self.table, rows, self.points, SCORING).ranked()

    def _fixed(self, candidate: Candidate) -> Iterator[Candidate]:
        """Yields the candidate with its first open stock value as each of the nearest parts."""
        for k, (layout, values) in enumerate(candidate):
            for place, variable in enumerate(self.table.variables[layout]):
                if variable.field.stock:
                    for step in self._nearest(variable, values[place], self.centers[k]):
                        option = self._option(variable.option, variable.field, step)
                        yield self._with(candidate, k, variable, option)
                    return

    def _nearest(self, variable: Variable, value: float, hertz: float) -> list[int]:
        """A large coil's own capacitance can make it act as one several steps larger."""
        stock, name, element = variable.field.stock, variable.field.name, variable.option.element
        assert stock
        if name not in ("inductance", "capacitance") or not any(stock.parasitics):
            return list(
                np.abs(np.log(np.add(stock.apparent, 1e-300) / (value + 1e-300))).argsort()[
                    :_BRANCHING
                ]
            )
        is_coil, omega = name == "inductance", np.array([math.tau * hertz])

        def angle(parasitics: object, size: float) -> float:
            ohms = part_impedance(parasitics or IDEAL, is_coil, size, omega).imag.item()  # type: ignore[arg-type]
            return math.asinh(ohms)

        if (key := (variable.field, hertz)) not in self._reactances:
            self._reactances[key] = np.array(list(map(angle, stock.parasitics, stock.values)))
        kind = "inductor" if is_coil else "capacitor"
        own = getattr(element, f"{kind}_parasitics", getattr(element, "parasitics", None))
        return list(np.abs(self._reactances[key] - angle(own, value)).argsort()[:_BRANCHING])

    def _option(self, option: Option, chosen: OpenField, step: int) -> Option:
        """Returns the option with one value from stock. Trimming takes it halfway to the next."""
        if (key := (option, chosen.name, step)) in self._options:
            return self._options[key]
        assert chosen.stock
        values, rest = chosen.stock.values, [own for own in option.values if own is not chosen]
        element = Option(option.element, (chosen,)).at([chosen.stock.apparent[step]])
        is_trimmed = (
            self.trimming.coils if chosen.name == "inductance" else self.trimming.capacitors
        )
        if is_trimmed and self.trimming.applied([element])[0] != element and element and not rest:  # type: ignore[list-item]
            value, sides = (
                values[step],
                (values[max(step - 1, 0)], values[min(step + 1, len(values) - 1)]),
            )
            reach = 1 - 0.9 * REWINDING if chosen.name == "inductance" else 0.5
            low, high = np.clip(np.sqrt(np.multiply(sides, value)), value * reach, value / reach)
            rest = [replace(chosen, bounds=(float(low), float(high)), stock=None)]
        found = self._options[key] = Option(element, tuple(rest))
        self._origins[found] = option, chosen, step
        return found

    def _with(self, candidate: Candidate, branch: int, at: Variable, option: Option) -> Candidate:
        """Returns the candidate with another option at a variable's place, and its other values."""
        old, values = candidate[branch]
        kept = {
            (*x[:3], x.field.name): value
            for x, value in zip(self.table.variables[old], values, strict=False)
        }
        index = self.table.index(branch, with_option(self.table.layouts[old], at, option))
        own = []
        for variable in self.table.variables[index]:
            low, high = variable.field.bounds
            value = kept.get((*variable[:3], variable.field.name), low)
            own.append(
                value
                if low < value < high or variable.option is not option
                else math.sqrt(low * high)
            )
        return [*candidate[:branch], (index, own), *candidate[branch + 1 :]]

    def _near(self, candidate: Candidate) -> Iterator[Candidate]:
        """Yields the candidate with one or two of its parts a step away."""
        moves = [
            [
                (k, at, self._option(before, own, other))
                for other in (step - 1, step + 1)
                if 0 <= other < len(own.stock.values)
            ]
            for k, (layout, _) in enumerate(candidate)
            for at, (before, own, step) in self._stocked(layout)
            if own.stock
        ]
        groups = [(one,) for one in moves]
        if (
            not (self.trimming.coils or self.trimming.capacitors)
            and 2 * len(moves) ** 2 < _MOST_NEIGHBOURS
        ):
            groups += combinations(moves, 2)  # type: ignore[arg-type]
        for changes in (each for group in groups for each in product(*group)):
            changed = candidate
            for change in changes:
                changed = self._with(changed, *change)
            yield changed

    def _stocked(self, layout: int) -> Iterator[tuple[Variable, tuple[Option, OpenField, int]]]:
        """Yields the place of each part that came from stock, and where it came from."""
        for position, filling in enumerate(self.table.layouts[layout]):
            for is_throw, options in ((False, filling.options), (True, filling.throws)):
                for index, option in enumerate(options):
                    if option and (origin := self._origins.get(option)):
                        yield Variable(position, index, is_throw, option, origin[1]), origin
