"""A bare antenna's VSWR over a span, before any band is chosen."""

from dataclasses import replace

import numpy as np

from synth.arrays import Floats
from synth.quantities.units import format_number, frequency_unit
from synth.report.pictures.axes import Axes, Ticks, even_ticks, frequency_scales, vswr_scale
from synth.report.pictures.canvas import GREY, Canvas

_HEIGHT, _TOP, _WIDE = 160, 10, 500


def bare_vswr(hertz: Floats, size: Floats, ohms: float, width: int) -> Axes:
    """`size` is |Γ| against so many `ohms`, at rising frequencies."""
    canvas = Canvas("The bare antenna's VSWR against frequency", width, _HEIGHT)
    most = 1.0 if size.max() > 0.6 else max(1.15 * float(size.max()), 0.3)
    up = vswr_scale(f"VSWR on {format_number(ohms)} Ω", most)
    # The plot is low, so only some of the ticks have room.
    ticks: Ticks = []
    for size_at, text in up.ticks:
        if all(abs(size_at - other) > 0.13 * most for other, _ in ticks):
            ticks.append((size_at, text))
    up = replace(up, ticks=ticks)
    (across,) = frequency_scales([(float(hertz[0]), float(hertz[-1]))])
    if width > _WIDE:
        ticks = even_ticks(across.first, across.last, width // 60, frequency_unit(across.first)[1])
        across = replace(across, ticks=ticks)
    axes = Axes(canvas, [across], up, _TOP)
    axes.frame()
    axes.curve(hertz, np.minimum(size, 1), GREY, 2)
    return axes
