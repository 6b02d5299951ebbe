"""A board's builds, one after another: its pads, and which part was on each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from objectives import Band
from synth.arrays import Floats, Indices
from synth.errors import InputError
from synth.loads.load import Load, Sweep, from_reflection, prepared
from synth.loads.smoothing import without_noise
from synth.matching.retune.board_model import EMPTY
from synth.networks.board import MOST_PADS
from synth.networks.elements import Element, Lumped, Trap
from synth.networks.mounting import BESIDE_PARTS, connection_of, first_pads
from synth.networks.unun import Unun
from synth.report.parts import parts_of
from synth.settings.retune import Build, RetuneRequest

# How far from the bands the sweeps are fitted, as a factor of frequency.
_REACH = 2.5
_FEWEST, _MOST_POINTS = 24, 2001


@dataclass(frozen=True)
class History:
    """The builds of one board. Its `sweeps` start with the bare one, if there is one.

    Attributes:
        parts: Each that was soldered. One that stays on its pad from build to build is one part.
        held: By sweep and pad, the index of its part, or EMPTY.
        frequency: In Hz, where all the sweeps have data.
    """

    pads: tuple[str, ...]
    parts: tuple[Element, ...]
    held: Indices
    sweeps: tuple[Load, ...]
    has_bare: bool
    frequency: Floats

    @property
    def is_narrow(self) -> bool:
        """Whether a delay and a wrong part would look alike."""
        return bool(np.ptp(self.frequency) < 0.05 * self.frequency[0])

    def name_of(self, part: int, pad: int) -> str:
        """Names a part by its kind and its pad from 0, such as `C2`."""
        return next(parts_of(self.parts[part], pad + 1)).reference


def history_of(asked: RetuneRequest) -> History:
    request, builds = asked.request, asked.builds
    for element in (each for build in builds for each in build.elements):
        if not isinstance(element, (Lumped, *BESIDE_PARTS)):
            raise InputError(
                "'retune' fits parts, traps, lines, stubs, ununs and baluns, or one rod or "
                f"hairpin, and not a {element.kind}; give only those as --built."
            )
        if asked.search.request.pads and not (
            isinstance(element, Lumped | Trap) or asked.search.limits.board
        ):
            raise InputError(
                f"--pads hold parts and traps, and not a {element.kind}; leave --pads out."
            )
    if request.chain.fixed:
        raise InputError(
            "a balun beyond the parts is in the bare sweep already; leave --balun out. If it was "
            "fitted with them, put it first in --built, such as 'balun half-wave; shunt 10pF'."
        )
    if not any(build.elements for build in builds):
        raise InputError(
            "no --built has a part, so there is nothing to learn from; give the parts that were "
            "fitted, or give the bare sweep to 'matchsynth build'."
        )
    pads = asked.search.limits.pads or _pads_of(builds)
    flag = "--board's pads" if asked.search.limits.board else "--pads"
    parts: list[Element] = []
    held = np.full((len(builds) + 1, len(pads)), EMPTY, dtype=np.intp)
    for row, build in enumerate(builds, 1):
        for pad, part in zip(
            _placed(pads, build, flag), request.materials.built(build.elements), strict=True
        ):
            part, before = replace(part, mount=None), held[row - 1, pad - 1]
            if before == EMPTY or str(parts[before]) != str(part):
                parts.append(part)
                before = len(parts) - 1
            held[row, pad - 1] = before
    bands = request.problem.bands
    sweeps = [request.problem.load] * asked.has_bare + [each.measured for each in builds]
    frequency = _common(sweeps, bands)
    whole = [Band(frequency[0], frequency[-1])]
    smooth = tuple(_smoothed(prepared(each, whole), bands) for each in sweeps)
    return History(
        pads, tuple(parts), held[not asked.has_bare :], smooth, asked.has_bare, frequency
    )


def _connections(build: Build) -> list[str]:
    return list(map(connection_of, build.elements))


def _pads_of(builds: Sequence[Build]) -> tuple[str, ...]:
    """Returns the fewest pads that hold every build, alternating shunt and series if in doubt."""
    for count in range(1, MOST_PADS + 1):
        layouts = product(("shunt", "series"), repeat=count)
        for pads in sorted(layouts, key=lambda own: sum(map(str.__eq__, own, own[1:]))):
            if all(_fits(pads, build) for build in builds):
                # An unun is trimmed by a capacitor across its input.
                is_unun = any(isinstance(x, Unun) for own in builds for x in own.elements[-1:])
                return (*pads, "shunt") if is_unun and pads[-1] == "series" else pads
    raise InputError(
        f"no board of up to {MOST_PADS} pads holds all that was --built; check the pads' numbers, "
        "which count from the antenna."
    )


def _fits(pads: Sequence[str], build: Build) -> bool:
    return _pads_for(pads, build) is not None


def _pads_for(pads: Sequence[str], build: Build) -> tuple[int, ...] | None:
    """Returns each element's pad, from 1, or None if the build does not fit."""
    if not build.pads and not build.unfilled:
        return first_pads(pads, build.elements)
    wanted = sorted([*zip(build.pads, _connections(build), strict=True), *build.unfilled])
    if not build.is_counted:
        is_right = all(pad <= len(pads) and pads[pad - 1] == own for pad, own in wanted)
        return build.pads if is_right else None
    left = iter(enumerate(pads, 1))
    found = {key: next((pad for pad, each in left if each == own), 0) for key, own in wanted}
    return tuple(found[key] for key in build.pads) if all(found.values()) else None


def _placed(pads: Sequence[str], build: Build, flag: str) -> tuple[int, ...]:
    if (found := _pads_for(pads, build)) is None:
        raise InputError(
            f"what was --built does not fit the {flag}, which are {', '.join(pads)} from the "
            "antenna on; change one of the two."
        )
    return found


def _common(sweeps: Sequence[Load], bands: Sequence[Band]) -> Floats:
    """The last sweep's frequencies that the others cover too, with the bands' edges."""
    edges = np.array([(band.low, band.high) for band in bands]).ravel()
    known = [each.frequency for each in sweeps if each.frequency.size]
    if not sweeps[-1].frequency.size or not all(each.frequency.size for each in sweeps[1:]):
        return np.unique(edges)
    low = max(edges.min() / _REACH, *(each[0] for each in known))
    high = min(edges.max() * _REACH, *(each[-1] for each in known))
    own = known[-1][(known[-1] >= low) & (known[-1] <= high)]
    return np.union1d(own[:: 1 + own.size // _MOST_POINTS], edges)


def _smoothed(load: Load, bands: Sequence[Band]) -> Load:
    """Returns the sweep with the noise about each band fitted away."""
    if load.frequency.size < _FEWEST:
        return load
    hertz, ohms = load.frequency, load.impedance(load.frequency)
    values = (ohms - 50) / (ohms + 50)
    for band in bands:
        first, last = np.searchsorted(hertz, (band.low, band.high))
        margin = max((last - first) // 2, _FEWEST // 2 + 4)
        own = slice(max(first - margin, 0), last + margin)
        if hertz[own].size >= _FEWEST:
            values[own] = without_noise(hertz[own], values[own])
    return Sweep(load.name, hertz, from_reflection(values, 50))
