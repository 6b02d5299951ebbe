"""How strongly each pair of an antenna's ports couples, bare and once both are matched."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from objectives import Band
from synth.arrays import Floats
from synth.loads.terminals import Terminals
from synth.loads.waves import among, matched_coupling

_MOST_ENTRIES = 2_000_000  # of all the matrices together


def pair_couplings(
    terminals: Terminals, frequency: Floats, bands: Sequence[Band]
) -> tuple[dict[str, Any], ...]:
    """Returns each pair's least isolation at some Hz, in the bands of either if any name a port.

    The bare figure is between 50 ohm ends. Any other port sees 50 ohm too.
    """
    ports = [terminal[0] for terminal in terminals.free]
    frequency = frequency[:: frequency.size * len(ports) ** 2 // _MOST_ENTRIES + 1]
    s, found = terminals.waves(frequency).s, []
    for j, k in combinations(range(len(ports)), 2):
        own = [band for band in bands if band.port in (ports[j], ports[k])]
        inside = np.any([(frequency >= x.low) & (frequency <= x.high) for x in own], axis=0)
        pair = among(s, (j, k))[inside if inside.any() else slice(None)]
        bare, matched = np.abs(pair[:, [0, 1], [1, 0]]) ** 2, matched_coupling(pair)
        found.append(
            {
                "ports": [ports[j], ports[k]],
                "worst_isolation_db": float(-10 * np.log10(bare.max() + 1e-30)),
                "matched_isolation_db": float(-10 * np.log10(matched.max() + 1e-30)),
            }
        )
    return tuple(found)
