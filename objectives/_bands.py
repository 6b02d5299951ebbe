"""Frequency bands and what is asked of each."""

import math
from dataclasses import KW_ONLY, dataclass, replace

from objectives._conversions import reflection_from_vswr


@dataclass(frozen=True)
class Band:
    """The frequencies from `low` to `high` in Hz, edges included; they may be equal.

    `weight` multiplies this band's share of a score, and `vswr` is its goal, if it has one.
    Where an antenna has several states, each has a copy of every band; `state` counts from 0.
    Where several of its ports are matched together, `port` says whose band it is, from 1.
    """

    low: float
    high: float
    _: KW_ONLY
    weight: float = 1.0
    vswr: float | None = None
    state: int = 0
    port: int | None = None

    def __post_init__(self) -> None:
        if not (0 < self.low < math.inf and 0 < self.high < math.inf):
            raise ValueError("a band's edges must be finite and above 0 Hz; correct them")
        if self.low > self.high:
            raise ValueError("the band is reversed; give the lower edge first")
        if not 0 < self.weight < math.inf:
            raise ValueError(f"a weight of {self.weight:g} means nothing; give one above 0")
        if self.vswr is not None and not 1 < self.vswr < math.inf:
            raise ValueError(f"a VSWR of {self.vswr:g} cannot be a goal; give one above 1, like 2")

    @property
    def center(self) -> float:
        """Arithmetic centre in Hz."""
        return (self.low + self.high) / 2

    @property
    def emphasis(self) -> float:
        """What |Γ| is multiplied by in the worst-case score: weight over the goal's |Γ|."""
        return self.weight / (1.0 if self.vswr is None else reflection_from_vswr(self.vswr))

    def narrowed(self, share: float) -> "Band":
        """The same band with `share` (0 to 1) of its width, about the same centre."""
        trim = (1 - share) * (self.high - self.low) / 2
        low = self.low + trim
        return replace(self, low=low, high=max(low, self.high - trim))
