"""A design outside its bands: in the stop bands, and over all of the antenna's data."""

import math
from dataclasses import replace

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.networks.elements import changes_antenna
from synth.quantities.units import format_number, frequency_unit
from synth.report.pictures.axes import Axes, Scale, even_scale, frequency_scales, legend, vswr_scale
from synth.report.pictures.canvas import GREY, RED, SERIES, SHADE, Canvas
from synth.report.pictures.plots import SIZE, before_and_after
from synth.report.view import DesignView
from synth.scoring.assess import leakiest

_STOPPED = "#fcece8"
_POINTS, _MOST_POINTS, _COLUMNS = 120, 4000, 110
# How many times as wide as the other plots the data must be, to be worth one more.
_WIDER = 1.25


def rejection(view: DesignView) -> Canvas:
    """Into the load that the stop bands were scored with, and as they were."""
    if not (stops := view.problem.stops):
        raise InputError("this design has no stop bands; run it again with --stop-band.")
    before = view.before.stops.problem if view.unmatched and view.before.stops else None
    stopped = replace(view, problem=stops.problem, unmatched=before)
    figures = view.design.stop_bands
    # A leak can be far narrower than the grid.
    leaks = leakiest(stops.problem, view.design.elements).frequency
    frequency = np.union1d(stopped.grid(_POINTS), leaks)
    reached = max(max(band.goal_db, min(band.rejection_db, 120)) for band in figures)
    up = even_scale("rejection, dB", 0, 10 * math.ceil(reached / 10 + 1.5))
    canvas = Canvas("Rejection against frequency", *SIZE)
    top = legend(canvas, [*before_and_after(stopped), ("goal", RED, True)], 58, 16)
    axes = Axes(canvas, frequency_scales(stopped.windows), up, top)
    for span in stopped.spans:
        axes.shade(*span, _STOPPED)
    axes.frame()
    for matched in (False, True):
        for state in range(len(stops.problem.states)):
            efficiency = stopped.respond(frequency, state, matched)[1]
            _curve(axes, frequency, -10 * np.log10(efficiency + 1e-30), state, matched)
    goals = dict.fromkeys((band.low, band.high, band.goal_db) for band in figures)
    runs = [[(x, axes.y(goal)) for x in axes.ends(low, high)] for low, high, goal in goals]
    canvas.line(*runs, color=RED, dashed=True)
    return canvas


def _known(view: DesignView) -> Floats:
    """The antenna's own frequencies in Hz, where all else has data too."""
    own, (low, high) = view.problem.load.frequency, view.known_span
    return own[(own > 0) & (own >= low) & (own <= high)]


def has_wider_sweep(view: DesignView) -> bool:
    """A rod has none, since it is not modelled far from its band."""
    own, shown = _known(view), sum(high - low for low, high in view.windows)
    return bool(
        not changes_antenna(view.design.elements)
        and own.size > 1
        and own[-1] - own[0] > _WIDER * shown
    )


def whole_sweep(view: DesignView) -> Canvas:
    if not has_wider_sweep(view):
        raise InputError(
            "this design has a rod, or no data well beyond its bands; ask for its vswr."
        )
    own = _known(view)
    pieces = own[:: math.ceil(own.size / _MOST_POINTS)], own[-1:], view.grid(_POINTS)
    frequency = np.unique(np.concatenate(pieces))
    low, high = frequency[[0, -1]]
    # On an even scale, such bands would be lost at its left end.
    is_log = high > 10 * view.problem.span[0]
    # With the network, the curve can turn faster than the antenna's points do.
    frequency = np.union1d(frequency, (np.geomspace if is_log else np.linspace)(low, high, 400))
    place = np.log10 if is_log else np.array
    start = low if low > high / 50 else 0
    across = [_decades(low, high)] if is_log else frequency_scales([(start, high)])
    canvas = Canvas("VSWR over the whole sweep", *SIZE)
    top = legend(canvas, before_and_after(view), 58, 16)
    axes = Axes(canvas, across, vswr_scale("VSWR", 1), top)
    for span in view.spans:
        a, b = np.minimum(place(span), across[0].last)
        axes.shade(a, b, SHADE)
    axes.frame()
    for matched in (False, True):
        for state in range(len(view.problem.states)):
            size = np.minimum(np.abs(view.respond(frequency, state, matched)[0]), 1)
            _curve(axes, place(frequency), size, state, matched)
    return canvas


def _decades(low: float, high: float) -> Scale:
    """In the logarithm of Hz."""
    first, last = np.log10([low, high]).tolist()
    unit, hertz = frequency_unit(math.sqrt(low * high))
    steps = (1, 2, 5) if last - first < 2.5 else (1,)
    powers = range(math.floor(first), math.ceil(last) + 1, math.ceil((last - first) / 6))
    marked = [step * 10.0**power for power in powers for step in steps]
    ticks = [(math.log10(f), format_number(f / hertz)) for f in marked if low <= f <= high]
    return Scale(f"frequency, {unit}", first, last, ticks)


def _curve(axes: Axes, x: Floats, y: Floats, state: int, matched: bool) -> None:
    """Through the highest and lowest point of every few pixels, so that a page stays small."""
    kept = []
    for scale in axes.across:
        inside = np.flatnonzero((x >= scale.first) & (x <= scale.last))
        edges = np.linspace(scale.first, scale.last, _COLUMNS // len(axes.across))[1:-1]
        kept += [*inside[:1], *inside[-1:]]
        for column in np.split(inside, np.searchsorted(x[inside], edges)):
            kept += [column[y[column].argmin()], column[y[column].argmax()]] if column.size else []
    color, width = (SERIES[state], 2.2) if matched else (GREY, 1.5)
    axes.curve(x[np.unique(kept)], y[np.unique(kept)], color, width)
