"""The algebra of waves on several ports: Pozar, Microwave Engineering, section 4.3.

Matrices are by frequency, row and column, and against `REFERENCE` ohms on every port. A wave's
squared size is its power. A *form* is a Hermitian matrix F, such that the incident waves a put
aᴴFa watts somewhere.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from synth.arrays import Complexes, Floats
from synth.chain_matrix import ABCD
from synth.quantities.units import REFERENCE

# A mode that nothing damps, such as a floating antenna's common one, must still have a solution.
_DAMPED = 1 - 1e-13


class Waves(NamedTuple):
    """An antenna's S matrices, and the forms of the power that goes into it.

    Attributes:
        accepted: What the antenna keeps, to radiate or to turn to heat.
        radiated: What it radiates; NaN where that is not known.
        line_heat: What its feed lines turn to heat.
    """

    s: Complexes
    accepted: Complexes
    radiated: Complexes
    line_heat: Complexes


class Termination(NamedTuple):
    """A two-port and its end, such as a ladder and its source, as seen from a port's waves.

    Attributes:
        gamma: The reflection that the port sees.
        passed: The wave that reaches the port when one watt is available at the end.
        mismatch: The reflection that the end sees if the port reflects nothing.
    """

    gamma: Any
    passed: Any
    mismatch: Any


def adjoint(matrix: Complexes) -> Complexes:
    return matrix.conj().swapaxes(-1, -2)


def among(matrices: Complexes, indices: Sequence[int]) -> Complexes:
    """Returns the rows and the columns of just some ports, in that order."""
    return np.asarray(matrices[..., list(indices), :][..., list(indices)])


def diagonal(entries: Complexes | Floats) -> Complexes:
    """Returns diagonal matrices, from their entries on the last axis."""
    return np.asarray(entries[..., None] * np.eye(entries.shape[-1], dtype=complex))


def absorbed(s: Complexes) -> Complexes:
    """Returns the form of the power that does not come out of any port, I - SᴴS."""
    return np.asarray(np.eye(s.shape[-1]) - adjoint(s) @ s)


def with_eigenvalues(form: Complexes, least: float, most: float, power: float = 1) -> Complexes:
    """Returns the form with its eigenvalues clipped, and then raised to a power."""
    values, vectors = np.linalg.eigh(form)
    sizes = np.clip(values, least, most)[..., None, :] ** power
    return np.asarray(vectors * sizes @ adjoint(vectors))


def terminated(chain: ABCD, ohms: Any) -> Termination:
    """Returns what a two-port makes of an end of so many ohms; None is an open circuit."""
    a, b, c, d = chain
    if ohms is None:
        return Termination((d - c * REFERENCE) / (d + c * REFERENCE), 0.0, 0.0)
    volts, amperes = a + b / REFERENCE, c + d / REFERENCE
    loop = volts + ohms * amperes
    return Termination(
        gamma=1 - 2 * (a + ohms * c) / loop,
        passed=2 * np.sqrt(np.real(ohms) / REFERENCE) / loop,
        mismatch=(volts - np.conj(ohms) * amperes) / loop,
    )


def incident(s: Complexes, gamma: Complexes, sent: Complexes) -> Complexes:
    """Returns the waves that enter the ports, which see the reflections `gamma`.

    Each column of `sent` is one case: the waves that would enter if nothing came back.
    """
    loop = np.eye(s.shape[-1]) - (_DAMPED * gamma)[..., None] * s
    cases = np.broadcast_to(sent, (*loop.shape[:-1], sent.shape[-1]))
    return np.asarray(np.linalg.solve(loop, cases), dtype=complex)


def _carried(waves: Waves, s: Complexes, entering: Complexes) -> Waves:
    """Returns the waves of new ports, each of which makes a column of `entering` on the old."""
    return Waves(s, *(adjoint(entering) @ form @ entering for form in waves[1:]))


def junction(voltages: Floats) -> Floats:
    """Returns the S matrix of the wiring between some ports and, after them, some terminals.

    Each terminal has a row of `voltages`: its volts for one volt on each port.
    """
    allowed = np.vstack((np.eye(voltages.shape[1]), voltages))
    return np.asarray(2 * allowed @ np.linalg.pinv(allowed) - np.eye(len(allowed)))


def at_terminals(waves: Waves, voltages: Floats) -> Waves:
    """Returns the waves at the terminals of a `junction`."""
    count, whole = voltages.shape[1], junction(voltages)
    loop = np.eye(count) - _DAMPED * whole[:count, :count] @ waves.s
    entering = np.linalg.solve(loop, whole[None, :count, count:])
    s = whole[count:, count:] + whole[count:, :count] @ waves.s @ entering
    return _carried(waves, *(np.asarray(x, dtype=complex) for x in (s, entering)))


def through(waves: Waves, chains: Mapping[int, ABCD]) -> Waves:
    """Returns the waves beyond a reciprocal two-port on each of some ports, by index."""
    gamma, passed, mismatch = np.zeros((3, *waves.s.shape[:2]), dtype=complex)
    passed += 1
    for k, chain in chains.items():
        gamma[:, k], passed[:, k], mismatch[:, k] = terminated(chain, REFERENCE)
    entering = incident(waves.s, gamma, diagonal(passed))
    s = diagonal(mismatch) + passed[..., None] * (waves.s @ entering)
    beyond = _carried(waves, s, entering)
    heat = absorbed(s) - adjoint(entering) @ absorbed(waves.s) @ entering
    return beyond._replace(line_heat=beyond.line_heat + heat)


def ended(waves: Waves, reflections: Mapping[int, Any]) -> Waves:
    """Returns the waves at the other ports, once these ones see the given reflections."""
    gamma = np.zeros(waves.s.shape[:2], dtype=complex)
    for k, reflection in reflections.items():
        gamma[:, k] = reflection
    kept = [k for k in range(waves.s.shape[1]) if k not in reflections]
    entering = incident(waves.s, gamma, diagonal(np.ones(waves.s.shape[1]))[:, kept])
    return _carried(waves, (waves.s @ entering)[:, kept], entering)


def passive(waves: Waves) -> Waves:
    """Returns the waves with any mode that gives out power made lossless."""
    is_active = np.linalg.eigvalsh(waves.accepted)[:, 0] < -1e-12
    if not is_active.any():
        return waves
    s, accepted = waves.s.copy(), waves.accepted.copy()
    left, gains, right = np.linalg.svd(s[is_active])
    s[is_active] = left * np.minimum(gains, 1)[:, None] @ right
    accepted[is_active] = with_eigenvalues(accepted[is_active], 0, 1)
    return waves._replace(s=s, accepted=accepted)


def renormalised(s: Complexes, references: Complexes, definition: str) -> Complexes:
    """Returns S against `REFERENCE`, from S against each port's own ohms.

    `definition` matters where those are complex: `power`, `pseudo` or `traveling`, as in Marks and
    Williams, J. Res. NIST 97 (1992), and in scikit-rf.
    """
    if (references == REFERENCE).all():
        return s
    ohms, eye = references[..., None], np.eye(s.shape[-1])
    # A port's volts and amperes, for a unit wave into each.
    volts = ohms * s + eye * (ohms.conj() if definition == "power" else ohms)
    scales = {"power": np.sqrt(ohms.real), "pseudo": ohms * np.sqrt(ohms.real) / np.abs(ohms)}
    scale = scales.get(definition, np.sqrt(ohms))
    volts, drop = volts / scale, REFERENCE * (eye - s) / scale
    return np.asarray((volts - drop) @ np.linalg.inv(volts + drop))


def matched_coupling(s: Complexes) -> Floats:
    """Returns the share of the power that passes through two-ports once both ends are matched.

    That is the gain at a simultaneous conjugate match: Pozar, section 12.3.
    """
    (a, b), (c, d) = np.moveaxis(s, 0, -1)
    both = np.abs(b * c)
    sum_ = np.maximum(1 - abs(a) ** 2 - abs(d) ** 2 + abs(a * d - b * c) ** 2, 2 * both)
    gain = 2 * both / (sum_ + np.sqrt(sum_**2 - 4 * both**2) + 1e-300)
    return np.asarray(np.minimum(gain, 1))
