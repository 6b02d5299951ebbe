"""Plots on Matplotlib's axes, as lines and points that the user can restyle."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

import objectives
from synth.archive.rows import Row
from synth.arrays import Complexes, Floats
from synth.errors import choose
from synth.quantities.units import frequency_unit
from synth.report.view import DesignView

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 200
# Each content's label, and its values from the reflection and the efficiency.
_CONTENTS: Mapping[str, tuple[str, Callable[[Complexes, Floats], Any]]] = {
    "vswr": ("VSWR", lambda reflection, _: objectives.vswr(reflection)),
    "return-loss": ("return loss, dB", lambda reflection, _: objectives.return_loss_db(reflection)),
    "efficiency": ("efficiency, %", lambda _, efficiency: 100 * efficiency),
}


def _current(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.gca()


def plot_design(
    view: DesignView, ax: "Axes | None", content: str, style: Mapping[str, Any]
) -> "Axes":
    """Draws a line for each setting, port and state, and the bare antenna's in grey."""
    label, figure = _CONTENTS[choose(content, _CONTENTS, "content")]
    ax, (unit, hertz) = _current(ax), frequency_unit(view.spans[0][0])
    ports = [own for plain in view.plain_views for own in plain.port_views]
    for number, own in enumerate(ports):
        grid, states = own.grid(_POINTS), range(len(own.problem.states))
        gaps = grid.searchsorted([high for _, high in own.windows[:-1]], "right")
        for state in states:
            name = f"design {view.number}" + f", state {state + 1}" * (len(states) > 1)
            name += f", port {own.problem.wiring.fed[0]}" * bool(own.unmatched)
            bare = {"color": "0.6", "label": "no network" if not (number or state) else "_"}
            for is_matched, how in ((True, {"label": name, **style}), (False, bare)):
                values = figure(*own.respond(grid, state, is_matched))
                ax.plot(*(np.insert(x, gaps, np.nan) for x in (grid / hertz, values)), **how)
    for low, high in view.spans:
        ax.axvspan(low / hertz, high / hertz, color="0.5", alpha=0.12, linewidth=0)
    ax.set(xlabel=f"frequency, {unit}", ylabel=label)
    ax.legend()
    return ax


def plot_front(
    rows: Sequence[Row],
    figures: Mapping[str, Callable[[Row], float]],
    ax: "Axes | None",
    style: Mapping[str, Any],
) -> "Axes":
    """Draws one of two `figures`, by name, against the other, with a mark for each part count."""
    ax, ((xlabel, across), (ylabel, up)) = _current(ax), figures.items()
    for parts in sorted({row["parts"] for row in rows}):
        own = sorted((across(x), up(x)) for x in rows if x["parts"] == parts)
        how: dict[str, Any] = {
            "marker": "o",
            "linestyle": "",
            "label": f"{parts} part{'s' * (parts != 1)}",
        }
        ax.plot(*zip(*own, strict=True), **how | dict(style))
    ax.set(xlabel=xlabel, ylabel=ylabel)
    if rows:
        ax.legend()
    return ax
