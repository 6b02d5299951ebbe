"""Figures that are any function of a network's response: the user's own, and limits on them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from objectives import Response
from synth.errors import InputError

Scorer = Callable[[Response], float]
# Above any score, so that a network that breaks a limit is behind all that do not.
_BROKEN = 1e100


@dataclass(frozen=True)
class Measure:
    """A figure by `name`, which must not exceed `most`.

    Attributes:
        function: None where an archive names it and nobody has supplied it. It then counts as 0.
        is_test: Whether it may answer True for a network that it allows, in place of a number.
        is_own: Whether it is the user's, so that each design tells its value.
    """

    name: str
    function: Scorer | None
    most: float = math.inf
    is_test: bool = False
    is_own: bool = True

    def value(self, response: Response) -> float:
        value: object = self.function(response) if self.function else 0.0
        if self.is_test and isinstance(value, bool | np.bool_):
            return 0.0 if value else 1.0
        if not isinstance(value, Real) or not float(value) > -math.inf:
            what, better = "objective", "lower for a better network"
            if self.is_test:
                what, better = "constraint", "0 or less for a network that it allows"
            raise InputError(
                f"the {what} returned {value!r:.40}; it must return one real number, {better}, or "
                "math.inf for one that it rejects."
            )
        return float(value)


def excess_of(measures: Sequence[Measure], response: Response) -> float:
    """Returns the sum by which the measures are over their limits; 0 if none is."""
    limited = (each for each in measures if each.function and each.most < math.inf)
    return sum(max(each.value(response) - each.most, 0.0) for each in limited)


def within_limits(measures: Sequence[Measure], scorer: Scorer) -> Scorer:
    """Returns a score that puts feasible networks first, and orders the rest by their excess.

    That is Deb's rule (Comput. Methods Appl. Mech. Engrg. 186, 2000), which needs no scale.
    """

    def score(response: Response) -> float:
        excess = excess_of(measures, response)
        return _BROKEN * (1 + excess) if excess else scorer(response)

    return score
