"""What schematics and drawings share: circuit symbols, dimensions, and rows that wrap."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Floats
from synth.report.pictures.canvas import BLUE, GREY, Canvas, arc

Point = tuple[float, float]

_WIDEST, _JOINT = 860, 30


def _placed(points: ArrayLike, start: Point, stop: Point) -> Floats:
    """From pixels along and across a line, about its middle."""
    along = (np.array(stop) - start) / math.dist(start, stop)
    return np.asarray(
        (np.array(start) + stop) / 2 + np.asarray(points) @ [along, (-along[1], along[0])]
    )


def inductor(canvas: Canvas, start: Point, stop: Point) -> None:
    coil = np.vstack([arc(x, 0, 4.5, 180, 0) * (1, 1.5) for x in (-13.5, -4.5, 4.5, 13.5)])
    canvas.line(np.vstack((start, _placed(coil, start, stop), stop)))


def capacitor(canvas: Canvas, start: Point, stop: Point) -> None:
    near, far = _placed([(-3.5, 0), (3.5, 0)], start, stop)
    canvas.line([start, near], [far, stop])
    canvas.line(*(_placed([(u, -11), (u, 11)], start, stop) for u in (-3.5, 3.5)), width=2.4)


def resistor(canvas: Canvas, start: Point, stop: Point) -> None:
    zigzag = [(-15, 0), *((x, 6 * (-1) ** k) for k, x in enumerate(range(-12, 13, 6))), (15, 0)]
    canvas.line(np.vstack((start, _placed(zigzag, start, stop), stop)))


def link(canvas: Canvas, start: Point, stop: Point) -> None:
    canvas.line([start, stop])


def contact(canvas: Canvas, start: Point, stop: Point, is_on: bool) -> None:
    near, far, tip = _placed([(-8, 0), (8, 0), (7, -8 * (not is_on))], start, stop)
    canvas.line([start, near, tip], [far, stop])
    canvas.dot(near, radius=2)
    canvas.dot(far, radius=2)


def ground(canvas: Canvas, x: float, y: float) -> None:
    canvas.line(
        *([(x - half, y + drop), (x + half, y + drop)] for half, drop in ((10, 0), (6, 4), (2, 8)))
    )


def dimension(canvas: Canvas, start: Point, stop: Point) -> None:
    """A line with an arrow and a tick at each end."""
    half, runs = math.dist(start, stop) / 2, [np.array([start, stop])]
    for end in (-half, half):
        back = end - math.copysign(7, end)
        runs += [
            _placed(each, start, stop)
            for each in ([(back, -3), (end, 0), (back, 3)], [(end, -6), (end, 6)])
        ]
    canvas.line(*runs, color=BLUE, width=1)


@dataclass(frozen=True)
class Cell:
    """A stretch of the signal's path. `draw` gets its left end; it reaches `up` and `down`."""

    width: float
    up: float
    down: float
    draw: Callable[[Canvas, float, float], None]


def in_rows(title: str, cells: Sequence[Cell], margin: float = 8) -> Canvas:
    """From left to right. A long path goes on in the next row, and a letter joins the two."""
    total = sum(cell.width for cell in cells)
    room, rows = total / math.ceil(total / _WIDEST), [list[Cell]()]
    for cell in cells:
        is_full = sum(each.width for each in rows[-1]) >= room
        if is_full and min(cell.width, rows[-1][-1].width) > _JOINT and cell is not cells[-1]:
            rows.append([])
        rows[-1].append(cell)
    canvas = Canvas(title, 0, 0)
    for number, row in enumerate(rows):
        x, y = margin, canvas.height + max(cell.up for cell in row)
        if number:
            canvas.text(x + 8, y + 5, chr(64 + number), color=GREY, bold=True)
            canvas.line([(x + 18, y), (x + _JOINT, y)])
            x += _JOINT
        for cell in row:
            cell.draw(canvas, x, y)
            x += cell.width
        if row is not rows[-1]:
            canvas.line([(x, y), (x + 12, y)])
            canvas.text(x + 22, y + 5, chr(65 + number), color=GREY, bold=True)
            x += _JOINT
        canvas.width, canvas.height = max(canvas.width, x + margin), y + max(c.down for c in row)
    return canvas
