"""The spread of a production lot: each unit's worst VSWR, from the best unit to the worst."""

import numpy as np

import objectives
from synth.errors import InputError
from synth.report.pictures.axes import Axes, even_scale, legend, vswr_scale
from synth.report.pictures.canvas import BLUE, GREY, RED, SERIES, Canvas
from synth.report.pictures.plots import SIZE
from synth.report.view import DesignView


def spread_of_units(view: DesignView) -> Canvas:
    if not (units := sorted(view.design.units, key=lambda unit: unit.worst_vswr)):
        raise InputError("this design has no lot of units; run it again with --units.")
    sizes = np.array([1 - 2 / (unit.worst_vswr + 1) for unit in units])
    ratios = {band.goal_vswr for band in view.design.bands if band.goal_vswr}
    goals = list(map(objectives.reflection_from_vswr, ratios))
    kinds = np.array([2 if unit.is_outlier else not unit.was_seen for unit in units])
    styles = [("seen", BLUE), ("not seen", SERIES[1]), ("outlier", GREY)]
    keys = [(*style, False) for k, style in enumerate(styles) if k in kinds]
    canvas = Canvas("The spread of the units", *SIZE)
    top = legend(canvas, keys + [("goal", RED, True)] * bool(goals), 58, 16)
    up = vswr_scale("worst VSWR", 1.1 * max([sizes.max(), *goals]))
    axes = Axes(canvas, [even_scale("share of the units, %", 0, 100)], up, top)
    axes.frame()
    places = np.column_stack(
        (axes.x(100 * (np.arange(len(units)) + 0.5) / len(units)), axes.y(sizes))
    )
    for k, (_, color) in enumerate(styles):
        canvas.line(
            *([point, point + np.array([0.1, 0])] for point in places[kinds == k]),
            color=color,
            width=4.5,
        )
    runs = ([(axes.x(0), axes.y(goal)), (axes.x(100), axes.y(goal))] for goal in goals)
    canvas.line(*runs, color=RED, dashed=True)
    return canvas
