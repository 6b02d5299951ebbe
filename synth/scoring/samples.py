"""The frequencies at which a network is scored, with what it faces at each."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from synth.arrays import Complexes, Flags, Floats, Indices
from synth.loads.load import takes_no_power


@dataclass(frozen=True, eq=False)
class Samples:
    """Frequencies in Hz, with the band index and the load and source in ohms at each.

    Attributes:
        kept: The share of the power into the load that leaves by no other port, where that counts.
        radiated: The share of it that radiates, where that is what is sought.
    """

    band: Indices
    frequency: Floats
    load: Complexes
    source: Complexes
    kept: Floats | None = None
    radiated: Floats | None = None

    def __len__(self) -> int:
        return len(self.frequency)

    def __getitem__(self, key: Indices | Flags) -> "Samples":
        return Samples(*(None if each is None else each[key] for each in vars(self).values()))  # type: ignore[arg-type]

    @property
    def useful(self) -> Floats | None:
        """The share of the power into the load that a search counts; None for all of it."""
        return self.kept if self.radiated is None else self.radiated

    @property
    def ends(self) -> tuple[Floats, Complexes, Complexes]:
        """The frequencies, the load and the source, as `cascade` takes them."""
        return self.frequency, self.load, self.source

    @property
    def dead(self) -> Flags:
        """Where the load was measured to take no power, so that any network reflects fully."""
        return takes_no_power(self.load)

    def thinned(self, count: int) -> "Samples":
        """Returns at most `count` evenly spread samples of each band, its edges among them."""
        edges = np.searchsorted(self.band, np.arange(self.band[-1] + 2))
        return self[np.unique(np.linspace(edges[:-1], edges[1:] - 1, count).astype(np.intp))]

    def followed_by(self, other: "Samples") -> "Samples":
        """Returns both sets. A share that only one of them has is 1 in the other."""
        columns: list[Any] = []
        for one, two in zip(vars(self).values(), vars(other).values(), strict=True):
            if one is None and two is not None:
                one = np.ones(len(self))
            if two is None and one is not None:
                two = np.ones(len(other))
            columns.append(None if one is None else np.concatenate((one, two)))
        return Samples(*columns)

    def merged(self, other: "Samples") -> "Samples":
        """Returns both sets in order of band, then frequency, with no sample twice."""
        both = self.followed_by(other)
        order = np.lexsort((both.frequency, both.band))
        hertz, band, is_new = both.frequency[order], both.band[order], np.ones(len(both), np.bool_)
        is_new[1:] = (hertz[1:] != hertz[:-1]) | (band[1:] != band[:-1])
        return both[order[is_new]]
