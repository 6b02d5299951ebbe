"""A design as one two-port. Port 1 is the source's, and port 2 the load's."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from synth.antennas.embedding import Extrapolated
from synth.antennas.feeding import coupling
from synth.arrays import Complexes, Floats
from synth.chain_matrix import ABCD, product
from synth.loads.terminals import PortLoad
from synth.networks.elements import abcd
from synth.networks.mounting import pads_of
from synth.report.view import NEARLY_DC, DesignView

_POINTS, _MOST_POINTS = 200, 100_001
# How far from the centre a rod is modelled, as a share of it.
_ROD_REACH = 0.5


def frequencies(view: DesignView) -> Floats:
    """The load's own in Hz, where the network is known; without any, the bands with margins."""
    own, (low, high) = view.problem.load.frequency, view.parts_span
    if view.rod:
        first, last = view.problem.span
        low, high = max(low, first * (1 - _ROD_REACH)), min(high, last * (1 + _ROD_REACH))
    own = own[(own >= low) & (own <= high)]
    return own[:: math.ceil(own.size / _MOST_POINTS)] if own.size else view.grid(_POINTS)


def rod_abcd(view: DesignView, frequency: Floats) -> ABCD:
    """The two-port that turns the bare antenna's impedance into that at the rod's feed end.

    That admittance is P + N/(Za + S): a shunt P, a transformer of 1/√N, and a series S.
    """
    problem, rod = view.problem, view.rod
    assert rod
    bare, fed = (view.ohms(each.load, frequency) for each in (problem, view.faced))
    known = np.isfinite(bare) & np.isfinite(fed)
    ratio, series = np.full((2, frequency.size), np.nan, dtype=np.complex128)
    if known.any():
        center = float(problem.middle.frequency[0])
        ratio[known], series[known] = coupling(problem.load, rod, center, frequency[known])
    with np.errstate(all="ignore"):
        shunt, turns = 1 / fed - ratio / (bare + series), ratio**-0.5
        return turns, turns * series, shunt * turns, shunt * turns * series + 1 / turns


def stacked(chains: Iterable[ABCD], size: int) -> Complexes:
    """A, B, C and D on a first axis, of chains that run from the load to the source."""
    return np.array(np.broadcast_arrays(*product(chains), np.empty(size))[:4], dtype=complex)


def element_abcds(view: DesignView, frequency: Floats) -> Iterator[ABCD]:
    omega = math.tau * np.maximum(frequency, NEARLY_DC)
    return (abcd(element, omega) for element in view.design.elements)


def scattering(chain: Complexes, reference: float) -> Complexes:
    """By frequency, row and column, for a reciprocal two-port: Pozar, table 4.2."""
    a, b, c, d = chain[0], chain[1] / reference, chain[2] * reference, chain[3]
    with np.errstate(all="ignore"):
        two = np.full_like(a, 2)
        s = np.array([[a + b - c - d, two], [two, b - a - c + d]]) / (a + b + c + d)
    return np.asarray(s.transpose(2, 0, 1))


def network_of(view: DesignView) -> tuple[Floats, Complexes]:
    """Hz, and S against the view's reference."""
    frequency = frequencies(view)
    chains = [rod_abcd(view, frequency)] if view.rod else []
    with np.errstate(all="ignore"):
        chain = stacked([*chains, *element_abcds(view, frequency)], frequency.size)
    s = scattering(chain, view.reference)
    known = np.isfinite(s).all(axis=(1, 2))
    return frequency[known], s[known]


def cautions(view: DesignView) -> Iterator[str]:
    """What someone who joins this two-port to the antenna must know."""
    load = view.problem.load
    if view.rod:
        yield (
            "The rod is included as an equivalent two-port, so end it in the bare antenna's "
            "impedance. It holds for this antenna only."
        )
    if pads_of(view.design.elements):
        yield (
            "This is what the parts do to the empty board, so end it in the bare sweep at the "
            "connector; --content bare exports that."
        )
    if isinstance(load, Extrapolated):
        yield f"The antenna is {load.name} at the centre only; export it with --content bare."
    for port, other in view.problem.wiring.pairs.items():
        yield f"The antenna's port {port} is taken against its port {other}, as one port."
    if view.problem.chain.feedline or (isinstance(load, PortLoad) and load.terminals.feedlines):
        yield "The feed line to the antenna is not included; --content bare exports the two."
