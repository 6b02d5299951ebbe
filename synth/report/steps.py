"""The order of assembly in words: what to fit, what to read, and which way to adjust it."""

import math
from collections.abc import Iterator

from synth.networks.elements import Element, Inductor
from synth.networks.rods import Rod
from synth.networks.trimming import trim_of
from synth.quantities.units import format_frequency, format_length
from synth.report.parts import Part, parts_of
from synth.scoring.design import Design
from synth.scoring.details import Step


def steps_heading(design: Design) -> str:
    """Says where the analyser goes, and its frequency if every step has the same."""
    own = {step.frequency for step in design.steps}
    at = f" at {format_frequency(own.pop(), 5)}" if len(own) == 1 else ""
    if design.couplings:
        return f"Steps, reading R+jX{at} with finished ports ended as in use, and the rest open"
    return f"Steps, reading R+jX{at} into each part as you fit it"


def steps_text(design: Design) -> Iterator[str]:
    """Yields a line for each element, from the antenna on."""
    is_mixed = len({step.frequency for step in design.steps}) > 1
    for number, (element, step) in enumerate(zip(design.elements, design.steps, strict=True), 1):
        names = " and ".join(part.reference for part in parts_of(element, number))
        reading = _ohms(step) + (f" at {format_frequency(step.frequency, 5)}" if is_mixed else "")
        if step.port:
            is_own = element.ports == (step.port,)
            reading += f" {'on' if is_own else 'at the bare'} port {step.port}"
        if trim_of(element):
            yield f"Fit {names}; trim to nearest {reading}. {_direction(element, step)}"
        else:
            yield f"Fit {names}; expect about {reading}."


def _ohms(step: Step) -> str:
    """Writes the reading to three digits of its size, and finer where its resistance is small."""
    size = min(abs(complex(step.resistance, step.reactance)), 10 * step.resistance)
    decimals = min(max(2 - math.floor(math.log10(max(size, 1e-3))), 0), 3)
    sign = "-" if round(step.reactance, decimals) < 0 else "+"
    return f"{step.resistance:.{decimals}f}{sign}j{abs(step.reactance):.{decimals}f} ohm"


def _direction(element: Element, step: Step) -> str:
    """Says what to do if the figure that the part moves most reads too low."""
    if not step.slope:
        return "Move the strap for R, then any capacitor for X."
    name, slope = max(zip("RX", step.slope, strict=True), key=lambda pair: abs(pair[1]))
    if isinstance(element, Inductor):
        return f"To raise {name}, {'squeeze' if slope > 0 else 'spread'} its turns."
    return f"To raise {name}, use {'more' if slope > 0 else 'less'} capacitance."


def trim_range(element: Element) -> str:
    """Writes the range through which a part must be adjustable; nothing if it is not trimmed."""
    if not (trim := trim_of(element)):
        return ""
    ends = (float(f"{end:.3g}") for end in (trim.low, trim.high))
    if isinstance(element, Rod):
        return "strap movable from {} to {}".format(*map(format_length, ends))
    labels = (Part("", element.kind, "", "", end).label for end in ends)
    return "adjustable from {} to {}".format(*labels)
