"""The far field of the currents in some wires, and the power that it carries."""

import math
from collections.abc import Iterator

import numpy as np

from synth.antennas.solver import currents, unheated
from synth.antennas.wires import Ground, Structure
from synth.arrays import Complexes, Floats
from synth.quantities.units import SPEED_OF_LIGHT, WAVE_IMPEDANCE


def far_ground(structure: Structure) -> Ground | None:
    """Returns the ground that reflects the far field."""
    return structure.ground and (structure.ground.beyond or structure.ground)


def amplitudes(
    places: Floats,
    moments: Complexes,
    ground: Ground | None,
    frequency: float,
    theta: Floats,
    phi: Floats,
) -> Iterator[Complexes]:
    """Yields the far field at each `theta`, by polarisation and `phi`. Angles are in radians.

    Its squared size is in watts a steradian. `moments` are ampere-metres at `places` in metres.
    """
    k, sin, cos = math.tau * frequency / SPEED_OF_LIGHT, np.sin(phi), np.cos(phi)
    across = np.column_stack((-sin, cos, 0 * sin))
    if ground:  # what little a buried wire radiates is left out
        places, moments = places[places[:, 2] >= 0], moments[places[:, 2] >= 0]
    for angle in theta:
        up, out = math.cos(angle), math.sin(angle)
        ray = np.column_stack((out * cos, out * sin, up + 0 * sin))
        down = np.column_stack((up * cos, up * sin, -out + 0 * sin))
        sums = np.exp(1j * k * ray @ places.T) @ moments
        parts = np.array([(sums * down).sum(axis=1), (sums * across).sum(axis=1)])
        if ground:
            image = np.exp(1j * k * ray @ (places * (1, 1, -1)).T) @ (moments * (-1, -1, 1))
            echo = np.array([(image * down).sum(axis=1), (image * across).sum(axis=1)])
            parts += _fresnel(ground, frequency, up)[:, None] * echo
        yield math.sqrt(WAVE_IMPEDANCE / 32) * k / math.pi * parts


def radiated_form(structure: Structure, frequency: float, volts: Complexes) -> Complexes:
    """Returns the form of the radiated watts, where each column of `volts` is one drive.

    Real ground takes a share that only the far field can tell. That is integrated by Gauss's rule,
    with more points the more wavelengths the antenna and its image span.
    """
    ground = far_ground(structure)
    if not ground or ground.at(frequency) is None:
        return unheated(structure, frequency, volts)
    flows = [currents(structure, frequency, each) for each in volts.T]
    places, k = flows[0][0], math.tau * frequency / SPEED_OF_LIGHT
    wide, high = k * np.ptp(places[:, :2], axis=0).max(), 2 * k * np.abs(places[:, 2]).max()
    nodes, weights = np.polynomial.legendre.leggauss(20 + int(wide + high))
    theta = math.pi / 4 * (nodes + 1)
    phi = np.linspace(0, math.tau, 8 + 2 * int(wide), endpoint=False)
    solid = weights * np.sin(theta) * math.pi**2 / (2 * phi.size)
    fields = np.array([list(amplitudes(*own, ground, frequency, theta, phi)) for own in flows])
    return np.asarray(np.einsum("jtpq,ktpq,t->jk", fields.conj(), fields, solid))


def _fresnel(ground: Ground, frequency: float, cos: float) -> Complexes:
    """What real ground makes of a perfect one's image: in the plane of incidence, and across it."""
    if (permittivity := ground.at(frequency)) is None:
        return np.ones(2, dtype=np.complex128)
    root = np.sqrt(permittivity - 1 + cos**2) + 1e-12
    return np.array(
        [(permittivity * cos - root) / (permittivity * cos + root), (root - cos) / (root + cos)]
    )
