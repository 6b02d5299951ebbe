"""An antenna on an analyser, while its parts are fitted one by one."""

import math
from dataclasses import dataclass

import numpy as np

from synth.arrays import Complexes, Flags, Floats
from synth.chain_matrix import input_impedance
from synth.networks.elements import Element, abcd


@dataclass(frozen=True, eq=False)
class Bench:
    """The analyser reads `ohms` at each of some centres, which are `frequency` Hz.

    With elements that hold many builds' values, the readings are by build and centre.
    """

    frequency: Floats
    ohms: Complexes

    def with_fitted(self, element: Element) -> "Bench":
        """Returns the bench with one more element, on the analyser's side of those before."""
        matrix = abcd(element, math.tau * self.frequency)
        return Bench(self.frequency, np.asarray(input_impedance(matrix, self.ohms)))

    def at(self, center: int) -> "Bench":
        """Returns the bench at just one of its centres."""
        return Bench(self.frequency[[center]], self.ohms[..., [center]])

    def shows(self, element: Element) -> Flags:
        """Tells at which centres the element can be read once it is fitted."""
        return np.ones(self.frequency.size, dtype=np.bool_)

    def port(self, center: int) -> int | None:
        """Returns the port that the analyser is on for a centre, if there are several."""
        return None
