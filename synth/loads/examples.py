"""Built-in loads, so that the tool can be tried without a file."""

import numpy as np

from synth.arrays import Complexes, Floats
from synth.errors import choose
from synth.loads.load import Sweep, from_reflection, set_traits
from synth.loads.multiport import SweptPorts
from synth.quantities.units import REFERENCE

PREFIX = "example:"

# Series resonators: resistance in ohms, Q, resonance in Hz. Typical figures, not measurements.
_RESONATORS = {
    "dipole-80m": (65.0, 13.0, 3.7e6),
    "pcb-868": (18.0, 12.0, 900e6),
}


# An equivalent circuit, fitted to within 0.04 RMS in S11 to the LTE antenna that LateNightIceCream
# measured (github.com/LateNightIceCream/discrete-matching-test): ohms, henries and farads in
# series, and then parallel resonators, given as above.
_LTE_SERIES = 0.04979, 2.152e-9, 7.185e-12
_LTE = (
    (732.3, 37.3, 830.3e6),
    (822.0, 73.5, 1065e6),
    (17.94, 19.62, 1485e6),
    (195.4, 25.72, 1710e6),
    (163.2, 24.76, 2066e6),
)


def _lte() -> Sweep:
    hertz, (loss, henries, farads) = np.linspace(700e6, 2000e6, 1301), _LTE_SERIES
    jw = 2j * np.pi * hertz
    modes = sum(ohms / (1 + 1j * q * (hertz / at - at / hertz)) for ohms, q, at in _LTE)
    return Sweep(f"{PREFIX}lte", hertz, np.asarray(loss + jw * henries + 1 / (jw * farads) + modes))


# Two like antennas close together, by their even and odd modes, each a resonator as above.
_PAIR, _MODES = "pair-868", ((52.0, 3.5, 845e6), (9.0, 17.0, 915e6))


def _resonator(hertz: Floats, resistance: float, quality: float, resonance: float) -> Complexes:
    return np.asarray(resistance * (1 + 1j * quality * (hertz / resonance - resonance / hertz)))


def _pair() -> Sweep:
    name, hertz = PREFIX + _PAIR, np.linspace(700e6, 1050e6, 351)
    modes = (_resonator(hertz, *mode) for mode in _MODES)
    even, odd = ((ohms - REFERENCE) / (ohms + REFERENCE) for ohms in modes)
    s = np.array([[even + odd, even - odd], [even - odd, even + odd]]).transpose(2, 0, 1) / 2
    sweep = Sweep(name, hertz, from_reflection(s[:, 0, 0], REFERENCE))
    references = np.full((hertz.size, 2), REFERENCE, dtype=complex)
    set_traits(
        sweep, ports=2, heeded=("port",), multiport=SweptPorts(name, hertz, s, references, "power")
    )
    return sweep


def example(name: str) -> Sweep:
    """A resonator is Z = R (1 + jQ (f/f0 - f0/f)) at 401 points, within 20 % of its resonance."""
    others = {"lte": _lte, _PAIR: _pair}
    if (key := choose(name.removeprefix(PREFIX), [*_RESONATORS, *others], "example")) in others:
        return others[key]()
    resonance = _RESONATORS[key][2]
    frequency = np.linspace(0.8 * resonance, 1.2 * resonance, 401)
    return Sweep(PREFIX + key, frequency, _resonator(frequency, *_RESONATORS[key]))
