"""One port's far field, from CST's farfield source (.ffs) or HFSS's far field data (.ffd).

Both hold the peak field times the distance, in volts. The layout of .ffd is that in Ansys's HFSS
help, under "Frequency Dependent Far Fields"; an .ffs describes itself in its comments.
"""

import math
import re
from dataclasses import dataclass

import numpy as np

from synth.arrays import Complexes, Floats
from synth.errors import InputError
from synth.loads.limits import check_values
from synth.quantities.units import SPEED_OF_LIGHT, WAVE_IMPEDANCE

_CST = re.compile(r"\s*//\s*CST Farfield Source", re.IGNORECASE)
_RANGE = r"[-+.\deE]+[ \t,;]+[-+.\deE]+[ \t,;]+\d+[ \t,;]*\n\s*"
_HFSS = re.compile(rf"\s*{_RANGE}{_RANGE}frequencies", re.IGNORECASE)
_WHOLE = 0.02  # how near the directions' solid angle must be to a sphere's, or to half of one


@dataclass(frozen=True, eq=False)
class FarField:
    """What one port radiates while the others end in their references.

    Attributes:
        frequency: In Hz.
        directions: Theta and phi in degrees, a row each.
        amplitudes: By frequency, direction and polarisation. Their squares add up to watts.
        watts: The incident power at each frequency, if the file says.
        place: The origin of its phase, in metres along its own axes, if the file says.
    """

    name: str
    frequency: Floats
    directions: Floats
    amplitudes: Complexes
    watts: Floats | None = None
    place: tuple[float, ...] = ()

    @property
    def radiated(self) -> Floats:
        """The watts at each frequency."""
        return np.asarray((np.abs(self.amplitudes) ** 2).sum(axis=(1, 2)))

    def about(self, offset: Floats) -> Complexes:
        """Returns its amplitudes with their phase about a point, from which it is so far off."""
        theta, phi = np.radians(self.directions.T)
        ray = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
        waves = np.outer(self.frequency / SPEED_OF_LIGHT, offset @ ray)
        return np.asarray(self.amplitudes * np.exp(1j * math.tau * waves)[..., None])


def is_far_field(text: str, name: str) -> bool:
    return bool(name.lower().endswith((".ffs", ".ffd")) or _CST.match(text) or _HFSS.match(text))


def read_far_field(text: str, name: str) -> FarField:
    check_values(text, name)
    try:
        is_cst = "farfield" in text[:2000].lower()
        return _from_cst(text, name) if is_cst else _from_hfss(text, name)
    except InputError:
        raise
    except (ValueError, IndexError, OverflowError):
        raise InputError(
            f"{name} is cut short, or is no far field (.ffs or .ffd); export it again."
        ) from None


def _numbers(text: str) -> Floats:
    numbers = np.array(text.replace(",", " ").replace(";", " ").split(), dtype=np.float64)
    if not np.isfinite(numbers).all():
        raise ValueError
    return numbers


def _from_cst(text: str, name: str) -> FarField:
    _, _, body = re.sub(r"//[^\n]*", "", text).lower().partition("farfield")
    numbers = _numbers(body)
    count, (place, up, along) = int(numbers[0]), numbers[1:10].reshape(3, 3)
    powers = numbers[10 : 10 + 4 * count].reshape(count, 4)
    blocks = numbers[10 + 4 * count :].reshape(count, -1)
    rows = blocks[:, 2:].reshape(count, int(blocks[0, 0] * blocks[0, 1]), 6)
    directions = rows[0, :, 1::-1]
    if not np.allclose(rows[:, :, 1::-1], directions):
        raise ValueError
    return FarField(
        name,
        powers[:, 3],
        directions,
        _amplitudes(name, directions, rows[..., 2:]),
        powers[:, 2] if (powers[:, 2] > 0).all() else None,
        tuple(np.array([along, np.cross(up, along), up]) @ place),
    )


def _from_hfss(text: str, name: str) -> FarField:
    head, *blocks = re.split(r"(?i)frequency\b", text)
    if not blocks:
        raise InputError(f"{name} does not say its frequency; export it with its frequencies.")
    *ranges, count = _numbers(head.lower().replace("frequencies", ""))
    rows = np.array([_numbers(block) for block in blocks])
    if count != len(rows) or ranges[2] * ranges[5] * 4 != rows.shape[1] - 1:
        raise ValueError
    theta, phi = (np.linspace(a, b, int(n)) for a, b, n in (ranges[:3], ranges[3:]))
    directions = np.stack(np.meshgrid(theta, phi, indexing="ij"), axis=-1).reshape(-1, 2)
    fields = rows[:, 1:].reshape(len(rows), -1, 4)
    return FarField(name, rows[:, 0], directions, _amplitudes(name, directions, fields))


def _amplitudes(name: str, directions: Floats, fields: Floats) -> Complexes:
    """Weights the fields by the root of each direction's solid angle, by the trapezium rule."""
    solid = np.abs(np.sin(np.radians(directions[:, 0])))
    for angles in directions.T:
        steps, place = np.unique(np.radians(angles), return_inverse=True)
        gaps = np.diff(steps)
        # A circle whose last point is left out closes across that gap.
        closing = math.tau - gaps.sum()
        closing *= closing < 1.5 * gaps.max(initial=0)
        solid = solid * (np.append(gaps, closing) + np.append(closing, gaps))[place] / 2
    is_upper = np.abs(directions[:, 0]).max() <= 90
    share = solid.sum() / (math.tau if is_upper else 2 * math.tau)
    if abs(share - 1) > _WHOLE + (math.pi / np.unique(directions[:, 0]).size) ** 2 / 12:
        raise InputError(
            f"{name} does not cover each direction once, so its power is not known; export theta "
            "from 0 to 180 degrees, and phi from 0 to 360."
        )
    scale = np.sqrt(solid / share / (2 * WAVE_IMPEDANCE))[:, None]
    return np.asarray((fields[..., ::2] + 1j * fields[..., 1::2]) * scale)
