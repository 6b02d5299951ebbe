"""Whether a kit's parts stand the power, and which capacitors to buy."""

import math
from collections.abc import Iterator
from dataclasses import replace

from synth.networks.elements import Capacitor, Element
from synth.networks.rods import Rod
from synth.parts.heating import HOT, HOT_CAPACITOR, capacitor_rise, temperature_rise
from synth.parts.leaded import VOLTAGE_MARGIN, VOLTAGE_RATINGS, rating_for
from synth.report.parts import Part, parts_of
from synth.scoring.design import Design, is_tunable, views_of
from synth.scoring.details import Stress
from synth.scoring.views import map_views
from synth.settings.request import Request


def with_voltage_ratings(design: Design) -> Design:
    """Returns the design with the voltage rating to buy on each capacitor."""
    volts: dict[Element, float] = {}  # a part that several views share must stand them all
    for view in views_of(design) if is_tunable(design) else ():
        for stress in view.stresses:
            part = view.elements[stress.element]
            volts[part] = max(volts.get(part, 0), stress.peak_voltage)

    def rated(view: Design) -> Design:
        elements = list(view.elements)
        for stress in view.stresses:
            part = elements[stress.element]
            # A tuner is built already, so its own capacitors keep their rating.
            if isinstance(part, Capacitor) and not (part.voltage_rating and view.family == "tuner"):
                rating = rating_for(volts.get(part, stress.peak_voltage))
                elements[stress.element] = replace(part, voltage_rating=rating)
        return replace(view, elements=tuple(elements))

    return map_views(design, rated)


def rises(design: Design) -> Iterator[tuple[Stress, float]]:
    """Yields each wound coil's stress, and its rise in kelvin."""
    for stress in design.stresses:
        if winding := getattr(design.elements[stress.element], "winding", None):
            yield stress, temperature_rise(winding, stress.heat)


def overstressed(request: Request, design: Design) -> list[str]:
    """Returns a warning for each part that is too hot or over its rating at the power."""
    rated = list(_over_their_ratings(design))
    if not (kit := request.materials.kit):
        return rated
    cure = "use less --power" if kit.name == "air" else "use less --power, or --kit air"
    found = [
        f"{_at(stress)} L{stress.element + 1} would rise by {rise:.0f} K with a steady carrier; "
        f"{cure}."
        for stress, rise in rises(design)
        if rise > HOT
    ]
    for stress in design.stresses if request.problem.ratings.knows_power or kit.is_wound else ():
        element, at, own = design.elements[stress.element], _at(stress), _part(design, stress)
        if own.kind not in ("inductor", "capacitor") or isinstance(element, Rod) or not own.value:
            continue
        is_coil, name, part = (
            own.kind == "inductor",
            own.reference,
            kit.nearest(own.kind, own.value),
        )
        volts = max(VOLTAGE_RATINGS) / VOLTAGE_MARGIN if kit.is_wound else part.voltage
        if stress.peak_current > part.current:
            found.append(
                f"{at} {name} carries {stress.peak_current:.2g} A, and is rated for "
                f"{part.current:.2g} A; use less --power, or a --kit of larger parts."
            )
        if kit.is_wound and isinstance(element, Capacitor):
            shared = stress.heat / len(element.parallel or [element])
            # One that is over its volts is sent to a transmitting capacitor already.
            if capacitor_rise(shared) > HOT_CAPACITOR and stress.peak_voltage <= volts:
                found.append(
                    f"{at} {name} carries {stress.peak_current / math.sqrt(2):.2g} A RMS and makes "
                    f"{stress.heat:.2g} W of heat, too much for one small mica or C0G part; share "
                    "it among several in parallel, or use a transmitting capacitor."
                )
        if not is_coil and stress.peak_voltage > volts:
            cure = (
                "which takes a transmitting capacitor, such as a doorknob or a vacuum one"
                if kit.is_wound
                else f"and is rated for {volts:.0f} V; use less --power, or a part rated higher"
            )
            found.append(f"{at} {name} has {stress.peak_voltage:.0f} V across it, {cure}.")
    return rated + found


def _part(design: Design, stress: Stress) -> Part:
    """Returns the part that a stress is on, which may be behind a switch."""
    parts = list(parts_of(design.elements[stress.element], stress.element + 1))
    return next((part for part in parts if part.quantity == stress.quantity), parts[0])


def _at(stress: Stress) -> str:
    return f"At {stress.power:.4g} W,"


def _over_their_ratings(design: Design) -> Iterator[str]:
    """Yields the words for each capacitor with more volts than its own rating, as a tuner's has."""
    for stress in design.stresses:
        volts = getattr(design.elements[stress.element], "voltage_rating", None)
        if volts and stress.peak_voltage > volts:
            watts = float(f"{0.97 * stress.power * (volts / stress.peak_voltage) ** 2:.2g}")
            yield (
                f"{_at(stress)} C{stress.element + 1} has {stress.peak_voltage:.0f} V across it, "
                f"and is rated at {volts:.0f} V; keep to about {watts:g} W, or lower the load with "
                "an unun."
            )
