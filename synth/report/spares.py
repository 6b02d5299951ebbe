"""The spare chips to order with a board's first parts, so that `retune` needs no second order.

The trace between the connector and the pads turns the load by an angle that is not known yet. So
the values that will be needed may be far from those fitted, and the spares cover a range evenly.
"""

import math
from collections.abc import Sequence

import numpy as np

from synth.networks.elements import Capacitor, Inductor
from synth.parts.parasitics import Parasitics
from synth.report.view import DesignView

_OF_EACH_KIND = 12
# The least and the most reactance, over the source's resistance. docs/benchmarks.md tests them.
_SPAN = 0.16, 6.0

Stock = Sequence[tuple[float, Parasitics | None]]


def spares_for(view: DesignView) -> list[Inductor | Capacitor]:
    """Returns up to 24, for a design of chips on a board that has not been measured with any."""
    elements, supplies = view.design.elements, view.supplies
    has_parts = any(each.kind in ("inductor", "capacitor", "trap") for each in elements)
    if not (has_parts or supplies.pads) or any(getattr(x, "mount", None) for x in elements):
        return []
    coils: Stock = []
    capacitors: Stock = []
    if library := supplies.library:
        stocks = library.inductors, library.capacitors
        coils, capacitors = (list(zip(x.values, x.parasitics, strict=True)) for x in stocks)
    elif supplies.kit and supplies.chip_size:
        kits = supplies.kit.inductors, supplies.kit.capacitors
        coils, capacitors = ([(part.value, None) for part in parts] for parts in kits)
    ports = [own for own, _ in view.problem.port_views(elements)]
    centers = [own.center for own in ports]
    omega = math.tau * np.array([max(centers), min(centers)])
    ohms = min(own.behind_chain().source_ohms for own in ports) * np.array(_SPAN)
    return [
        *(Inductor("series", x, parasitics=own) for x, own in _spread(coils, *ohms / omega)),
        *(
            Capacitor("series", x, parasitics=own)
            for x, own in _spread(capacitors, *1 / (omega * ohms[::-1]))
        ),
    ]


def _spread(stock: Stock, low: float, high: float) -> Stock:
    """Returns the parts nearest to even ratios from `low` to `high`, as far as the stock goes."""
    if not stock:
        return []
    values = np.array([value for value, _ in stock])
    low, high = np.clip([low, high], values.min(), values.max())
    wanted = np.geomspace(low, high, _OF_EACH_KIND)
    return [stock[k] for k in np.unique(np.abs(np.log(values / wanted[:, None])).argmin(axis=1))]
