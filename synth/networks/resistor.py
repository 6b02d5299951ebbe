"""A resistor, as a chip's reference design has one for damping; and a link of no resistance."""

from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

import numpy as np

from synth.arrays import Complexes, Floats
from synth.chain_matrix import ABCD
from synth.networks.board import Mount
from synth.networks.elements import FIELDS, Connection, Element, Lumped, Parsers, in_legs, placed
from synth.quantities import units


@dataclass(frozen=True)
class Resistor(Lumped, Element):
    """An ideal resistor of `resistance` ohms."""

    kind: ClassVar[str] = "resistor"
    _quantity: ClassVar[str] = "resistance"
    _parsers: ClassVar[Parsers] = {**FIELDS, "resistance": units.RESISTANCE.parse}

    connection: Connection
    resistance: float
    _: KW_ONLY
    mount: Mount | None = None

    def _ohms(self, omega: Floats) -> Complexes:
        return np.asarray(self._value + 0j * omega)

    def __str__(self) -> str:
        ohms = units.format_number(self.resistance)
        return in_legs(f"{self.connection} resistor {ohms} ohm", self)


@dataclass(frozen=True)
class Short(Element):
    """A link across a port, where that is the best way to end it."""

    kind: ClassVar[str] = "short-circuit"

    @property
    def _part_count(self) -> int:
        return 0

    def _abcd(self, omega: Floats) -> ABCD:
        return placed("shunt", np.zeros(omega.shape, dtype=complex))

    def __str__(self) -> str:
        return "short circuit"
