"""The range within which a part is set on the bench."""

from dataclasses import dataclass
from functools import lru_cache

from synth.errors import InputError

# The share of its value to which a hand can set a part while watching an analyser. It is assumed.
PRECISION = 0.005
# The share of its value, either way, by which each kind must be adjustable; docs/trimming.md
# says how. The keys are elements' fields.
REACH = {"inductance": 0.1, "capacitance": 0.5, "rod_length": 0.2}
# The share by which a coil may differ from a winding that is to be trimmed to it. It is assumed.
REWINDING = 0.15


@dataclass(frozen=True)
class Trim:
    """The least and the most that a part can be set to, in the SI unit of its value."""

    low: float = 0.0
    high: float = 0.0

    def __post_init__(self) -> None:
        ends = self.low, self.high
        is_numeric = all(isinstance(end, int | float) and end is not True for end in ends)
        if not (is_numeric and 0 < self.low <= self.high < 1e9):
            raise InputError("a trim is a low and a high value above 0, in SI units; give both.")

    def to_dict(self) -> dict[str, float]:
        """The range as it appears in JSON."""
        return {"low": self.low, "high": self.high}


@lru_cache(maxsize=1024)
def usual_trim(quantity: str, value: float) -> Trim:
    """Returns the range about a value, for a part that is given none of its own."""
    return Trim(*(float(f"{value * (1 + sign * REACH[quantity]):.4g}") for sign in (-1, 1)))
