"""What is believed of a board and its parts before any build is measured."""

import math
from dataclasses import dataclass

import numpy as np

from synth.arrays import Floats
from synth.chain_matrix import power_wave_reflection
from synth.matching.retune.board_model import BOARD, quantity_of, value_of
from synth.matching.retune.faults import MOST_FAULTS, PadContents
from synth.matching.retune.history import History
from synth.networks.board import Board
from synth.networks.elements import Element, Trap
from synth.networks.unun import Unun
from synth.parts.kits import Kit
from synth.scoring.tolerance import Tolerance

# Each one's mean and deviation. These are assumed, and the fit moves them as far as it is shown.
_CHIPS = {
    "spacing": (8e-12, 8e-12),
    "z0": (50, 2.5),
    "pad_capacitance": (0.05e-12, 0.1e-12),
    "via_inductance": (0.2e-9, 0.3e-9),
    "lead_inductance": (0, 0.2e-9),
    "attenuation": (0, 0.012),
    "loss": (0, 0.6),
}
_WIRES = _CHIPS | {
    "spacing": (0, 0.1e-9),
    "pad_capacitance": (0, 2e-12),
    "via_inductance": (0, 10e-9),
    "lead_inductance": (0, 10e-9),
}
_WIRED_BELOW = 100e6  # Hz, with no kit to say
# A board that is given is believed this many times as firmly, and its delay to this share.
_FIRMER, _GIVEN_DELAY = 2.0, 0.15
# A part is out by its tolerance, and by this share besides, since its model is not exact.
_MODEL = 0.02
_LEAKAGE = 0.5  # the deviation of its logarithm, where an unun's is only estimated
# The deviation of a wrong part's logarithm, and the factor from which it is wrong.
_ANY_VALUE, _WRONG = 1.2, 1.35
# Half of all boards are taken to have a pigtail, of this many seconds on average; twice is tried.
_PIGTAIL = 1.5e-9
_LONGEST = 30  # periods; a sweep that turns quickly raises that average, but only so far


@dataclass(frozen=True)
class Priors:
    """The unknowns are those of BOARD, then each part's error, then each fault's value.

    Attributes:
        delays: Those from which a fit with no pigtail starts, in seconds.
        pigtail: The mean delay of a cable that may lie beyond the calibration plane; 0 for none.
    """

    mean: Floats
    deviation: Floats
    floor: Floats
    delays: Floats
    pigtail: float = 0.0

    def scaled(self, values: Floats) -> Floats:
        return np.asarray((values - self.mean) / self.deviation)

    def unscaled(self, x: Floats) -> Floats:
        """Returns the unknowns that are so many deviations from their means."""
        return np.maximum(self.mean + x * self.deviation, self.floor)

    def recentred(self, values: Floats) -> Floats:
        """Returns, in deviations, where to centre the priors for a pigtail's fit from `values`.

        A normal prior would drag a long delay towards zero.
        """
        centres = np.zeros(values.shape)
        centres[..., 0] = np.maximum(self.scaled(values)[..., 0] - 1, 0)
        return centres

    @property
    def long_delays(self) -> Floats:
        """The seconds from which a pigtail's fit starts."""
        return np.arange(self.deviation[0], 2 * self.pigtail, self.delays[1] - self.delays[0])

    def delay_cost(self, delay: Floats) -> Floats:
        """Returns minus the log of a delay's prior, which is normal with an exponential tail."""
        normal = ((delay - self.mean[0]) / self.deviation[0]) ** 2 / 2
        if not self.pigtail:
            return np.asarray(normal)
        height = math.log(math.sqrt(math.tau) * self.deviation[0] / self.pigtail)
        tail = np.where(delay > 0, height - delay / self.pigtail, height - normal)
        return np.asarray(math.log(2) - np.logaddexp(-normal, tail))

    def freed(self, fault: int) -> int:
        """Where the value is that a fault frees."""
        return self.mean.size - MOST_FAULTS + fault

    def is_wrong(self, values: Floats, fault: int) -> bool:
        return bool(abs(values[self.freed(fault)]) > math.log(_WRONG))

    def errors(self, guess: PadContents, values: Floats) -> Floats:
        """Returns the logarithm of the factor on each part's value, by sweep and pad."""
        index = np.where(
            guess.freed < 0, len(BOARD) + guess.held.clip(0), self.freed(0) + guess.freed
        )
        shape = np.broadcast_shapes(index.shape[:-2], values.shape[:-1])
        flat = np.broadcast_to(index, (*shape, *index.shape[-2:])).reshape(*shape, -1)
        found = np.take_along_axis(np.broadcast_to(values, (*shape, values.shape[-1])), flat, -1)
        return np.asarray(found.reshape(*shape, *index.shape[-2:]) + guess.offset)


def has_leads(kit: Kit | None, center: float) -> bool:
    """Whether the parts are wired, and not chips. `center` is in Hz."""
    return kit.is_wound if kit else center < _WIRED_BELOW


def _whole_delay(history: History) -> float:
    """Returns the seconds, one way, of a line that turns as far as the first sweep does."""
    hertz = history.frequency
    angle = np.unwrap(np.angle(power_wave_reflection(history.sweeps[0].impedance(hertz), 50)))
    return float((angle[0] - angle[-1]) / (2 * math.tau * (hertz[-1] - hertz[0])))


def _deviation_of(part: Element, tolerance: Tolerance) -> float:
    """Returns that of the logarithm of its value."""
    if isinstance(part, Unun):
        return _LEAKAGE if part.leakage is None else _MODEL
    share = tolerance.share(quantity_of(part), value_of(part)) if value_of(part) else 0.0
    if isinstance(part, Trap):  # its coil stands for its capacitor too
        share = math.hypot(share, tolerance.share("capacitance", part.capacitance))
    return math.hypot(0.6 * share, _MODEL)


def priors_for(
    history: History, tolerance: Tolerance, center: float, given: Board | None, is_wired: bool
) -> Priors:
    """Returns the priors of a board and its parts, for a band at `center` Hz."""
    # A longer wave leaves room for a longer lead.
    usual = 0.4e-9 * (868e6 / center) ** 0.5 * (2 if is_wired else 1)
    table = {"delay": (0.0, usual), **(_WIRES if is_wired else _CHIPS)}
    pigtail = 0.0
    if given:
        table = {name: (getattr(given, name, 0), own / _FIRMER) for name, (_, own) in table.items()}
        table["delay"] = given.delay, _GIVEN_DELAY * abs(given.delay) + usual / 20
    elif len(history.sweeps) == 1:  # nothing can be fitted, so the pads are taken as near
        table["delay"] = 0.0, usual / 8
    elif not history.is_narrow:
        pigtail = min(max(_PIGTAIL, 2 * usual, 0.6 * _whole_delay(history)), _LONGEST / center)
    rows = [table[name] for name in BOARD]
    rows += [(0.0, _deviation_of(part, tolerance)) for part in history.parts]
    mean, deviation = np.array([*rows, *[(0.0, _ANY_VALUE)] * MOST_FAULTS]).T
    floor = np.full(mean.size, -np.inf)
    floor[1:5], floor[BOARD.index("attenuation")] = (0, 10, 0, 0), 0
    step = min(1 / center / 24, deviation[0] / 2)
    low, high = (-3, 3) if given else (-0.6, 4.5)
    delays = mean[0] + np.arange(low * deviation[0], high * deviation[0], step)
    return Priors(mean, deviation, floor, delays, pigtail)
