"""The Smith chart: the band before and after, and the path through each element."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

import objectives
from synth.arrays import Complexes, Floats
from synth.chain_matrix import input_impedance, load_impedance
from synth.networks.board import to_connector
from synth.networks.elements import Element, Line, abcd, delay_of, propagation, strayed_abcd
from synth.networks.rods import Rod, shunt_farads
from synth.networks.tapers import Taper, staircase
from synth.quantities.units import format_frequency, format_number
from synth.report.parts import parts_of
from synth.report.pictures.axes import Key, legend
from synth.report.pictures.canvas import BLUE, EARLIER, GREEN, GREY, INK, RED, SERIES, Canvas, arc
from synth.report.view import DesignView
from synth.scoring.design import Design

_X, _Y = CENTER = 210, 205
RADIUS = 176
_RINGS = 0.2, 0.5, 1, 2, 5
_STEPS = np.linspace(0, 1, 41)
_PATH, _IMPEDANCE, _ADMITTANCE = SERIES[1], "#cfd5dd", "#cfeadb"
_MOST_LABELS, _POINTS = 12, 300


def pixels(z: ArrayLike) -> Floats:
    """Of impedances over the reference."""
    reflection = (np.atleast_1d(z) - 1) / (np.atleast_1d(z) + 1)
    reflection = reflection[np.isfinite(reflection)]
    return np.column_stack((_X + RADIUS * reflection.real, _Y - RADIUS * reflection.imag))


def _between(start: complex, stop: complex) -> Complexes:
    """A straight line in the plane of Z or of Y, in steps that are even on the chart."""
    level = 1 + start.real
    angles = np.interp(_STEPS, (0, 1), np.arctan([start.imag / level, stop.imag / level]))
    reactance = level * np.tan(angles)
    share = (
        (reactance - start.imag) / (stop.imag - start.imag)
        if abs(angles[-1] - angles[0]) > 1e-9
        else _STEPS
    )
    return np.asarray(start + share * (stop - start))


def path(view: DesignView) -> Iterator[tuple[str, Complexes]]:
    """At the centre, each step's name and its impedances over the reference, from the load on.

    A step of just two points is a jump: a rod or a balun follows no circle.
    """
    sample, ohms = view.problem.middle, view.reference
    omega, z = math.tau * sample.frequency, complex(sample.load[0]) / ohms

    def across(element: Element, z: complex) -> complex:
        return complex(np.ravel(input_impedance(abcd(element, omega), z * ohms))[0]) / ohms

    for number, element in enumerate(view.design.elements, view.first):
        parts = list(parts_of(element, number))
        parts = parts[:1] if parts[0].kind == "switch" else parts
        name, steps = "+".join(part.reference for part in parts), []
        if isinstance(element, Rod):
            fed = complex(view.faced.middle.load[0]) / ohms
            shunted = 1 / (1 / fed + 1j * omega[0] * shunt_farads(element) * ohms)
            steps.append(np.array([z, fed]))
            steps += [1 / _between(1 / fed, 1 / shunted)] * bool(shunt_farads(element))
            steps += [_between(shunted, across(element, fed))] * bool(element.series_capacitance)
            yield from zip((part.reference for part in parts), steps, strict=True)
            z = complex(steps[-1][-1])
            continue
        after = across(element, z)
        if isinstance(element, Line) and not element.mount:
            angle, z0 = propagation(element, omega)[0], element.z0 / ohms
            tanh = np.tanh(angle * np.linspace(0, 1, min(int(24 * angle.imag) + 8, 600)))
            yield name, z0 * (z + z0 * tanh) / (z0 + z * tanh)
        elif isinstance(element, Taper):
            slices = staircase(element, min(int(24 * omega[0] * delay_of(element)) + 24, 600))
            trail = accumulate(slices[:-1], lambda z, line: across(line, z), initial=z)
            yield name, np.array([*trail, after])
        elif (mount := element.mount) and isinstance(element, Line):
            shares = np.linspace(0, 1, min(int(24 * omega[0] * delay_of(element)) + 8, 600))
            empty = to_connector(mount, omega)
            along = strayed_abcd(element, omega, shares * mount.factor)
            at_pad = input_impedance(along, load_impedance(empty, z * ohms))
            yield name, input_impedance(empty, at_pad) / ohms
        elif mount and parts[0].connection:
            # Its circle is that of its own pad, as the connector sees it.
            trace = [complex(np.ravel(each)[0]) for each in to_connector(mount, omega)]
            sign = -1 if parts[0].connection == "shunt" else 1
            arc = _between(*(load_impedance(trace, x * ohms) ** sign for x in (z, after))) ** sign
            yield name, input_impedance(trace, arc) / ohms
        elif parts[0].connection == "shunt":
            yield name, 1 / _between(1 / z, 1 / after)
        else:
            yield name, _between(z, after) if parts[0].connection else np.array([z, after])
        z = after


def loci(view: DesignView, design: Design, count: int) -> Iterator[tuple[Floats, Complexes]]:
    """For each band, at most so many frequencies in Hz, and the ohms that the source sees."""
    for index in range(len(design.response.bands)):
        part = design.response.in_band(index)
        kept = np.unique(np.linspace(0, part.frequency.size - 1, count).astype(int))
        hertz, reflection = part.frequency[kept], part.reflection[kept]
        source = view.problem.source.impedance(hertz)
        yield hertz, (source.conj() + reflection * source) / (1 - reflection)


def nodes(view: DesignView) -> list[tuple[str, complex]]:
    """At the centre, the ohms towards the antenna: its own with no name, then after each step."""
    with np.errstate(all="ignore"):
        after = [(name, complex(z[-1]) * view.reference) for name, z in path(view)]
    return [("", complex(view.problem.middle.load[0])), *after]


@cache
def grid() -> Canvas:
    canvas = Canvas("smith-grid", 0, 0)
    rings = [arc(_X + RADIUS * r / (1 + r), _Y, RADIUS / (1 + r)) for r in _RINGS]
    spread = np.tan(np.linspace(0, 1.5707, 14))
    arcs = [pixels(math.hypot(1, x) * spread + 1j * x * sign) for x in _RINGS for sign in (1, -1)]
    # The admittance chart is the impedance chart turned through half a circle.
    canvas.line(*((2 * _X, 2 * _Y) - run for run in rings + arcs), color=_ADMITTANCE, width=0.8)
    canvas.line(*rings, *arcs, [(_X - RADIUS, _Y), (_X + RADIUS, _Y)], color=_IMPEDANCE, width=1)
    canvas.line(arc(_X, _Y, RADIUS), color=GREY, width=1)
    for value in _RINGS:
        canvas.text(pixels(value)[0, 0] + 2, _Y + 12, f"{value:g}", "start", GREY, 10)
        canvas.text(pixels(1 / value)[0, 0] - 2, _Y - 4, f"{value:g}", "end", GREEN, 10)
        for sign, word in ((1, "+j"), (-1, "-j")):
            x, y = (pixels(1j * sign * value)[0] - (_X, _Y)) * (1.1, 1.06) + (_X, _Y)
            canvas.text(x, y + 4, f"{word}{value:g}", color=GREY, size=10)
    canvas.text(414, 16, "impedance", "end", GREY, 12)
    canvas.text(414, 31, "admittance", "end", GREEN, 12)
    return canvas


def smith(view: DesignView) -> Canvas:
    canvas, problem, ohms = Canvas("Smith chart", 420, 440), view.problem, view.reference
    canvas.backdrop = grid()
    keys: list[Key] = [("before", GREY, False), ("after", BLUE, False)]
    keys += [("earlier", EARLIER, False)] * bool(view.earlier)
    goals = {band.goal_vswr for band in view.design.bands if band.goal_vswr}
    for goal in goals if view.feed else ():
        radius = RADIUS * objectives.reflection_from_vswr(goal)
        canvas.line(arc(_X, _Y, radius), color=RED, width=1.2, dashed=True)
    keys += [("goal", RED, True)] * bool(goals and view.feed)
    with np.errstate(all="ignore"):
        earlier = view.earlier.design if view.earlier else None
        curves = (earlier, EARLIER), (view.bare, GREY), (view.design, BLUE)
        for design, color in curves:
            for _, seen in loci(view, design, _POINTS) if design else ():
                if len(points := pixels(seen / ohms)):
                    canvas.line(points, color=color, width=2.2)
                    canvas.dot(points[0], color, 3.5)
        steps = [(name, pixels(z)) for name, z in path(view)]
    for _, points in steps:
        canvas.line(points, color=_PATH, dashed=len(points) == 2)
        canvas.dot(points[-1], _PATH)
    _name(canvas, steps)
    if not view.feed:
        x, y = pixels(complex(problem.middle.source[0]).conjugate() / ohms)[0]
        canvas.line([(x - 6, y), (x + 6, y)], [(x, y - 6), (x, y + 6)], color=RED)
        keys.append(("conjugate of the source", RED, False))
    keys += [(f"path at {format_frequency(problem.middle.frequency[0], 5)}", _PATH, False)] * bool(
        steps
    )
    canvas.text(6, 16, f"centre {format_number(ohms)} Ω", "start", size=12)
    canvas.height = legend(canvas, keys, 10, 420)
    return canvas


def _name(canvas: Canvas, steps: list[tuple[str, Floats]]) -> None:
    """Each step beside its middle, on the outside of its bend, unless a name is there already."""
    taken: list[Floats] = []
    for name, points in steps[:_MOST_LABELS]:
        middle = (points[len(points) // 2] + points[(len(points) - 1) // 2]) / 2
        outward = middle - (points[0] + points[-1]) / 2 + (0, -1e-3)
        outward = outward / np.hypot(*outward) * (8 + 4 * len(name), 11)
        for place in (middle + outward, middle - outward):
            if all((np.abs(place - other) > (30, 13)).any() for other in taken):
                canvas.text(place[0], place[1] + 4, name, color=INK, size=12, bold=True)
                taken.append(place)
                break
