"""What the search needs to know of a family, and the limits that a user can set on one."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np

from synth.arrays import Complexes, Floats, Indices
from synth.families.population import EMPTY, Population
from synth.families.slots import Bounds, Normalisation, Slot, SlotTable, table_of
from synth.networks.board import Board
from synth.networks.elements import CONNECTIONS, ENDS, Connection, Element, End
from synth.networks.materials import Materials
from synth.quantities.units import SPEED_OF_LIGHT, format_fitted, format_number
from synth.scoring.problem import Problem


@dataclass(frozen=True, kw_only=True)
class BuildLimits:
    """What may be built, in SI units. None leaves the choice to the family.

    `line_z0` holds one range, or one range of no width for each cable at hand.
    """

    inductors: Bounds | None = None
    capacitors: Bounds | None = None
    traps: bool = True
    line_z0: tuple[Bounds, ...] | None = None
    velocity_factor: float = 1.0
    section_length: Bounds | None = None
    stub_length: Bounds | None = None
    stub_offset: Bounds | None = None
    stub_spacing: Bounds | None = None
    stub_connection: tuple[Connection, ...] = CONNECTIONS
    stub_end: tuple[End, ...] = ENDS
    materials: Materials = Materials()  # noqa: RUF009 (it is frozen)
    series: str | None = None
    # The values at hand, by `inductance` and `capacitance`.
    listed_values: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    pads: tuple[Connection, ...] = ()
    required: tuple[str, ...] = ()
    board: Board | None = None


@dataclass(frozen=True, kw_only=True)
class StageSchedule:
    """How a multistart spends its descents in its three stages: screening, refining and finishing.

    The families' figures were chosen with `benchmarks.reliability`.

    Attributes:
        powers: The power of the norm in each stage.
        steps: The most Newton steps in the screening.
        samples: If not 0, the screening has about so many, in place of all the coarse ones.
        refined: The share of the screened rows that are refined.
        finished: The share of the distinct refined rows that are finished.
        parents: How many of the best rows are varied, for each 48 random starts.
        children: How many rows are made of those in each generation, for each 48 random starts.
        redrawn: The share of the children that keep their layout, with some values drawn again.
    """

    powers: tuple[int, int, int] = (4, 4, 32)
    steps: int = 20
    samples: int = 0
    refined: float = 0.35
    finished: float = 0.25
    parents: int = 4
    children: int = 12
    redrawn: float = 0.3


class Family(ABC):
    """A kind of network: its slots, the layouts that they form, and where to start looking."""

    name: str
    most_parts: ClassVar[int]
    # Roughly how many ripples in the response each part can make.
    order_per_part: ClassVar[int] = 1
    # Whether its parts join directly, so that `kernel.limits` can tell their stress.
    has_known_stresses: ClassVar[bool] = False
    # Whether it is one circuit that was given, so that only its values are searched.
    has_fixed_layout: ClassVar[bool] = False

    slots: list[Slot]

    def __init__(self, problem: Problem, limits: BuildLimits) -> None:
        self.problem, self.limits = problem, limits
        self.units = Normalisation(problem.geometric_center, problem.source_ohms)
        self.half_wave = limits.velocity_factor * SPEED_OF_LIGHT / problem.center / 2
        # A quarter wave at the centre, as a normalised angle.
        self.quarter = math.pi / 2 * self.units.frequency / problem.center

        # Those of this family's own elements, as the search is to model them.
        self.materials = Materials(attenuation=limits.materials.attenuation)

    @cached_property
    def slot_table(self) -> SlotTable:
        return table_of(self.slots)

    @property
    def is_lossy(self) -> bool:
        return self.materials.is_lossy

    @property
    def stock_grids(self) -> dict[tuple[int, int], Floats]:
        """The rising, normalised stock values of each slot and side that has any."""
        return {}

    @property
    def needs_loss_terms(self) -> bool:
        """Whether the kernel for ideal parts will not do for it."""
        return self.is_lossy or self.has_fixed_layout

    def loss_terms(self, omega: Floats) -> Complexes:
        """Returns the columns that `kernel.lossy` describes, by sample."""
        real = self.materials
        line = self.units.propagation(real.attenuation, self.limits.velocity_factor, omega)
        return np.array([*self.units.part_terms(real.inductor, real.capacitor, omega), line])

    def allows(self, slots: Indices) -> bool:
        """Whether one row, which may have lost an element, is still what was asked for."""
        return True

    @abstractmethod
    def fresh(self, parts: int, rng: np.random.Generator) -> Population:
        """Returns layouts of exactly this many parts, each as often as it should be tried."""

    @abstractmethod
    def grown(self, parents: Population, rng: np.random.Generator) -> Population:
        """Returns good networks, which are given best first, with one part added to each."""

    @abstractmethod
    def varied(self, parents: Population, rng: np.random.Generator) -> Population:
        """Returns up to one changed layout for each row, with as many parts as before."""

    @abstractmethod
    def describe(self) -> str:
        """The range that was searched, as a sentence."""

    def split(self, parts: int, parents: Population, rng: np.random.Generator) -> Population:
        """Returns layouts in which two like parts share one job, and so its stress."""
        return Population.empty()

    def schedule(self, parts: int) -> StageSchedule:
        return StageSchedule()

    def generations(self, parts: int) -> int:
        """How many times the best rows of this size are varied."""
        return min(parts, 3) if parts > 1 else 0

    def workload(self, parts: int) -> float:
        """Estimates what searching this many parts costs, for the progress bar."""
        return float(4 * parts**2)

    def closed_forms(self, problem: Problem, parts: int) -> Population:
        """Returns textbook designs for the problem as starts, within the bounds."""
        return Population.empty()

    def warnings(self, parts: int) -> list[str]:
        """Returns any reasons why this family may do badly with up to this many parts."""
        return []

    def wrap(self, group: Population, rows: Indices, place: Indices) -> None:
        """Adds or takes half a wave at these places, which changes nothing at the centre."""
        at = rows, place, 1
        middle = (self.slot_table.low[:, 1] + self.slot_table.high[:, 1])[
            group.slots[rows, place]
        ] / 2
        group.values[at] += np.where(group.values[at] < middle, 2, -2) * self.quarter

    def build(self, slots: Indices, values: Floats) -> list[Element]:
        """Returns one row of slots and normalised values as elements."""
        ideal = [self.slots[s].build(x) for s, x in zip(slots, values, strict=True) if s != EMPTY]
        return self.materials.fitted(ideal)

    def snapped(self, row: Population) -> list[Element]:
        """Returns one row's elements, with each value that comes from stock exactly a stock one."""
        return self.build(row.slots[0], row.values[0])

    def count(self, slots: Indices) -> int:
        """Counts the parts in one row of slots."""
        return sum(self.slots[s].parts for s in slots if s != EMPTY)


def describe_range(bounds: Bounds, scale: float, unit: str) -> str:
    """Writes a range such as `1 to 82 nH` or `10 nH to 22 uH`."""
    low, high = (
        format_fitted(end * scale, unit, 3)
        if max(bounds) * scale >= 10_000
        else f"{format_number(end * scale, 3)} {unit}"
        for end in bounds
    )
    if low == high:
        return low
    return f"{low.removesuffix(f' {high.split()[1]}')} to {high}"


def describe_lines(choices: tuple[Bounds, ...]) -> str:
    """Writes the choice of lines, such as `20 to 150 ohm` or `50 ohm or 75 ohm`."""
    return " or ".join(describe_range(bounds, 1, "ohm") for bounds in choices)
