"""A design in a notebook, drawn from what it holds itself: it knows no antenna."""

import numpy as np

from synth.report.page import asset
from synth.report.pictures.axes import Axes, frequency_scales, vswr_scale
from synth.report.pictures.canvas import SERIES, SHADE, Canvas, escaped
from synth.report.pictures.plots import SIZE
from synth.report.pictures.schematic import schematic_of
from synth.report.sheet import figure, parts_table, summary
from synth.scoring.design import Design, views_of
from synth.scoring.problem import Ratings


def _in_band(design: Design) -> Canvas:
    response, canvas = design.response, Canvas("VSWR in the bands", *SIZE)
    spans = sorted({(band.low, band.high) for band in response.bands})
    whole = [(spans[0][0], max(high for _, high in spans))]
    up = vswr_scale("VSWR", max(1.15 * design.worst_reflection, 0.1))
    axes = Axes(canvas, frequency_scales(whole), up, 12)
    for span in spans:
        axes.shade(*span, SHADE)
    axes.frame()
    for index, band in enumerate(response.bands):
        own, color = (
            response.in_band(index),
            SERIES[(band.state + (band.port or 1) - 1) % len(SERIES)],
        )
        axes.curve(own.frequency, np.abs(own.reflection), color)
        canvas.dot((axes.x(own.frequency[0]), axes.y(abs(own.reflection[0]))), color)
    return canvas


def lone_design(design: Design) -> str:
    pieces = [f"<p><b>{escaped(summary(design))}</b></p>"]
    for own in views_of(design):
        is_wide = any(band.low < band.high for band in own.bands)
        pieces += [
            figure(schematic_of(own, {}, {}), kind="schematic"),
            parts_table(own, Ratings()),
            figure(_in_band(own)) if is_wide else "",
        ]
    return f'<div class="matchsynth"><style>{asset("page.css")}</style>{"".join(pieces)}</div>'
