"""The ABCD matrices of many choices of the values that a tunable circuit's bands share."""

from functools import cache

import numpy as np

from synth.arrays import Complexes, Floats
from synth.chain_matrix import ABCD
from synth.families.circuits.places import Circuit, Place
from synth.networks.batch import many, tunables, values_of
from synth.networks.elements import Element, abcd, placed
from synth.networks.switch import Switch, switched_ohms


class Proposed:
    """The ABCD matrices of proposals, each a row of fractions for `Circuit.with_shared_values`."""

    def __init__(self, circuit: Circuit, omega: Floats) -> None:
        self.circuit, self.omega = circuit, omega
        self._stocked = cache(self._whole)

    def chains(self, fractions: Floats) -> Complexes:
        """Returns the matrices by proposal, option, entry and sample; a throw is an option."""
        found = []
        for place, own in _dealt(self.circuit.places, fractions):
            if isinstance(switch := place.first_element, Switch) and place.throws:
                found += self._switched(switch, place, own)
            elif place.shared_count:
                found.append(self._of_place(place, own))
        return np.stack(found, axis=1)

    def _switched(self, switch: Switch, place: Place, fractions: Floats) -> list[Complexes]:
        ohms = {}
        for throw, own in _dealt(list(filter(None, place.throws)), fractions):
            _, b, c, d = self._of_place(throw, own).transpose(1, 0, 2)
            ohms[place.throws.index(throw) + 1] = b / d if switch.connection == "series" else 1 / c
        return [
            self._stacked(placed(switch.connection, switched_ohms(switch, k, ohms, self.omega)))
            for k in range(1, len(switch.throws) + 1)
        ]

    def _of_place(self, place: Place, fractions: Floats) -> Complexes:
        """Returns one place's matrix for each proposal. Continuous values are done at once."""
        picks, values = np.zeros(len(fractions), dtype=np.intp), fractions
        if (count := len(place.options)) > 1:
            picks, values = (
                np.minimum(fractions[:, 0] * count, count - 1).astype(np.intp),
                fractions[:, 1:],
            )
        found = np.empty((len(fractions), 4, self.omega.size), dtype=np.complex128)
        for pick in range(count):
            fields, own = place.options[pick].values, np.flatnonzero(picks == pick)
            steps = np.zeros(own.size, dtype=np.intp)
            for k, field in enumerate(fields):
                if field.stock and (size := len(field.stock.values)):
                    steps = steps * size + np.minimum(values[own, k] * size, size - 1).astype(
                        np.intp
                    )
            for rows in (own[steps == step] for step in np.unique(steps)):
                found[rows] = self._alike(place, pick, values[rows])
        return found

    def _alike(self, place: Place, pick: int, fractions: Floats) -> Complexes:
        """Returns the matrices of proposals that differ only in continuous values."""
        fields = list(zip(place.options[pick].values, fractions.T, strict=False))
        numbers = tuple(field.at(own[0] if field.stock else 0.5) for field, own in fields)
        element, whole = self._stocked(place, pick, numbers)
        if not (free := [(field, own) for field, own in fields if not field.stock]):
            return whole
        names = [name for _, name in tunables([element])]
        table = values_of([element])[None].repeat(len(fractions), axis=0)
        for field, own in free:
            table[:, names.index(field.name)] = field.between(own)
        return self._stacked(abcd(many([element], table)[0], self.omega))

    def _whole(
        self, place: Place, pick: int, numbers: tuple[float, ...]
    ) -> tuple[Element, Complexes]:
        element = place.options[pick].at(numbers)
        assert element
        return element, self._stacked(abcd(element, self.omega))

    def _stacked(self, chain: ABCD) -> Complexes:
        *rows, size = np.broadcast_shapes(*map(np.shape, chain), self.omega.shape)
        stacked = np.empty((*rows, 4, size), dtype=np.complex128)
        for k, entry in enumerate(chain):
            stacked[..., k, :] = entry
        return stacked


def _dealt(places: list[Place], fractions: Floats) -> list[tuple[Place, Floats]]:
    """Pairs each place with its own columns of the proposals."""
    ends = np.cumsum([place.shared_count for place in places])[:-1]
    return list(zip(places, np.split(fractions, ends, axis=1), strict=True))
