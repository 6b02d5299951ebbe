"""What lies between the antenna and the parts that are searched."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from synth.arrays import Floats
from synth.chain_matrix import ABCD, propagate
from synth.loads.cascaded import Cascaded
from synth.loads.load import Load
from synth.loads.planes import TwoPort, covered
from synth.networks.baluns.balun import Balun
from synth.networks.elements import Element, network_abcd


class Fed(Cascaded):
    """A load at the far end of a feed line."""

    def __init__(self, load: Load, line: TwoPort) -> None:
        super().__init__(load, line.abcd, line.delay)
        self.line, self.frequency = line, load.frequency[covered(load.frequency, line.span)]


def one_leg(load: Load) -> Load:
    """Returns the half of a balanced load or source that lies between one leg and the centre."""
    return Cascaded(load, _halving)


def _halving(omega: Floats) -> ABCD:
    return math.sqrt(0.5), 0.0, 0.0, math.sqrt(2)


def line_efficiency(load: Load, frequency: Floats) -> Floats:
    """The share of the power into a load that gets through its feed line, if it has one."""
    if not isinstance(load, Fed):
        return np.ones(frequency.shape)
    ohms = load.inner.impedance(frequency)
    volts, amperes = propagate(load.abcd(math.tau * frequency), ohms, 1.0)
    entering = (volts * np.conj(amperes)).real
    own = np.clip(ohms.real / np.maximum(entering, 1e-300), 1e-30, 1)
    # A line with no loss keeps none of its rounding.
    return np.where(own > 1 - 1e-12, 1, own) * line_efficiency(load.inner, frequency)


@dataclass(frozen=True)
class Chain:
    """From the antenna on.

    Attributes:
        feedline: What is in place already. A problem's load is the antenna as seen through it, and
            it is in no design's elements.
        fixed: What is built with the network, and so is in every design's elements.
        is_balanced: Whether the parts are fitted twice, once in each leg. They are searched as one
            leg, which has half of the load and half of the source.
    """

    feedline: tuple[TwoPort, ...] = ()
    fixed: tuple[Element, ...] = ()
    is_balanced: bool = False

    @classmethod
    def of(cls, load: Load, fixed: Sequence[Element] = ()) -> "Chain":
        """With the feed line that this load is seen through."""
        lines: list[TwoPort] = []
        while isinstance(load, Fed):
            lines, load = [load.line, *lines], load.inner
        return cls(tuple(lines), tuple(fixed))

    @property
    def balun(self) -> Balun | None:
        return next((each for each in self.fixed if isinstance(each, Balun)), None)

    def fed(self, antenna: Load) -> Load:
        """An antenna as it looks through the feed line."""
        return reduce(Fed, self.feedline, antenna)

    def fixed_abcd(self, omega: Floats) -> ABCD:
        """That of all the fixed elements."""
        return network_abcd(self.fixed, omega)

    def around(self, parts: Sequence[Element], on_antenna: bool = False) -> list[Element]:
        """A design's elements. A rod or a hairpin is `on_antenna`, and so comes first."""
        if self.is_balanced:
            parts = [replace(each, legs=2) for each in parts]
        return [*parts, *self.fixed] if on_antenna else [*self.fixed, *parts]
