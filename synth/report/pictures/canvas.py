"""A picture as plain marks, and its SVG. Units are pixels, with y running down.

A report holds hundreds of pictures, so they must be small and quick to make. Matplotlib draws the
same marks for a PNG.
"""

import html
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Floats

INK, GREY, FAINT, PAPER = "#1c2530", "#76828f", "#dde2e8", "#fff"
BLUE, RED, GREEN, SHADE, METAL = "#0b62c4", "#c2371f", "#13794a", "#e9f2fc", "#f0d3a6"
EARLIER = "#c9b3e0"
SERIES = BLUE, "#d9730d", GREEN, "#a33fa8", "#0f93a8", RED, "#7a6210", INK
# A generous width of one character, for the usual sans-serif fonts at 13 pixels.
LETTER = 7.8
_STRAIGHT = 0.12  # pixels by which a point may be moved to save it


@dataclass(frozen=True)
class Stroke:
    """Lines through each of the `runs` of points. With a `row`, a click on it shows that design."""

    runs: tuple[Floats, ...]
    color: str | None
    width: float
    fill: str | None
    dashed: bool
    row: int | None = None
    tip: str = ""


@dataclass(frozen=True)
class Label:
    """`y` is its baseline. If it is `turned`, it reads upward."""

    x: float
    y: float
    text: str
    anchor: str
    color: str
    size: int
    bold: bool
    turned: bool


def escaped(text: object) -> str:
    """For HTML and XML, which also refuses control characters."""
    if str(text).isprintable():
        return html.escape(str(text))
    shown = "".join(
        c if c.isprintable() or c.isspace() > (c < " ") else "\ufffd" for c in str(text)
    )
    return html.escape(shown)


def arc(x: float, y: float, radius: float, start: float = 0, stop: float = 360) -> Floats:
    """Points on a circle, between angles in degrees that run anticlockwise."""
    count = int(abs(stop - start) / 360 * (10 + 7 * radius**0.5)) + 2
    angle = np.radians(np.linspace(start, stop, count))
    return np.column_stack((x + radius * np.cos(angle), y - radius * np.sin(angle)))


@dataclass
class Canvas:
    """A `backdrop` lies under the marks. Many pictures share it, so a page holds it once."""

    title: str
    width: float
    height: float
    marks: list[Stroke | Label] = field(default_factory=list)
    backdrop: "Canvas | None" = None

    def line(
        self,
        *runs: ArrayLike,
        color: str | None = INK,
        width: float = 1.6,
        fill: str | None = None,
        dashed: bool = False,
        row: int | None = None,
        tip: str = "",
    ) -> None:
        points = tuple(np.asarray(run, dtype=np.float64) for run in runs)
        if points:
            self.marks.append(Stroke(points, color, width, fill, dashed, row, tip))

    def box(
        self, x: float, y: float, width: float, height: float, fill: str, color: str | None = INK
    ) -> None:
        corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)]
        self.line(corners, color=color, fill=fill, width=1.3)

    def dot(self, place: ArrayLike, color: str = INK, radius: float = 2.6) -> None:
        self.line(np.add(place, [(0, 0), (0.1, 0)]), color=color, width=2 * radius)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        anchor: str = "middle",
        color: str = INK,
        size: int = 13,
        bold: bool = False,
        turned: bool = False,
    ) -> None:
        if text:
            self.marks.append(Label(x, y, text, anchor, color, size, bold, turned))

    def group(self) -> str:
        """Its marks as an SVG group, whose id is its title."""
        return f'<g id="{self.title}">{_marks(self.marks)}</g>'

    def svg(self, in_page: bool = False) -> str:
        """`in_page`: whether the backdrop's group is in the page already."""
        width, height = round(self.width), round(self.height)
        head = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
            f'width="{width}" height="{height}" aria-label="{escaped(self.title)}" '
            f'font-family="Helvetica,Arial,sans-serif" font-size="12" text-anchor="middle" '
            f'fill="{INK}" stroke-linecap="round" stroke-linejoin="round">'
            f'<rect width="100%" height="100%" fill="{PAPER}"/>'
        )
        if self.backdrop:
            head += f'<use href="#{self.backdrop.title}"/>' if in_page else self.backdrop.group()
        return f"{head}{_marks(self.marks)}</svg>"


def _marks(marks: list[Stroke | Label]) -> str:
    return "".join(_path(each) if isinstance(each, Stroke) else _text(each) for each in marks)


def _thinned(points: Floats) -> Floats:
    """Without the points that lie on the line between their neighbours."""
    for _ in range(3 * (len(points) > 12)):
        before, here, after = points[:-2:2], points[1:-1:2], points[2::2]
        chord, step = after - before, here - before
        size = np.hypot(*chord.T)
        aside = np.abs(chord[:, 0] * step[:, 1] - chord[:, 1] * step[:, 0])
        along = (chord * step).sum(axis=1)
        idle = (aside <= _STRAIGHT * size) & (along > 0) & (along < size**2)
        if not idle.any():
            break
        points = np.delete(points, 1 + 2 * np.flatnonzero(idle), axis=0)
    return points


def _path(stroke: Stroke) -> str:
    moves = []
    for run in stroke.runs:
        # Most runs have two points, for which plain numbers are far quicker than arrays.
        tenths = (10 * _thinned(run)).round().ravel().tolist()
        steps = zip(tenths, (0, 0, *tenths), strict=False)
        x, y, *rest = [f"{(value - before) / 10 + 0:g}" for value, before in steps]
        moves.append(f"M{x} {y}l{' '.join(rest) or '0 0'}".replace(" -", "-"))
    text = f'<path d="{"".join(moves)}" fill="{stroke.fill or "none"}"'
    text += f' stroke="{stroke.color}" stroke-width="{stroke.width:g}"' * bool(stroke.color)
    text += ' stroke-dasharray="5 5"' * stroke.dashed
    if stroke.row is None:
        return text + "/>"
    return (
        f'{text} class="point" data-row="{stroke.row}"><title>{escaped(stroke.tip)}</title></path>'
    )


def _text(label: Label) -> str:
    x, y = round(label.x), round(label.y)
    text = f'<text x="{x}" y="{y}"'
    text += f' text-anchor="{label.anchor}"' * (label.anchor != "middle")
    text += f' fill="{label.color}"' * (label.color != INK)
    text += f' font-size="{label.size}"' * (label.size != 12)
    text += ' font-weight="bold"' * label.bold
    text += f' transform="rotate(-90 {x} {y})"' * label.turned
    return f"{text}>{escaped(label.text)}</text>"
