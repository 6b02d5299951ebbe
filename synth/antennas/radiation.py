"""The radiation pattern of a wire model."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from synth.antennas.far_field import amplitudes, far_ground
from synth.antennas.modelled import Wired
from synth.antennas.solver import currents, driven
from synth.arrays import Floats
from synth.loads.load import doubts_about
from synth.quantities.units import SPEED_OF_LIGHT

_FLOOR = 1e-10
_FINEST = 16  # steps in a degree


@dataclass(frozen=True, kw_only=True, eq=False)
class Pattern:
    """An antenna's radiation at one `frequency` in Hz.

    Attributes:
        theta: Degrees from the z axis; over ground, only down to the horizon.
        phi: Degrees from the x axis, towards y.
        directivity_dbi: By `theta` and `phi`, in both polarisations together.
        efficiency: The power radiated over that which the feed accepts.
    """

    load: str
    frequency: float
    theta: Floats = field(repr=False)
    phi: Floats = field(repr=False)
    directivity_dbi: Floats = field(repr=False)
    efficiency: float
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def _peak(self) -> tuple[int, int]:
        first = np.round(self.directivity_dbi, 6).argmax()
        return divmod(int(first), self.phi.size)

    @property
    def peak_directivity_dbi(self) -> float:
        return float(self.directivity_dbi.max())

    @property
    def peak_gain_dbi(self) -> float:
        return self.peak_directivity_dbi + 10 * math.log10(self.efficiency)

    @property
    def peak_direction(self) -> tuple[float, float]:
        """Theta and phi, in degrees."""
        return float(self.theta[self._peak[0]]), float(self.phi[self._peak[1]])

    def to_dict(self) -> dict[str, Any]:
        """The pattern as `--json` prints it."""
        names = "load", "frequency", "peak_directivity_dbi", "peak_gain_dbi", "efficiency"
        lists = "peak_direction", "theta", "phi", "directivity_dbi", "warnings", "notes"
        return {name: getattr(self, name) for name in names} | {
            name: np.asarray(getattr(self, name)).tolist() for name in lists
        }


def radiated(antenna: Wired, frequency: float) -> Pattern:
    antenna.check(frequency)
    wavelength = SPEED_OF_LIGHT / frequency
    structure = antenna.structure(wavelength)
    places, moments = currents(structure, frequency, driven(structure, frequency)[0])
    places, moments, ground = (
        places[:, antenna.axes],
        moments[:, antenna.axes],
        far_ground(structure),
    )
    is_half = bool(antenna.mirrored or ground)
    step = 1.0 if np.ptp(places, axis=0).max() + max(places[:, 2].min(), 0) > wavelength else 2.0
    # The ground's lobes crowd together as the antenna rises.
    waves = max(places[:, 2].max() / wavelength, 1) if ground else 1
    finer = min(2 ** math.ceil(math.log2(waves / 4)), _FINEST)
    theta = np.arange(0, (90 if is_half else 180) + 0.01, step / max(finer, 1))
    phi = np.arange(0, 360, 2 * step)
    angles = np.radians(theta)
    fields = amplitudes(places, moments, ground, frequency, angles, np.radians(phi))
    intensity = np.array([(np.abs(each) ** 2).sum(axis=0) for each in fields])
    total = math.tau * np.trapezoid(intensity.mean(axis=1) * np.sin(angles), angles)
    return Pattern(
        load=antenna.name,
        frequency=frequency,
        theta=theta,
        phi=phi,
        directivity_dbi=10 * np.log10(np.maximum(4 * math.pi * intensity / total, _FLOOR)),
        efficiency=antenna.efficiency(frequency, frequency),
        warnings=(*antenna.warnings, *doubts_about(antenna, frequency, frequency)),
        notes=tuple(dict.fromkeys((*antenna.notes, antenna.setting))),
    )
