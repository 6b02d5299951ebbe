"""A bare antenna's VSWR over a span, before any band is chosen."""

import numpy as np

from synth.arrays import Floats
from synth.quantities.units import format_number
from synth.report.pictures.axes import Axes, frequency_scales, vswr_scale
from synth.report.pictures.canvas import GREY, Canvas

_HEIGHT, _TOP = 170, 10


def bare_vswr(hertz: Floats, size: Floats, ohms: float, width: int) -> Axes:
    """`size` is |Γ| against so many `ohms`, at rising frequencies."""
    canvas = Canvas("The bare antenna's VSWR against frequency", width, _HEIGHT)
    most = 1.0 if size.max() > 0.6 else max(1.15 * float(size.max()), 0.3)
    up = vswr_scale(f"VSWR on {format_number(ohms)} Ω", most)
    axes = Axes(canvas, frequency_scales([(float(hertz[0]), float(hertz[-1]))]), up, _TOP)
    axes.frame()
    axes.curve(hertz, np.minimum(size, 1), GREY, 2)
    return axes
