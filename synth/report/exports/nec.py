"""A design's wires as a NEC-2 deck, with its network at the feed."""

from collections.abc import Sequence

import numpy as np

from synth.antennas.decks.writer import deck_of
from synth.antennas.feeding import element_of, fitting
from synth.antennas.modelled import WholeAntenna, Wired
from synth.antennas.sited import Sited
from synth.antennas.wires import Lumped
from synth.errors import InputError
from synth.loads.terminals import PortLoad
from synth.networks.elements import Capacitor, Element, Inductor, Trap
from synth.networks.rods import Omega, Rod, legs_of
from synth.quantities.units import SPEED_OF_LIGHT, format_frequency
from synth.report.exports.comments import comments
from synth.report.exports.twoport import element_abcds, stacked
from synth.report.view import DesignView

_POINTS = 11
# Ohms in series, without which a network of shunt parts alone has no admittance matrix.
_LEAST = 0.01


def nec_deck(view: DesignView) -> str:
    antenna, said = _antenna(view)
    low, high = view.problem.span
    hertz, series = np.unique(np.linspace(low, high, _POINTS)), _in_series(view.design.elements)
    admittances = None
    if series is None:
        hertz = view.problem.middle.frequency
        chains = list(element_abcds(view, hertz))
        if abs(stacked(chains, 1)[1, 0]) < _LEAST:
            chains.append((1.0, 2 * _LEAST, 0.0, 1.0))
        a, b, _, d = stacked(chains, 1)[:, 0]
        admittances = d / b, -1 / b, a / b
        said.append(f"The NT card is the network at {format_frequency(hertz[0])}, and only there.")
    wavelength = SPEED_OF_LIGHT / high
    wires = antenna.structure(wavelength)
    if wires.ground and wires.ground.at(high) is not None:
        said.append("Over real ground, the average gain also counts what the soil takes.")
    return deck_of(
        wires,
        wavelength,
        (hertz / 1e6).tolist(),
        list(comments(view, said, "CM")),
        series=series or (),
        admittances=admittances,
        upright=antenna.axes if antenna.mirrored else None,
    )


def _antenna(view: DesignView) -> tuple[Wired, list[str]]:
    problem, rod = view.problem, view.rod
    if isinstance(problem.load, PortLoad) and problem.load.terminals.antenna.is_modelled:
        raise InputError(
            "a deck whose sources are ports is not written back with its networks; export the "
            "network as Touchstone or SPICE, or put each part on an LD card."
        )
    if not rod:
        if not isinstance(problem.load, Wired):
            raise InputError(
                f"{problem.load.name} has no wires of its own, so there is no deck; that needs a "
                "wire model with no feed line, or a gamma, omega or T. Export a .s2p instead."
            )
        if isinstance(problem.load, Sited) and problem.load.is_buried:
            raise InputError(
                "NEC-2 has no buried wires, so this antenna has no deck; give its radials a "
                "height, or a ground_loss in their place."
            )
        return problem.load, []
    said = [
        "NEC-2 is rough beside a rod, as its average gain shows: it may find a VSWR of 1.6 in a "
        "true match, and more where wires of unequal radii meet."
    ]
    if isinstance(problem.load, WholeAntenna):
        wires = problem.load.antenna
    else:
        wires = element_of(problem.load, rod, float(problem.middle.frequency[0]))
        said.append("This is the driven element alone. Add the rest of the antenna to it.")
        if isinstance(problem.load, Sited) and problem.load.site:
            said.append("Its ground and its height are left out too.")
    return WholeAntenna(problem.load.name, wires, fitting(rod)), said


def _in_series(elements: Sequence[Element]) -> list[Lumped] | None:
    """As loads on the feed's segment, which hold at any frequency; None if they cannot all be."""
    found = []
    for each in elements:
        is_ideal = not any(
            "parasitics" in name or name in ("mount", "legs") for name in each.to_dict()
        )
        if isinstance(each, Rod) and not isinstance(each, Omega):
            farads = each.series_capacitance
            found += [Lumped(0, 0, 0, farads / legs_of(each))] if farads else []
        elif (
            isinstance(each, Inductor | Capacitor | Trap)
            and each.connection == "series"
            and is_ideal
        ):
            values = (getattr(each, name, 0.0) for name in ("inductance", "capacitance"))
            found.append(Lumped(int(isinstance(each, Trap)), 0, *values))
        else:
            return None
    return found
