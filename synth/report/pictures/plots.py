"""A design against frequency, before and after; and the spread of its builds."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

import objectives
from objectives import Response
from synth.arrays import Floats
from synth.errors import InputError
from synth.report.pictures.axes import (
    Axes,
    Key,
    Scale,
    even_scale,
    frequency_scales,
    legend,
    vswr_scale,
)
from synth.report.pictures.canvas import BLUE, EARLIER, GREEN, GREY, INK, RED, SERIES, SHADE, Canvas
from synth.report.view import DesignView
from synth.report.wording import format_vswr, worst_build
from synth.scoring.refine import highest_peaks, local_peaks

_POINTS, _MOST_TURNS = 120, 400
SIZE = 420, 290
_RADIATED = SERIES[-2]


@dataclass(frozen=True)
class _Trace:
    state: int
    matched: bool
    size: Floats
    efficiency: Floats


@lru_cache(maxsize=1)
def _traces(view: DesignView) -> tuple[Floats, list[_Trace]]:
    """The frequencies include the peaks and dips that the score was taken from."""
    response = view.design.response
    size = np.abs(response.reflection)
    highest, dips = (
        highest_peaks(size, response.band, _MOST_TURNS),
        local_peaks(-size, response.band),
    )
    turns = response.frequency[np.concatenate((highest, dips[:: 1 + dips.size // _MOST_TURNS]))]
    frequency, found = np.union1d(view.grid(_POINTS), turns), []
    for matched in (False, True):
        for state in range(len(view.problem.states)):
            reflection, efficiency = view.respond(frequency, state, matched)
            found.append(_Trace(state, matched, np.abs(reflection), efficiency))
    return frequency, found


def before_and_after(view: DesignView) -> list[Key]:
    """The keys of the bare antenna's curves, and of each state's behind the network."""
    states = len(view.problem.states)
    names = [f"state {k + 1}" if states > 1 else "after" for k in range(states)]
    return [("before", GREY, False), *((name, SERIES[k], False) for k, name in enumerate(names))]


def _plot(
    view: DesignView, up: Scale, of_size: Callable[[Floats], Floats], is_power: bool = False
) -> Canvas:
    canvas, (frequency, traces) = Canvas(f"{up.title} against frequency", *SIZE), _traces(view)
    bands = view.design.bands
    goals = [
        (b.low, b.high, objectives.reflection_from_vswr(b.goal_vswr)) for b in bands if b.goal_vswr
    ]
    goals *= not is_power
    limits = [(*span, view.limit) for span in view.spans if view.limit]
    if is_power and view.problem.chain.feedline:  # the limit is at the line's input
        limits = []
    keys = before_and_after(view) + [("earlier", EARLIER, False)] * bool(view.earlier)
    radiated = view.problem.radiated(view.design.response) if is_power else None
    keys += [("radiated", _RADIATED, False)] * (radiated is not None)
    keys += [("limit", GREEN, True)] * bool(limits) + [("goal", RED, True)] * bool(goals)
    axes = Axes(canvas, frequency_scales(view.windows), up, legend(canvas, keys, 58, 16))
    for span in view.spans:
        axes.shade(*span, SHADE)
    axes.frame()
    if earlier := view.earlier:
        for state in range(len(view.problem.states)):
            reflection, passed = earlier.respond(frequency, state, matched=True)
            values = 100 * passed if is_power else of_size(np.abs(reflection))
            axes.curve(frequency, values, EARLIER, 2)
    for trace in traces:
        values = 100 * trace.efficiency if is_power else of_size(trace.size)
        color, width = (SERIES[trace.state], 2.2) if trace.matched else (GREY, 1.5)
        axes.curve(frequency, values, color, width)
    if radiated is not None:
        _in_bands(axes, view.design.response, 100 * radiated)
    for levels, color in ((limits, GREEN), (goals, RED)):
        heights = [axes.y(of_size(np.array(size))) for _, _, size in levels]
        runs = [
            [(x, y) for x in axes.ends(low, high)]
            for (low, high, _), y in zip(levels, heights, strict=True)
            if axes.top <= y <= axes.bottom
        ]
        canvas.line(*runs, color=color, dashed=True)
    return canvas


def _in_bands(axes: Axes, response: Response, percent: Floats) -> None:
    """Draws what radiates, which is known only at the response's samples."""
    for index in range(len(response.bands)):
        own = np.flatnonzero(response.band == index)
        own = np.append(own[:: own.size // _POINTS + 1], own[-1])
        axes.curve(response.frequency[own], percent[own], _RADIATED, 2.2)
        if (hertz := response.frequency[own[0]]) == response.frequency[own[-1]]:
            axes.canvas.dot((np.mean(axes.ends(hertz, hertz)), axes.y(percent[own[0]])), _RADIATED)


def _marked(view: DesignView) -> list[float]:
    """The values of |Γ| that a scale should reach."""
    goals = [band.goal_vswr for band in view.design.bands if band.goal_vswr]
    sizes = [view.design.worst_reflection, view.bare.worst_reflection]
    # A limit far below the design would leave the curves no room.
    sizes += [view.limit] if view.limit and view.limit > sizes[0] / 20 else []
    return [*map(objectives.reflection_from_vswr, goals), *filter(None, sizes)] or [0.0]


def vswr(view: DesignView) -> Canvas:
    return _plot(view, vswr_scale("VSWR", max(1.15 * max(_marked(view)), 0.1)), np.abs)


def return_loss(view: DesignView) -> Canvas:
    deepest = min(10 * math.ceil(objectives.return_loss_db(min(_marked(view))) / 10 + 0.7), 60)
    return _plot(view, even_scale("return loss, dB", deepest, 0), objectives.return_loss_db)


def efficiency(view: DesignView) -> Canvas:
    least = 10 ** (min(each.worst_efficiency_db for each in (view.design, view.bare)) / 10)
    if (radiated := view.problem.radiated(view.design.response)) is not None:
        least = min(least, float(radiated.min()))
    floor = max(5 * np.floor(20 * (1 - 1.3 * (1 - least)) - 1e-9), 0)
    scale = even_scale("efficiency, %", floor, 100)
    return _plot(view, scale, lambda size: 100 * (1 - size**2), is_power=True)


def tolerance(view: DesignView) -> Canvas:
    """A box plot of the builds' worst VSWR."""
    design = view.design
    if not (spread := design.tolerance):
        raise InputError("this design has no spread of builds; run it again with --tolerance.")
    goals = {band.goal_vswr for band in design.bands if band.goal_vswr}
    marks = [("nominal", design.worst_vswr, BLUE), (worst_build(design), spread.corner_vswr, INK)]
    marks += [("goal", goal, RED) for goal in goals if len(goals) == 1]
    ratios = np.array([*spread.vswr_percentiles.values(), *(ratio for _, ratio, _ in marks)])
    low, high = ratios.min(), min(ratios.max(), 3 * ratios[4])
    margin = 0.08 * (high - low) + 1e-3
    across = even_scale(
        f"worst VSWR of {spread.builds} builds", max(low - margin, 1), high + margin
    )
    canvas = Canvas("The spread of builds", SIZE[0], 190)
    keys = [(f"{name} {format_vswr(ratio)}", color, True) for name, ratio, color in marks]
    axes = Axes(canvas, [across], Scale("", 0, 1, []), legend(canvas, keys, 24, 16))
    axes.left, axes.each = 24, axes.right - 24
    axes.frame()
    least, a, median, b, most = axes.x(
        np.array([spread.vswr_percentiles[key] for key in ("5", "25", "50", "75", "95")])
    )
    y = axes.y(0.55)
    canvas.line([(least, y), (most, y)], *([(x, y - 8), (x, y + 8)] for x in (least, most)))
    canvas.box(a, y - 18, b - a, 36, SHADE)
    canvas.line([(median, y - 18), (median, y + 18)], width=2.4)
    for _, ratio, color in marks:
        if ratio <= across.last:
            canvas.line(
                [(axes.x(ratio), edge) for edge in (axes.top, axes.bottom)],
                color=color,
                dashed=True,
            )
    canvas.text(least, y + 34, "5 %", size=12)
    canvas.text(max(most, least + 36), y + 34, "95 %", size=12)
    return canvas
