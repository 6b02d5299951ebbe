"""The plain NumPy cascade behind every reported figure."""

import math
from collections.abc import Iterable

import numpy as np

from synth.arrays import Complexes, Floats
from synth.chain_matrix import propagate
from synth.networks.elements import Element, abcd

# Peak volts, and amperes towards the load.
Plane = tuple[Complexes, Complexes]


def cascade(
    elements: Iterable[Element], frequency: Floats, load: Complexes, source: Complexes
) -> tuple[Complexes, Floats]:
    """Reflection at the source, and the share of its available power that reaches the load.

    Elements run from the load to the source; frequency is in Hz and impedances are in ohms.
    The reflection is Kurokawa's, of power waves: (Z - Zs*)/(Z + Zs).
    """
    omega = math.tau * frequency
    impedance = load
    # The load's current for one ampere into the plane reached so far.
    current: Complexes | float = 1.0
    for element in elements:
        a, b, c, d = abcd(element, omega)
        is_branch = _is(a, 1) and _is(d, 1)
        if is_branch and _is(c, 0):
            impedance = impedance + b
            continue
        gain = 1 / (c * impedance + d)
        impedance = (impedance if is_branch and _is(b, 0) else a * impedance + b) * gain
        current = current * gain
    loop = impedance + source
    efficiency = 4 * source.real * load.real * (np.abs(current) / np.abs(loop)) ** 2
    return (impedance - source.conj()) / loop, np.minimum(efficiency, 1.0)


def planes(elements: Iterable[Element], omega: Floats, at_load: Plane) -> list[Plane]:
    """Returns the volts and amperes at the load, and then after each element, by rad/s."""
    found = [at_load]
    for element in elements:
        found.append(propagate(abcd(element, omega), *found[-1]))
    return found


def _is(entry: object, number: float) -> bool:
    """Three entries of a lumped part's matrix are plain numbers, which need no arithmetic."""
    return isinstance(entry, float) and entry == number
