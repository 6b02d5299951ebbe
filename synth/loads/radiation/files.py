"""Reads the files that tell of an antenna's radiation, and checks them against its S matrices."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path
from typing import NamedTuple

import numpy as np

from objectives import Band
from synth.arrays import Complexes, Flags, Floats
from synth.errors import InputError
from synth.loads.formats.workbook import is_workbook, read_sheets, rows_of
from synth.loads.planes import covered
from synth.loads.radiation.far_fields import FarField, is_far_field, read_far_field
from synth.loads.radiation.forms import HELD, Efficiencies, Modes, interpolated, relative
from synth.loads.radiation.tables import (
    MOST_EFFICIENCY,
    Curve,
    curves_in_json,
    curves_in_table,
    titled_efficiency,
)
from synth.loads.terminals import Radiation, Terminals
from synth.loads.waves import absorbed, adjoint, among
from synth.quantities.units import format_band, format_frequency
from synth.textfile import as_text, read_bytes

# CST names a port's far field like "farfield (f=5) [2]".
_NUMBERED = re.compile(r"\[(\d+)\]")
# What HFSS gives a terminal of 50 ohm for a volt, in watts.
_ONE_VOLT = 0.01
# Far fields do not fit the S parameters if some drive radiates this share of a watt too much.
_UNFITTING = 0.05
_AS_FOUND = (
    "is taken as found with every other port in its reference, whatever --end says. If they were "
    "ended otherwise, divide it by the share that the antenna then accepted, and give --radiation."
)


class RadiationFile(NamedTuple):
    """`ports` are those that it was given for; none if it is for those that it names itself."""

    path: Path
    ports: tuple[int, ...]
    is_total: bool


class Radiating(NamedTuple):
    radiation: Radiation
    warnings: list[str]
    notes: list[str]


def read_radiation(
    files: Sequence[RadiationFile], terminals: Terminals, bands: Mapping[int, Sequence[Band]]
) -> Radiating:
    """Returns what the files say of an antenna that is fed in these `bands`, by port."""
    reader = _Reader(terminals, bands)
    loose = [each for file in files for each in reader.take(file)]
    for far in loose:
        reader.keep(reader.fields, reader.ports_of(far), far)
    radiation = reader.modes() if reader.fields else reader.efficiencies()
    return Radiating(radiation, reader.warnings, reader.notes)


def efficiency_in(path: Path) -> str | None:
    """Says what a file gives, as `titled_efficiency` does. Far fields give `radiation`."""
    data = read_bytes(path)
    try:
        if is_workbook(data):
            return titled_efficiency(read_sheets(data, path.name, _all_rows), path.name)
        if is_far_field(text := as_text(data, path.name), path.name) or '"element_pattern"' in text:
            return "radiation"
        is_sweep = re.search(r"(?i)\.s\d+p$", path.name)
        return None if is_sweep else titled_efficiency(text.split("\n"), path.name)
    except InputError:  # whatever reads it next says what is wrong
        return None


@dataclass
class _Reader:
    terminals: Terminals
    bands: Mapping[int, Sequence[Band]]
    curves: dict[int, Curve] = field(default_factory=dict)
    fields: dict[int, FarField] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.antenna, self.used = self.terminals.antenna, sorted(self.terminals.used)
        self.indices = [port - 1 for port in self.used]

    def take(self, file: RadiationFile) -> Iterator[FarField]:
        """Keeps what a file holds, and yields any far field whose port is not known yet."""
        data, name = read_bytes(file.path), file.path.name
        center = float(np.mean([band.center for own in self.bands.values() for band in own]))
        if is_workbook(data):
            rows = read_sheets(data, name, _all_rows)
            curves = curves_in_table(rows, name, file.is_total, center)
        elif is_far_field(text := as_text(data, name), name):
            if file.is_total:
                raise InputError(f"{name} is a far field, and no table; give it as --radiation.")
            self.keep(self.fields, file.ports, far := read_far_field(text, name))
            yield from [far] * (not file.ports)
            return
        elif text.lstrip().startswith("{") or '"element_pattern"' in text:
            curves = curves_in_json(text, name, file.is_total)
        else:
            curves = curves_in_table(text.split("\n"), name, file.is_total, center)
        for curve in curves:
            self.notes += curve.notes
            for port in self._ports_for(curve, file.ports, is_alone=not curves[1:]):
                own = self._without_mismatch(curve, port) if file.is_total else curve
                self.keep(self.curves, [port], own)

    def _ports_for(self, curve: Curve, given: Sequence[int], is_alone: bool) -> Sequence[int]:
        if not is_alone:
            return [curve.port] if curve.port and curve.port in (given or [curve.port]) else []
        is_named = curve.port and self.antenna.count > 1
        return given or ([curve.port] if curve.port and is_named else list(self.bands))

    def ports_of(self, far: FarField) -> list[int]:
        """Returns the port of a far field that was given for none."""
        listed = [k for k, curve in self.curves.items() if curve.field_file == far.name]
        numbered = [int(number) for number in _NUMBERED.findall(far.name)[-1:]]
        ports = [1] if self.antenna.count == 1 else listed or numbered or self.used
        if ports[1:]:
            raise InputError(f"{far.name} does not name its port; give it as 'port 1: {far.name}'.")
        return ports

    def keep(
        self,
        kept: dict[int, Curve] | dict[int, FarField],
        ports: Iterable[int],
        item: Curve | FarField,
    ) -> None:
        for port in ports:
            if not 1 <= port <= self.antenna.count:
                raise InputError(
                    f"{item.name} is for port {port}, and {self.antenna.name} has "
                    f"{self.antenna.count}; give the files of one antenna."
                )
            if port in kept:
                raise InputError(
                    f"{kept[port].name} and {item.name} are both for port {port}; keep one, or put "
                    "a prefix such as 'port 2:' before each."
                )
            kept[port] = item  # type: ignore[assignment]  # each dictionary is given its own kind

    def _within_data(self, name: str, frequency: Floats) -> Flags:
        """Tells which of a file's frequencies the antenna is known at."""
        own = self.terminals.frequency
        is_known = covered(frequency, (own[0], own[-1]) if own.size else (0, np.inf))
        if not is_known.any():
            raise InputError(
                f"{name} covers {format_band(frequency.min(), frequency.max())}, where "
                f"{self.antenna.name} has no data; give the files of one antenna."
            )
        return np.asarray(is_known)

    def _accepted(self, frequency: Floats) -> Complexes:
        """Returns the forms of the accepted power, for a watt from each port's reference."""
        s = self.terminals.own_s(frequency)
        basis = self.terminals.from_references(frequency, s)
        return np.asarray(adjoint(basis) @ absorbed(s) @ basis)

    def _without_mismatch(self, curve: Curve, port: int) -> Curve:
        """Returns a total efficiency over the share that the bare antenna accepts."""
        if port > self.antenna.count:
            return curve
        if self.antenna.count > 1:
            self.warnings.append(f"{curve.name} {_AS_FOUND}")
        is_known = self._within_data(curve.name, curve.frequency)
        hertz, k = curve.frequency[is_known], port - 1
        shares = curve.shares[is_known] / np.maximum(self._accepted(hertz)[:, k, k].real, 1e-12)
        cure = "as --radiation" + f". It {_AS_FOUND[:-1]}" * (self.antenna.count > 1)
        for band in self.bands.get(port, ()):
            first, last = np.searchsorted(hertz, (band.low, band.high * (1 + 1e-9)))
            near = np.arange(max(first - (band.low not in hertz), 0), min(last + 1, hertz.size))
            near = near[: near.size - (band.high in hertz and last < hertz.size)]
            self._check_possible(curve.name, hertz[near], shares[near], cure)
        return replace(curve, frequency=hertz, shares=np.minimum(shares, 1))

    def _check_possible(self, name: str, hertz: Floats, shares: Floats, other: str) -> None:
        if shares.max(initial=0) > MOST_EFFICIENCY:
            raise InputError(
                f"by {name}, {self.antenna.name} radiates {shares.max():.3g} times the power that "
                f"it accepts at {format_frequency(hertz[shares.argmax()], 5)}; give the files of "
                f"one antenna, with no match on it, or give this one {other}."
            )

    def _check_covers(self, name: str, hertz: Floats, bands: Iterable[Band]) -> None:
        span = format_band(hertz[0], hertz[-1])
        for band in bands:
            edges, asked = np.array([band.low, band.high]), format_band(band.low, band.high)
            if np.isnan(interpolated(edges, hertz, hertz)).any():
                raise InputError(
                    f"{name} covers {span}, and {asked} is over {100 * HELD:g} % beyond that; give "
                    "the radiation across the band."
                )
            if not covered(edges, (hertz[0], hertz[-1])).all():
                self.warnings.append(
                    f"{name} covers only {span}, so its efficiency is held from there across "
                    f"{asked}."
                )

    def efficiencies(self) -> Efficiencies:
        for port, bands in self.bands.items():
            if port not in self.curves:
                raise InputError(
                    f"no file gives the radiation of port {port}; give one as 'port {port}: FILE'."
                )
            self._check_covers(self.curves[port].name, self.curves[port].frequency, bands)
        if self.used[1:]:
            self.warnings.append(
                "An efficiency holds only with the other ports ended as it was found, so with "
                "these networks on them the radiated power is an estimate. A far field for each "
                "port, as --radiation, makes it exact."
            )
        curves = {port - 1: (own.frequency, own.shares) for port, own in self.curves.items()}
        return Efficiencies(self.indices, curves)

    def modes(self) -> Modes:
        for port in (port for port in self.used if port not in self.fields):
            raise InputError(
                f"port {port} has no far field, and its currents radiate too; give one as "
                f"--radiation 'port {port}: FILE', or give tables of efficiency alone."
            )
        fields = [self.fields[port] for port in self.used]
        first, rounded = fields[0], [np.round(each.frequency, 0) for each in fields]
        hertz = reduce(np.intersect1d, rounded, np.unique(rounded[0]))
        shapes = {each.directions.shape for each in fields}
        if (
            not hertz.size
            or len(shapes) > 1
            or np.ptp([x.directions for x in fields], axis=0).max() > 1e-3
        ):
            raise InputError(
                "the far fields differ in their frequencies or their directions; export all of "
                "them from one setup."
            )
        hertz = hertz[self._within_data(first.name, hertz)]
        self._check_covers(first.name, hertz, [x for own in self.bands.values() for x in own])
        accepted = among(self._accepted(hertz), self.indices)
        taken = np.maximum(accepted.diagonal(axis1=1, axis2=2).real, 1e-12).T
        rows = [[np.abs(own - f).argmin() for f in hertz] for own in rounded]
        watts = np.array([each.radiated[own] for each, own in zip(fields, rows, strict=True)])
        incident = self._incident(hertz, rows, watts / taken)
        places = np.array([self._place(port) for port in self.used])
        amplitudes = np.stack(
            [
                each.about(place - places[0])[own]
                for each, place, own in zip(fields, places, rows, strict=True)
            ],
            axis=-1,
        ).reshape(hertz.size, -1, len(fields)) / np.sqrt(incident.T[:, None])
        radiated = adjoint(amplitudes) @ amplitudes
        if np.linalg.eigvalsh(radiated - accepted).max() > _UNFITTING:
            self.warnings.append(
                "With some drives, the far fields radiate more than the ports accept, which is cut "
                "back. Check that they have one origin, and are in the order of the ports."
            )
        return Modes(self.indices, hertz, relative(radiated, accepted))

    def _place(self, port: int) -> Sequence[float]:
        listed = self.curves[port].place if port in self.curves else ()
        return next((own for own in (self.fields[port].place, listed) if len(own) == 3), (0, 0, 0))

    def _incident(
        self, hertz: Floats, rows: Sequence[Sequence[np.intp]], for_a_watt: Floats
    ) -> Floats:
        """Returns the watts that made each far field, by port and frequency.

        `for_a_watt` are the efficiencies if that was one watt. A port's table overrules its file.
        """
        usual = _ONE_VOLT if for_a_watt.max() <= _ONE_VOLT * MOST_EFFICIENCY else 1.0
        found = np.full(for_a_watt.shape, usual)
        for k, port in enumerate(self.used):
            far, curve = self.fields[port], self.curves.get(port)
            if curve:
                found[k] = for_a_watt[k] / np.interp(hertz, curve.frequency, curve.shares)
            elif far.watts is not None:
                found[k] = far.watts[rows[k]]
            else:
                self.warnings.append(
                    f"The far fields do not say their incident power, which is taken as {usual:g} W"
                    f"{', that of 1 V on 50 ohm' * (usual < 1)}. If it was another, give a table "
                    "of efficiency beside them, which then sets their size."
                )
            cure = "with a table of efficiency beside it, which then sets its size"
            self._check_possible(far.name, hertz, for_a_watt[k] / found[k], cure)
        return np.asarray(np.maximum(found, 1e-300))


def _all_rows(sheets: Mapping[str, object]) -> list[list[object]]:
    return [row for sheet in sheets.values() for row in rows_of(sheet) if row]
