"""One branch of a network on several ports, as a list of entries from the antenna on.

An entry is five numbers: its kind, the column at which its coefficients begin, two variables or -1,
and its flags. Impedances are normalised to the antenna's reference, and variables are in SI units.

    CHAIN   A, B, C and D.
    LINE    z0 and γl, each times its variable if it has one.
    STUB    the same.
    PART    (n0 + n1 v)/(d0 + d1 v), for its variable v. Parts that are `JOINED` to the one before
            add their immittances, as a trap's or a switch's do.
"""

import cmath
import math

from synth.arrays import Complexes, Floats, Indices
from synth.search.kernel.jit import called, inner, zero

END, CHAIN, LINE, STUB, PART = range(5)
# In shunt; of admittances, as an open stub is; one with the entry before; in each of two legs.
SHUNT, SIEMENS, JOINED, PAIRED = 1, 2, 4, 8
KIND, COLUMN, FIRST, SECOND, FLAGS = range(5)


@inner
def square(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@inner
def inverse(z: complex) -> complex:
    return z.conjugate() * (1 / (square(z) + 1e-200))


@inner
def _value(values: Floats, variable: int) -> float:
    return values[variable] if variable >= 0 else 1.0


@inner
def _part(entries: Indices, k: int, columns: Complexes, values: Floats) -> complex:
    at, v = entries[k, COLUMN], _value(values, entries[k, FIRST])
    if entries[k, FIRST] < 0:
        return columns[at]  # type: ignore[no-any-return]
    return (columns[at] + columns[at + 1] * v) * inverse(columns[at + 2] + columns[at + 3] * v)  # type: ignore[no-any-return]


@inner
def _element(
    entries: Indices, k: int, columns: Complexes, values: Floats
) -> tuple[complex, complex, complex, complex, int]:
    """Returns A, B, C and D of the element that begins at entry `k`, and the entry after it."""
    kind, at, flags = entries[k, KIND], entries[k, COLUMN], entries[k, FLAGS]
    if kind == CHAIN:
        return columns[at], columns[at + 1], columns[at + 2], columns[at + 3], k + 1
    if kind == PART:
        own, k = _part(entries, k, columns, values), k + 1
        while entries[k, FLAGS] & JOINED:
            own, k = own + _part(entries, k, columns, values), k + 1
    else:
        z0 = columns[at].real * _value(values, entries[k, FIRST])
        growth = cmath.exp(columns[at + 1] * _value(values, entries[k, SECOND]))
        cosh, sinh, k = (growth + inverse(growth)) * 0.5, (growth - inverse(growth)) * 0.5, k + 1
        if kind == LINE:
            return cosh, sinh * z0, sinh * (1 / z0), cosh, k
        own = sinh * inverse(cosh) * (1 / z0 if flags & SIEMENS else z0)
    if bool(flags & SHUNT) != bool(flags & SIEMENS):
        own = inverse(own)
    return (1 + 0j, 0j, own, 1 + 0j, k) if flags & SHUNT else (1 + 0j, own, 0j, 1 + 0j, k)


@called
def termination(
    entries: Indices, columns: Complexes, values: Floats, end: Complexes
) -> tuple[complex, complex, complex]:
    """Returns what `loads.waves.terminated` does.

    `end` holds the weights of its volts and its amperes, and the root of four times its resistance.
    """
    a, b, c, d, k = 1 + 0j, 0j, 0j, 1 + 0j, zero()
    while entries[k, KIND] != END:
        p, q, r, s, k = _element(entries, k, columns, values)
        a, b, c, d = p * a + q * c, p * b + q * d, r * a + s * c, r * b + s * d
    below = inverse(end[0] * (a + b) + end[1] * (c + d))
    gamma = 1 - 2 * (end[0] * a + end[1] * c) * below
    return gamma, end[2] * below, (a + b - end[1].conjugate() * (c + d)) * below


@called
def overload(
    entries: Indices,
    columns: Complexes,
    values: Floats,
    volts: complex,
    amperes: complex,
    ratings: Floats,
) -> float:
    """Returns the sum of the squared nepers by which the parts' stresses are over their ratings.

    `volts` and `amperes` are at the antenna. The `ratings` turn squared volts, squared amperes and
    heat into squared shares of their limits.
    """
    total, k = 0.0, zero()
    while entries[k, KIND] != END:
        p, q, r, s, after = _element(entries, k, columns, values)
        flags = entries[k, FLAGS]
        across, through = (volts, r * volts) if flags & SHUNT else (q * amperes, amperes)
        for part in range(k, after if entries[k, KIND] == PART else k):
            own, legs = _part(entries, part, columns, values), 2 if flags & PAIRED else 1
            v, i = (across, own * across) if flags & SIEMENS else (own * through, through)
            heat = (v * i.conjugate()).real * ratings[2] / legs
            worst = max(square(v) * ratings[0] / legs**2, square(i) * ratings[1], heat * heat)
            total += math.log(max(worst, 1.0)) ** 2
        volts, amperes, k = p * volts + q * amperes, r * volts + s * amperes, after
    return total
