"""What to expect of a network's builds."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import objectives
from synth.arrays import Floats

# The share of the builds that must meet the goals for a design to be sure of them.
SURE = 0.95
_NEARLY_ALL = 1 - 1e-9


class Prospect(NamedTuple):
    """A summary of a network's builds.

    Attributes:
        reflection: The 95th percentile of a build's worst weighted |Γ|. Heat may count in it too.
        passing: The share of the builds that meet the VSWR goals and the stop bands.
        others_db: With several fed ports, the sum of that loss in all but the worst of them.
        is_over_limits: Whether the network itself was seen to break a stop band or a rating.
        exact: The `reflection` with every value exact, or 0 where that was not found.
    """

    reflection: float
    passing: float
    others_db: float = 0.0
    is_over_limits: bool = False
    exact: float = 0.0

    @classmethod
    def of(cls, by_port: Sequence[Floats], passing: float) -> "Prospect":
        """Sums up builds, from each fed port's worst weighted |Γ| in each of them."""
        *others, worst = sorted(float(sure_bound(each)) for each in by_port)
        if not others:
            return cls(worst, passing)
        others_db = float(objectives.mismatch_loss_db(np.array(others)).sum())
        return cls(float(sure_bound(np.max(by_port, axis=0))), passing, others_db)

    @classmethod
    def worst_of(cls, prospects: Sequence["Prospect"]) -> "Prospect":
        reflections, passing, others, is_over, exact = zip(*prospects, strict=True)
        return cls(max(reflections), min(passing), max(others), any(is_over), max(exact))

    @property
    def loss_db(self) -> float:
        return _loss_db(self.reflection)

    @property
    def floor_db(self) -> float:
        """The loss that closer tolerances could bring it down to."""
        return _loss_db(self.exact)

    def with_more_loss(self, decibels: float) -> "Prospect":
        passed = (1 - self.reflection**2) * 10 ** (-decibels / 10)
        return self._replace(reflection=math.sqrt(1 - passed)) if decibels else self

    def of_all_ports(self) -> "Prospect":
        """Returns it with the other ports' loss added to that of the worst."""
        return self.with_more_loss(self.others_db)._replace(others_db=0.0)


def _loss_db(reflection: float) -> float:
    if reflection < _NEARLY_ALL:  # a search asks for thousands, and NumPy is slow with one
        return -10 / math.log(10) * math.log1p(-(reflection**2))
    return float(objectives.mismatch_loss_db(reflection))


def sure_bound(figures: Floats) -> Floats:
    """Returns the figure that the share `SURE` of the builds on the last axis do not exceed."""
    place, share = divmod(SURE * (figures.shape[-1] - 1), 1)
    # This is `np.quantile`, at a tenth of its time on few builds.
    tail = np.partition(figures, int(place))[..., int(place) :]
    return np.asarray(
        tail[..., 0] + share * (tail[..., min(1, tail.shape[-1] - 1) :].min(axis=-1) - tail[..., 0])
    )
