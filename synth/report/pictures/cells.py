"""The cells of a schematic: a source, each element, a feed line and the antenna."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from synth.loads.planes import TwoPort
from synth.networks.baluns import Balun
from synth.networks.baluns.balun import ratio_of
from synth.networks.elements import Element, Line, Stub, Trap
from synth.networks.measured import TwoPort as Measured
from synth.networks.switch import Switch
from synth.networks.tapers import Taper
from synth.networks.unun import Unun
from synth.quantities.units import format_number
from synth.report.parts import Part, parts_of
from synth.report.pictures.branches import switch_cell, unun_cell
from synth.report.pictures.canvas import LETTER, METAL, PAPER, SHADE, Canvas, arc
from synth.report.pictures.symbols import Cell, capacitor, ground, inductor, link, resistor

DROP = 76  # from the signal's line to ground
SYMBOLS = {"inductor": inductor, "capacitor": capacitor, "resistor": resistor, "link": link}


def source(name: str, ohms: str, has_legs: bool) -> Cell:
    """Returns a source to ground, or if the network `has_legs`, between those two."""
    drop = DROP * (1 + has_legs)

    def draw(canvas: Canvas, x: float, y: float) -> None:
        middle, along = y + drop / 2, np.linspace(-1, 1, 13)
        path = [(x + 60, y), (x + 26, y), (x + 26, y + drop), *[(x + 60, y + drop)] * has_legs]
        canvas.line(path)
        canvas.line(arc(x + 26, middle, 15), fill=PAPER)
        canvas.line(np.column_stack((x + 26 + 9 * along, middle + 5 * np.sin(np.pi * along))))
        if not has_legs:
            ground(canvas, x + 26, y + drop)
        canvas.text(x + 26, y - 12, name, bold=True)
        canvas.text(x + 26, y + drop + 26, ohms)

    return Cell(60, 30, drop + 34, draw)


def feedline(line: TwoPort) -> Cell:
    texts = textwrap.wrap(line.name, 18, max_lines=3, placeholder="...")
    width = max(LETTER * max(map(len, texts), default=0) + 16, 116)

    def draw(canvas: Canvas, x: float, y: float) -> None:
        middle = x + width / 2
        canvas.line([(x, y), (middle - 44, y)], [(middle + 44, y), (x + width, y)])
        canvas.box(middle - 44, y - 8, 88, 16, METAL)
        canvas.text(middle, y - 16, "feed line", bold=True)
        for k, text in enumerate(texts):
            canvas.text(middle, y + 32 + 16 * k, text)

    return Cell(width, 52, 24 + 16 * len(texts), draw)


def with_second_leg(cell: Cell) -> Cell:
    def draw(canvas: Canvas, x: float, y: float) -> None:
        cell.draw(canvas, x, y)
        canvas.line([(x, y + 2 * DROP), (x + cell.width, y + 2 * DROP)])

    return Cell(cell.width, cell.up, max(cell.down, 2 * DROP), draw)


def antenna(name: str, has_legs: bool) -> Cell:
    texts = textwrap.wrap(name, 9)

    def on_a_mast(canvas: Canvas, x: float, y: float) -> None:
        x += 40
        canvas.line(
            [(x - 40, y), (x, y), (x, y - 42)],
            [(x, y - 22), (x - 14, y - 42), (x + 14, y - 42), (x, y - 22)],
        )
        for k, text in enumerate(texts):
            canvas.text(x, y + 22 + 16 * k, text, bold=not k)

    def between_legs(canvas: Canvas, x: float, y: float) -> None:
        canvas.line([(x, y), (x + 40, y), (x + 40, y + 2 * DROP), (x, y + 2 * DROP)])
        canvas.box(x + 6, y + DROP - 34, 68, 68, SHADE)
        for k, text in enumerate(texts):
            canvas.text(x + 40, y + DROP + 12 + 16 * k - 8 * len(texts), text, bold=not k)

    if has_legs:
        return Cell(78, 52, 2 * DROP + 8, between_legs)
    return Cell(74, 52, 14 + 16 * len(texts), on_a_mast)


def cells_of(element: Element, number: int) -> Iterator[Cell]:
    """With the source's side first."""
    parts = list(parts_of(element, number))
    if element.legs:
        yield _in_both_legs(element, parts)
        return
    if isinstance(element, Switch | Unun):
        yield (
            switch_cell(element, parts)
            if isinstance(element, Switch)
            else unun_cell(element, parts[0])
        )
        return
    for group in [parts] if isinstance(element, Trap) else ([part] for part in reversed(parts)):
        texts = [f"{part.count} x " * (part.count > 1) + part.label for part in group]
        if isinstance(element, Line | Stub):
            texts.insert(0, f"{format_number(element.z0)} Ω")
        elif isinstance(element, Taper):
            ends = " to ".join(format_number(z0, 4) for z0 in (element.z0, element.load_z0))
            texts[:0] = element.shape, f"{ends} Ω"
        elif isinstance(element, Balun):
            texts = [element.style]
        elif isinstance(element, Measured):
            texts = [textwrap.shorten(element.name, 24, placeholder=element.name[:21] + "...")]
        yield _cell(element, group, texts)


def _in_both_legs(element: Element, parts: Sequence[Part]) -> Cell:
    """A pair in shunt meets at ground, midway between the legs."""
    name, texts = " ".join(part.reference for part in parts), [part.label for part in parts]
    is_shunt = parts[0].connection == "shunt"
    width = max(LETTER * max(map(len, [name, *texts])) + 16, 76) + 30 * is_shunt

    def draw(canvas: Canvas, x: float, y: float) -> None:
        middle = x + (20 if is_shunt else width / 2)
        for leg, way in ((y, 1), (y + 2 * DROP, -1)):
            if is_shunt:
                canvas.line([(x, leg), (x + width, leg)])
                canvas.dot((middle, leg))
                ends = np.linspace(leg, leg + way * DROP, len(parts) + 1).tolist()
                for part, (start, stop) in zip(parts, pairwise(ends), strict=True):
                    SYMBOLS[part.kind](canvas, (middle, start), (middle, stop))
                for k, text in enumerate([name, *texts]):
                    top = leg + way * DROP / 2 - 8 * len(texts) + 4
                    canvas.text(middle + 16, top + 16 * k, text, "start", bold=not k)
                continue
            canvas.line([(x, leg), (middle - 28, leg)], [(middle + 28, leg), (x + width, leg)])
            canvas.text(middle, leg - _series(canvas, element, parts, middle, leg), name, bold=True)
            for k, text in enumerate(texts):
                canvas.text(middle, leg + 16 * (1 + len(parts) + k), text)
        if is_shunt:
            canvas.dot((middle, y + DROP))
            canvas.line([(middle, y + DROP), (middle + 24, y + DROP), (middle + 24, y + DROP + 4)])
            ground(canvas, middle + 24, y + DROP + 4)

    return Cell(width, 52, 2 * DROP + 12 + 32 * len(parts), draw)


def _cell(element: Element, parts: Sequence[Part], texts: Sequence[str]) -> Cell:
    is_shunt, name = parts[0].connection == "shunt", " ".join(part.reference for part in parts)
    width = max(LETTER * max(map(len, texts)) + 16, 76)
    below = DROP + 26 if is_shunt else 48 if len(parts) > 1 else 32

    def draw(canvas: Canvas, x: float, y: float) -> None:
        middle, rise = x + width / 2, 12
        if is_shunt:
            canvas.line([(x, y), (x + width, y)])
            canvas.dot((middle, y))
            _shunt(canvas, element, parts, middle, y)
        else:
            canvas.line([(x, y), (middle - 28, y)], [(middle + 28, y), (x + width, y)])
            rise = _series(canvas, element, parts, middle, y)
        canvas.text(middle, y - rise, name, bold=True)
        for k, text in enumerate(texts):
            canvas.text(middle, y + below + 16 * k, text)

    is_tall = isinstance(element, Stub) and not is_shunt
    return Cell(width, 84 if is_tall else 52, below + 16 * len(texts) - 8, draw)


def _shunt(canvas: Canvas, element: Element, parts: Sequence[Part], x: float, y: float) -> None:
    if not isinstance(element, Stub):
        step = DROP / len(parts)
        for k, part in enumerate(parts):
            SYMBOLS[part.kind](canvas, (x, y + k * step), (x, y + (k + 1) * step))
    else:
        canvas.line([(x, y), (x, y + DROP - 4 * (element.end == "open"))])
        canvas.box(x - 8, y + 14, 16, 46, METAL)
        if element.end == "open":
            canvas.line(arc(x, y + DROP - 1, 3.5), fill=PAPER)
            canvas.text(x + 8, y + DROP + 4, "open", "start", size=11)
            return
    ground(canvas, x, y + DROP)


def _series(canvas: Canvas, element: Element, parts: Sequence[Part], x: float, y: float) -> int:
    """Draws from 28 pixels before `x` to 28 after it, and gives the height of its name."""
    if parts[0].kind in SYMBOLS:
        offsets = (-15, 17) if len(parts) > 1 else (0,)
        for part, offset in zip(parts, offsets, strict=True):
            SYMBOLS[part.kind](canvas, (x - 28, y + offset), (x + 28, y + offset))
        canvas.line(*([(x + side, y + k) for k in offsets] for side in (-28, 28) if offsets[1:]))
        return 18 - offsets[0]
    if isinstance(element, Stub):
        canvas.line(*([(x + 4 * side, y), (x + side, y), (x + side, y - 46)] for side in (-7, 7)))
        if element.end == "short":
            canvas.line([(x - 7, y - 46), (x + 7, y - 46)], width=3)
        canvas.text(x, y - 52, element.end, size=11)
        return 66
    if isinstance(element, Taper):
        near, far = (11, 4) if element.z0 < element.load_z0 else (4, 11)
        corners = (-28, -near), (28, -far), (28, far), (-28, near), (-28, -near)
        canvas.line(np.add(corners, (x, y)), fill=METAL)
        return 19
    half = 8 if isinstance(element, Line) else 13
    canvas.box(
        x - 28, y - half, 56, 2 * half, PAPER if isinstance(element, Balun | Measured) else METAL
    )
    if not isinstance(element, Line):
        canvas.text(
            x,
            y + 4,
            f"{ratio_of(element)}:1" if isinstance(element, Balun) else element.kind,
            size=12,
        )
    return half + 8
