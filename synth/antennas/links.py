"""The lines, networks and sources that belong to an antenna, between the gaps in its wires."""

import cmath
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synth.arrays import Complexes
from synth.quantities.units import SPEED_OF_LIGHT

_LEAK = 1e-14  # siemens across each node, so that one with no wire has a voltage


class Link(ABC):
    """A one-port or a two-port."""

    @abstractmethod
    def equations(self, frequency: float) -> list[list[complex]]:
        """Rows that are zero when multiplied by its ends' volts, and then the amperes into them."""


@dataclass(frozen=True)
class Line(Link):
    """`length` is in metres, or in degrees at every frequency if it `is_angle`.

    `loss` is in dB a metre. It goes as the root of frequency from any `loss_frequency` in Hz.
    """

    z0: float
    length: float
    is_crossed: bool = False
    velocity_factor: float = 1.0
    loss: float = 0.0
    loss_frequency: float = 0.0
    is_angle: bool = False

    def equations(self, frequency: float) -> list[list[complex]]:
        beta = math.tau * frequency / (SPEED_OF_LIGHT * self.velocity_factor)
        alpha = self.loss / 8.685889638 * math.sqrt(frequency / (self.loss_frequency or frequency))
        length = math.radians(self.length) / beta if self.is_angle else self.length
        # All of the loss is the conductors'. Each wave arrives as the other end sent it.
        z0 = self.z0 * complex(1, -alpha / beta)
        passed = cmath.exp(-complex(alpha, beta) * length) * (-1 if self.is_crossed else 1)
        return [[1, -passed, -z0, -passed * z0], [-passed, 1, -passed * z0, -z0]]


@dataclass(frozen=True)
class Admittances(Link):
    """A reciprocal two-port's Y11, Y12 and Y22 in siemens, at every frequency."""

    y11: complex
    y12: complex
    y22: complex

    def equations(self, frequency: float) -> list[list[complex]]:
        return [[self.y11, self.y12, -1, 0], [self.y12, self.y22, 0, -1]]


@dataclass(frozen=True)
class Across(Link):
    """A part across one gap. `ohms` takes Hz."""

    ohms: Callable[[float], complex]

    def equations(self, frequency: float) -> list[list[complex]]:
        return [[1, -self.ohms(frequency)]]


@dataclass(frozen=True)
class Between(Link):
    """A part in series, from one gap to another. `ohms` takes Hz."""

    ohms: Callable[[float], complex]

    def equations(self, frequency: float) -> list[list[complex]]:
        return [[1, -1, -self.ohms(frequency), 0], [0, 0, 1, 1]]


class Source(NamedTuple):
    """Its `value` is in volts, or in amperes if it `is_current`."""

    node: int
    value: complex
    is_current: bool = False


@dataclass(frozen=True)
class Circuit:
    """Each link has the nodes at its ends. The first source is the feed, on node 0.

    As in NEC, all that is on one node is in parallel across its gap. Each of the `feeds` is one
    node or two, each with its share of that feed's volts.
    """

    nodes: int
    links: tuple[tuple[tuple[int, ...], Link], ...]
    sources: tuple[Source, ...]
    feeds: tuple[tuple[tuple[int, float], ...], ...] = (((0, 1.0),),)

    def solved(self, wires: Complexes, frequency: float) -> tuple[Complexes, Complexes]:
        """By node, its volts and the amperes from its source. `wires` is their Y in siemens."""
        count = self.nodes
        size = count + sum(len(ends) for ends, _ in self.links)
        matrix, drive = np.zeros((size, size), np.complex128), np.zeros(size, np.complex128)
        matrix[:count, :count], row = wires + _LEAK * np.eye(count), count
        for ends, link in self.links:
            rows, own = np.array(link.equations(frequency)), slice(row, row + len(ends))
            for k, node in enumerate(ends):
                matrix[own, node] += rows[:, k]
                matrix[node, row + k] = 1
            matrix[own, own], row = rows[:, len(ends) :], own.stop
        currents = matrix[:count].copy()
        for node, value, is_current in self.sources:
            drive[node] = value
            if not is_current:
                matrix[node] = np.arange(size) == node
        unknowns = np.linalg.solve(matrix, drive)
        return np.asarray(unknowns[:count]), np.asarray(currents @ unknowns)
