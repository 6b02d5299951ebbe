"""The built-in objectives."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from objectives._conversions import mismatch_loss_db, reflection_from_vswr
from objectives._response import Response


def worst_reflection(response: Response) -> float:
    """The largest |Γ| times its band's emphasis.

    With goals and no weights, 1 or less means that every goal is met.
    """
    emphasis = np.array([band.emphasis for band in response.bands])
    return float(np.max(np.abs(response.reflection) * emphasis[response.band]))


def equivalent_reflection(response: Response) -> NDArray[np.float64]:
    """By sample, the |Γ| at which a lossless network would deliver as much: √(1 - efficiency).

    Where the response has the power that is `radiated`, that takes the place of the efficiency.
    """
    useful = response.efficiency if response.radiated is None else response.radiated
    size, lost = np.abs(response.reflection), 1 - useful
    # With no loss the difference is all rounding, and |Γ| itself has more digits.
    return np.where(lost > size**2 + 1e-12, np.sqrt(np.abs(lost)), size)


def worst_loss(response: Response) -> float:
    """As `worst_reflection`, of the `equivalent_reflection`, so that heat counts as well."""
    emphasis = np.array([band.emphasis for band in response.bands])
    return float(np.max(equivalent_reflection(response) * emphasis[response.band]))


def mean_loss(response: Response) -> float:
    """As `mean_mismatch_loss`, with the heat in the network."""
    size = np.asarray(equivalent_reflection(response), dtype=np.complex128)
    return mean_mismatch_loss(replace(response, reflection=size))


def mean_mismatch_loss(response: Response) -> float:
    """Mismatch loss in dB, averaged over frequency in each band, then over bands by weight."""
    means = []
    for index in range(len(response.bands)):
        part = response.in_band(index)
        loss = mismatch_loss_db(part.reflection)
        width = part.frequency[-1] - part.frequency[0]
        means.append(np.trapezoid(loss, part.frequency) / width if width > 0 else loss[0])
    return float(np.average(means, weights=[band.weight for band in response.bands]))


def covered_share(response: Response) -> float:
    """The share of each band's width, about its centre, over which its VSWR goal holds.

    Returns the least share among the bands, from 0 to 1. Higher is better here, so negate it to
    use it as an objective. |Γ| is taken as linear between samples.
    """
    return min(_share(response.in_band(index)) for index in range(len(response.bands)))


def _share(part: Response) -> float:
    band = part.bands[0]
    if band.vswr is None:
        raise ValueError("bandwidth is measured under a VSWR; give every band a goal")
    excess = np.abs(part.reflection) - reflection_from_vswr(band.vswr)
    if np.interp(band.center, part.frequency, excess) > 0:
        return 0.0
    before = np.flatnonzero(np.diff(excess > 0))
    if not before.size:
        return 1.0
    step = excess[before] / (excess[before] - excess[before + 1])
    crossings = part.frequency[before] + step * np.diff(part.frequency)[before]
    return float(2 * np.min(np.abs(crossings - band.center)) / (band.high - band.low))
