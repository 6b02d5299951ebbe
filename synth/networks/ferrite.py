"""What the signal does to the core of an unun or a ferrite balun."""

import math
from dataclasses import dataclass

import numpy as np

from synth.arrays import Complexes, Floats
from synth.chain_matrix import propagate
from synth.networks.baluns.wound import FerriteChoke, FerriteStepUp
from synth.networks.elements import abcd, at_its_pad, part_count
from synth.networks.unun import Unun, volts_per_turn
from synth.parts.cores import Core, excess_loss, stacked

Cored = Unun | FerriteChoke | FerriteStepUp


@dataclass(frozen=True)
class Drive:
    """By sample. Volts and teslas are peaks.

    Attributes:
        volts: Across the side that has more.
        entering: The watts that go in, of which `heat` stay.
    """

    volts: Floats
    flux_density: Floats
    entering: Floats
    heat: Floats


def core_of(element: Cored) -> Core:
    """The whole stack."""
    return stacked(element.core, part_count(element))


def drive(element: Cored, omega: Floats, volts: Complexes, amperes: Complexes) -> Drive:
    """From the peak volts and amperes on the load's side, at angular frequencies in rad/s.

    A choke's winding has only the common-mode voltage, which depends on where the feed line runs.
    It is taken as that of a balanced load whose centre is at ground: half of the load's.
    """
    beyond = propagate(abcd(element, omega), volts, amperes)
    core, (across, through) = core_of(element), at_its_pad(element, omega, *beyond)
    volts, amperes = at_its_pad(element, omega, volts, amperes)
    entering, leaving = (across * through.conj()).real / 2, (volts * amperes.conj()).real / 2
    if isinstance(element, Unun):
        induced = np.abs(volts_per_turn(element, omega, volts, amperes))
    elif isinstance(element, FerriteStepUp):
        induced = np.abs(across) / element.turns
    else:
        induced = np.abs(volts) / (2 * element.turns)
    frequency = omega / math.tau
    flux = core.flux_density(induced, frequency)
    small = induced**2 * (1 / core.impedance(1, frequency)).real / 2
    # The cascade has neither a choke's loss nor what strong drive adds, so these take their share
    # of the power that it says enters.
    counted = 0 if isinstance(element, FerriteChoke) else 1
    added = small * (excess_loss(core.mix, frequency, flux) - counted)
    entering = np.maximum(entering, 1e-300)
    kept = entering / (entering + added)
    return Drive(
        volts=np.maximum(np.abs(volts), np.abs(across)),
        flux_density=flux * np.sqrt(kept),
        entering=entering,
        heat=(np.maximum(entering - leaving, 0) + added) * kept,
    )
