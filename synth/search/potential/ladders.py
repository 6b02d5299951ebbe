"""Ladders about many centres at once, in the kernel's terms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.arrays import Floats, Indices
from synth.families.family import BuildLimits
from synth.families.ladder import values_for
from synth.families.population import EMPTY
from synth.families.slots import Normalisation, Slot, SlotTable, table_of
from synth.networks.elements import Element
from synth.scoring.survey import Survey
from synth.search import kernel
from synth.search.engine import Engine
from synth.search.kernel import widths
from synth.search.kernel.batches import spread
from synth.search.kernel.lanes import REALS, WIDTH
from synth.search.kernel.packing import pack, pack_rows

# A stretch is about so many descents, each from this power of the norm and of these steps.
_DESCENTS, _POWER, _STEPS = 8, 32, 30


@dataclass(frozen=True, eq=False)
class CenterPopulations:
    """A `Population` for each of some centres, all with the same number of rows."""

    slots: Indices
    values: Floats

    @classmethod
    def bare(cls, centers: int, rows: int, width: int) -> "CenterPopulations":
        return cls(np.full((centers, rows, width), EMPTY), np.ones((centers, rows, width, 2)))

    @classmethod
    def joined(cls, *groups: "CenterPopulations") -> "CenterPopulations":
        return cls(
            np.concatenate([group.slots for group in groups], axis=1),
            np.concatenate([group.values for group in groups], axis=1),
        )

    def at(self, centers: Indices) -> "CenterPopulations":
        return CenterPopulations(self.slots[centers], self.values[centers])

    def put(self, centers: Indices, rows: "CenterPopulations") -> None:
        self.slots[centers], self.values[centers] = rows.slots, rows.values

    def picked(self, rows: Indices) -> "CenterPopulations":
        """Each centre's own choice of its rows."""
        centers = np.arange(len(rows))[:, None]
        return CenterPopulations(self.slots[centers, rows], self.values[centers, rows])


@dataclass(frozen=True, eq=False)
class Ladders:
    """The kernel's ladders for a survey. Each method's `at` says which centres it is given."""

    engine: Engine
    survey: Survey
    limits: BuildLimits

    @cached_property
    def ranges(self) -> Floats:
        """The least and the most henries, and then farads, for each centre.

        Unless given they are `ladder.default_values` of the centre's whole room, as in `match`.
        """
        survey, ends = self.survey, np.vstack((self.survey.loads, self.survey.source))
        sizes, reactances = np.abs(ends).min(axis=0), np.abs(ends.imag).max(axis=0)
        spans = map(survey.within, survey.centers, survey.rooms + 1e-9)
        middles = (survey.centers * np.sqrt(1 - survey.rooms**2)).tolist()
        ranges = np.array(
            [
                values_for(hertz, float(sizes[span].min()), float(reactances[span].max()))
                for hertz, span in zip(middles, spans, strict=True)
            ]
        )
        for kind, given in enumerate((self.limits.inductors, self.limits.capacitors)):
            if given:
                ranges[:, kind] = given
        return ranges

    @cached_property
    def _slots(self) -> list[list[Slot]]:
        """The slots of each centre, as `Ladder` numbers them."""
        found = []
        for hertz, (henries, farads) in zip(
            self.survey.centers.tolist(), self.ranges.tolist(), strict=True
        ):
            units, ranges = (
                Normalisation(hertz, self.survey.source_ohms),
                (tuple(henries), tuple(farads)),
            )
            found.append([*units.lumped("series", *ranges), *units.lumped("shunt", *ranges)])
        return found

    @cached_property
    def table(self) -> SlotTable:
        """The slots' table, with the first centre's bounds."""
        return table_of(self._slots[0])

    @cached_property
    def bounds(self) -> Floats:
        """The least and the most of each slot's two values, for each centre."""
        return np.array([(each.low, each.high) for each in map(table_of, self._slots)])

    @cached_property
    def _locus(self) -> widths.Locus:
        survey = self.survey
        loads, source = survey.loads / survey.source_ohms, survey.source / survey.source_ohms
        # Points that take no power are in no centre's room.
        loads = np.where(loads.real > 0, loads, 1e-13 + 1j * loads.imag)
        current = 0.5 / np.sqrt(loads.real * np.maximum(source.real, 1e-13)) + 0j
        return widths.Locus(
            hertz=survey.frequency,
            reflection=np.ascontiguousarray((loads - 1) / (loads + 1)),
            impedance=source,
            frequency=pack(survey.frequency),
            voltage=pack_rows(loads * current),
            current=pack_rows(current),
            source=pack(source),
        )

    def build(self, center: int, slots: Indices, values: Floats) -> tuple[Element, ...]:
        own = self._slots[center]
        return tuple(own[s].build(x) for s, x in zip(slots, values, strict=True) if s != EMPTY)

    def clipped(self, at: Indices, rows: CenterPopulations) -> CenterPopulations:
        low, high = (self.bounds[at[:, None, None], end, rows.slots] for end in (0, 1))
        return CenterPopulations(rows.slots, np.clip(rows.values, low, high))

    def descend(
        self, at: Indices, rows: CenterPopulations, halves: Floats, power: int, steps: int
    ) -> Floats:
        """Improves the rows in place, each centre's in its own band, and returns their costs."""
        return self._run(at, rows, halves, power, steps, 0.0)

    def stretch(
        self, at: Indices, rows: CenterPopulations, halves: Floats, reflection: float
    ) -> Floats:
        """Widens the rows in place. Returns their half widths, or 0 for any that is no gain."""
        mismatch = reflection**2 / (1 - reflection**2)
        return self._run(at, rows, halves, _POWER, _STEPS, mismatch)

    def _run(
        self,
        at: Indices,
        rows: CenterPopulations,
        halves: Floats,
        power: int,
        steps: int,
        goal: float,
    ) -> Floats:
        """Shares the centres among the threads, for `widths.fit_bands`."""
        survey, locus, width = self.survey, self._locus, rows.slots.shape[2]
        whole = widths.CenterRows(
            centers=survey.centers[at],
            halves=halves,
            rooms=survey.rooms[at],
            bounds=self.bounds[at],
            slots=rows.slots,
            values=rows.values,
            results=np.zeros(rows.slots.shape[:2]),
        )

        def run(own: slice) -> None:
            window, points = _window(width, len(survey.loads), bool(goal))
            table = self.table._replace(low=self.table.low.copy(), high=self.table.high.copy())
            piece = widths.CenterRows._make(np.asarray(field)[own] for field in whole)
            work = self.engine.workspace(width, points)
            widths.fit_bands(table, piece, locus, window, points, work, power, steps, goal)

        self.engine.share(run, len(at), 2 * rows.slots.size * steps * (_DESCENTS if goal else 1))
        return whole.results


def _window(width: int, states: int, has_spares: bool) -> tuple[widths.Window, kernel.Points]:
    """Makes room for one band's samples, for ladders of so many elements."""
    count = WIDTH * (1 if width <= 2 else 2 if width <= 4 else 3)
    nodes = np.tile(np.cos(np.linspace(0, np.pi, count)), states)
    size = nodes.size + widths.SPARES * has_spares
    points = kernel.Points(
        frequency=pack(np.ones(size)),
        period=pack(np.ones(size)),
        voltage=pack(np.ones(size, complex)),
        current=pack(np.ones(size, complex)),
        source=pack(np.ones(size, complex)),
        weight=pack(np.ones(size)),
        weights=np.ones(size),
        edges=np.ones((1, 2)),
    )
    block, samples = np.empty(1, REALS), np.arange(size)
    if not has_spares:  # every row then has the same samples, and so rows can form batches
        points, samples = kernel.for_batches(points), spread(size).ravel()
        nodes = nodes[samples]
    return widths.Window(
        nodes=nodes,
        offsets=np.zeros(len(samples)),
        states=np.minimum(samples // count, states - 1),
        frequency=points.frequency.view(np.float64),
        period=points.period.view(np.float64),
        voltage=points.voltage.view(np.float64).reshape(-1, 2, WIDTH),
        current=points.current.view(np.float64).reshape(-1, 2, WIDTH),
        source=points.source.view(np.float64).reshape(-1, 2, WIDTH),
        block=block,
        lanes=block.view(np.float64),
        trial=np.ones((1, width, 2)),
        cost=np.empty(1),
    ), points
