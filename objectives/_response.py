"""The input of every objective."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from objectives._bands import Band
from objectives._conversions import return_loss_db, vswr

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, kw_only=True)
class Response:
    """How a matched load behaves at sample frequencies. The arrays have one entry a sample.

    Attributes:
        bands: The bands that were sampled.
        band: Each sample's index into `bands`.
        frequency: In Hz, rising within each band and including its edges.
        reflection: Complex power-wave reflection seen from the source.
        efficiency: Power delivered to the load over power available from the source, 0 to 1.
            What leaves by another port of the antenna is not delivered.
        radiated: Power radiated over power available, where that is what the search seeks.
    """

    bands: tuple[Band, ...]
    band: NDArray[np.intp]
    frequency: NDArray[np.float64]
    reflection: NDArray[np.complex128]
    efficiency: NDArray[np.float64]
    radiated: NDArray[np.float64] | None = None

    def in_band(self, index: int) -> "Response":
        """The samples of one band alone."""
        inside = self.band == index
        return Response(
            bands=(self.bands[index],),
            band=np.zeros(np.count_nonzero(inside), dtype=np.intp),
            frequency=self.frequency[inside],
            reflection=self.reflection[inside],
            efficiency=self.efficiency[inside],
            radiated=None if self.radiated is None else self.radiated[inside],
        )

    def to_frame(self) -> "pd.DataFrame":
        """A row for each sample. `band` indexes `bands`, and `state` is the load's, from 0."""
        import pandas as pd

        columns = {
            "frequency": self.frequency,
            "band": self.band,
            "state": np.array([band.state for band in self.bands])[self.band],
            "port": np.array([band.port for band in self.bands])[self.band]
            if self.bands[0].port
            else None,
            "reflection": self.reflection,
            "vswr": vswr(self.reflection),
            "return_loss_db": return_loss_db(self.reflection),
            "efficiency": self.efficiency,
            "radiated": self.radiated,
        }
        return pd.DataFrame({name: own for name, own in columns.items() if own is not None})
