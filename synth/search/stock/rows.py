"""Networks of real parts as the rows that `kernel.builds` takes."""

import math
from collections.abc import Callable, Sequence
from typing import TypeGuard

import numpy as np

from synth.networks.elements import Capacitor, Element, Inductor, Network, Trap, abcd
from synth.parts.parasitics import Parasitics
from synth.scoring.problem import Problem, Samples
from synth.search.kernel import builds, scan
from synth.search.stock.terms import Part, Terms
from synth.search.task import rating_factors, unit_current

# From an element, the one before it and a field: the tolerance as a share, and a range or zeros.
Freedom = Callable[[Element, Element | None, str], tuple[float, ...]]
_PLACE = 6  # numbers: the role, the row, and the kernel's four


def is_plain(element: Element) -> TypeGuard[Inductor | Capacitor | Trap]:
    """Tells whether the kernel can change its values. It takes any other element as it is."""
    return isinstance(element, Inductor | Capacitor | Trap) and not getattr(element, "mount", None)


class PartRows:
    """A table of the parts that have been met so far, at some of a problem's samples."""

    def __init__(self, problem: Problem, samples: Samples, stop_samples: int) -> None:
        band, floors = samples.band, np.empty(0)
        if stops := problem.stops:
            more = stops.problem.samples.thinned(stop_samples)
            floors, samples = (
                10 ** (np.array(stops.rejections) / 10)[more.band],
                samples.followed_by(more),
            )
        count, samples = len(samples), samples.followed_by(problem.centers)
        weights = np.array([each.weight for each in problem.bands])
        current, size = unit_current(samples, 1.0).astype(np.complex128), len(samples)
        limits = np.empty((0, 0))
        if problem.ratings:
            limits = rating_factors(problem.ratings, samples, 1.0)
            limits[band.size :] = 0
        self.omega = math.tau * samples.frequency
        self.table = builds.Parts(
            terms=np.empty((0, size, 2), dtype=np.complex128),
            chain=np.empty((0, size, 3), dtype=np.complex128),
            flags=np.empty(0, dtype=np.intp),
            voltage=samples.load * current,
            current=current,
            source=samples.source,
            weight=np.append((weights / weights.max())[band] ** 2, 0 * floors),
            goal=np.append(problem.goals[band] ** 2, 0 * floors + 1),
            floor=np.append(np.zeros(band.size), floors),
            limits=limits,
            samples=count,
            counts_heat=True,
        )
        # By identity, which is quicker than a hash. `met` keeps each object alive.
        self._rows: dict[tuple[bool | None, int, int], int] = {}
        self.met: list[tuple[Part | Element, int]] = []

    def add(self, parts: Sequence[Part]) -> range:
        """Gives these parts neighbouring rows, and returns those."""
        first = len(self.met)
        for is_coil, own in parts:
            self._rows[is_coil, id(own), 1] = len(self.met)
            self.met.append(((is_coil, own), 1))
        return range(first, len(self.met))

    def parasitics(self, row: int) -> Parasitics | None:
        own = self.met[row][0]
        return None if isinstance(own, Element) else own[1]

    def _row(self, is_coil: bool | None, own: Parasitics | Element | None, legs: int) -> int:
        row = self._rows.setdefault((is_coil, id(own), legs), len(self.met))
        if row == len(self.met):
            self.met.append((own if isinstance(own, Element) else (bool(is_coil), own), legs))
        return row

    def _places(self, each: Element, before: Element | None, freedom: Freedom) -> tuple[float, ...]:
        if not is_plain(each):
            return scan.SERIES, self._row(None, each, 1), 1, 0, 0, 0
        legs, is_shunt = each.legs or 1, each.connection == "shunt"
        if isinstance(each, Trap):
            coil = self._row(True, each.inductor_parasitics, legs), each.inductance
            plate = self._row(False, each.capacitor_parasitics, legs), each.capacitance
            role = scan.SHUNT_TRAP if is_shunt else scan.SERIES_TRAP
            held = scan.HELD, *coil, *freedom(each, before, "inductance")
            return *held, role, *plate, *freedom(each, before, "capacitance")
        name = "inductance" if isinstance(each, Inductor) else "capacitance"
        part = self._row(name == "inductance", each.parasitics, legs), getattr(each, name)
        return scan.SHUNT if is_shunt else scan.SERIES, *part, *freedom(each, before, name)

    def packed(self, networks: Sequence[Network], freedom: Freedom) -> builds.Networks:
        """Returns the networks as rows, and adds any new parts to the table."""
        rows: list[list[float]] = []
        known: dict[tuple[int, type], tuple[float, ...]] = {}  # networks share many elements
        for network in networks:
            rows.append([])
            for each, before in zip(network, (None, *network), strict=False):
                if (key := (id(each), type(before))) not in known:
                    known[key] = self._places(each, before, freedom)
                rows[-1] += known[key]
        width = max(_PLACE, *map(len, rows))
        places = np.array([row + [0] * (width - len(row)) for row in rows], dtype=np.float64)
        places = places.reshape(len(rows), -1, _PLACE)
        if len(self.met) > len(self.table.flags):
            self._tabulate(self.met[len(self.table.flags) :])
        return builds.Networks(
            sizes=np.array([len(row) // _PLACE for row in rows], dtype=np.intp),
            roles=places[..., 0].astype(np.intp),
            parts=places[..., 1].astype(np.intp),
            numbers=places[..., 2:].copy(),
        )

    def _tabulate(self, new: Sequence[tuple[Part | Element, int]]) -> None:
        parts = [(False, None) if isinstance(each, Element) else each for each, _ in new]
        own, table = Terms.of(parts, self.omega), self.table
        terms, flags = np.stack((own.alpha, own.beta), axis=-1), builds.SIEMENS * own.is_inductor
        chain, earlier = own.chain, table.chain
        if not len(chain) and (len(earlier) or any(isinstance(x, Element) for x, _ in new)):
            chain = np.zeros((len(new), self.omega.size, 3), dtype=np.complex128)
        if len(chain) and not len(earlier):
            earlier = np.zeros((len(table.flags), *chain.shape[1:]), dtype=np.complex128)
        for k, (each, legs) in enumerate(new):
            if isinstance(each, Element):
                chain[k, :, 0], terms[k, :, 1], chain[k, :, 1], chain[k, :, 2] = abcd(
                    each, self.omega
                )
                terms[k, :, 0], flags[k] = 0, builds.CHAINED | builds.FIXED
            elif each[1] and each[1].part:
                flags[k] |= builds.CHAINED
                chain[k, :, 1] /= legs
            if legs > 1:  # from one leg to the other, two parts have twice the impedance
                terms[k] *= 1 / legs if own.is_inductor[k] else legs
        self.table = table._replace(
            terms=np.concatenate((table.terms, terms)),
            chain=np.concatenate((earlier, chain)),
            flags=np.concatenate((table.flags, flags)),
        )
