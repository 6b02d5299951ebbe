"""A design's circuit, with the feeds on the left and the antenna on the right."""

from collections.abc import Mapping, Sequence
from itertools import accumulate

from synth.loads.planes import TwoPort
from synth.loads.terminals import format_end
from synth.quantities.units import format_number
from synth.report.parts import Part, parts_of
from synth.report.pictures import cells
from synth.report.pictures.canvas import LETTER, PAPER, SHADE, Canvas, arc
from synth.report.pictures.cells import DROP, SYMBOLS
from synth.report.pictures.symbols import Cell, ground, in_rows, resistor
from synth.report.view import DesignView
from synth.scoring.coupled import CoupledProblem
from synth.scoring.design import Design, wiring_of

_MARGIN, _ANTENNA = 8, 96
_LEAST_PITCH = DROP + 36  # of two rows, which leaves room for a bridge between them


def schematic(view: DesignView) -> Canvas:
    problem, sources = view.problem, {x.problem.wiring.fed[0]: x.feed for x in view.port_views}
    if isinstance(problem, CoupledProblem):
        return schematic_of(view.design, sources, problem.terminals[0].feedlines)
    return schematic_of(view.design, sources, {problem.wiring.fed[0]: problem.chain.feedline})


def schematic_of(
    design: Design, sources: Mapping[int, float | None], feedlines: Mapping[int, Sequence[TwoPort]]
) -> Canvas:
    """Both are by port. `sources` has the ohms of each that is a plain resistance."""
    wiring = wiring_of(design)
    ports = sorted({*wiring.fed, *wiring.ends, *(k for pair in wiring.bridges for k in pair)})
    rows = {port: _row(design, port, sources.get(port)) for port in ports}
    lines = {port: list(map(cells.feedline, reversed(feedlines.get(port, ())))) for port in ports}
    if wiring.is_coupled:
        return _stacked(design, rows, lines)
    (port,), legs = wiring.fed, _legs(design, wiring.fed[0])
    name = f"antenna, ports {port} and {wiring.pairs[port]}" if wiring.pairs else "antenna"
    path = [*rows[port], *(cells.with_second_leg(x) if legs else x for x in lines[port])]
    return in_rows("Schematic", [*path, cells.antenna(name, legs)])


def _legs(design: Design, port: int) -> bool:
    """Tells whether a port's network is balanced."""
    places = wiring_of(design).places(design.elements, (port,))
    return any(design.elements[place].legs for place in places)


def _row(design: Design, port: int, ohms: float | None) -> list[Cell]:
    """Returns a port's source or its end, and then its elements towards the antenna."""
    wiring = wiring_of(design)
    places = reversed(wiring.places(design.elements, (port,)))
    own = [cell for k in places for cell in cells.cells_of(design.elements[k], k + 1)]
    if port not in wiring.fed:
        end = wiring.ends.get(port)
        return [_end("its own end" if end is None else format_end(end)), *own]
    name = f"feed {port}" if wiring.is_coupled else "feed" if ohms else "source"
    return [
        cells.source(name, f"{format_number(ohms)} Ω" if ohms else "", _legs(design, port)),
        *own,
    ]


def _end(text: str) -> Cell:
    width, is_open = max(60, LETTER * len(text) + 8), text == "open"

    def draw(canvas: Canvas, x: float, y: float) -> None:
        middle = x + width / 2
        canvas.line([(x + width, y), (middle, y)])
        canvas.text(middle, y - 12, text.replace("ohm", "Ω"))
        if is_open:
            canvas.line(arc(middle, y, 3.5), fill=PAPER)
            return
        if text == "short":
            canvas.line([(middle, y), (middle, y + DROP / 2)])
        else:
            resistor(canvas, (middle, y), (middle, y + DROP / 2))
        ground(canvas, middle, y + DROP / 2)

    return Cell(width, 30, 8 if is_open else DROP / 2 + 14, draw)


def _stacked(
    design: Design, rows: Mapping[int, list[Cell]], lines: Mapping[int, list[Cell]]
) -> Canvas:
    """Draws a row for each port, then the bridges, any feed lines, and the antenna as one block."""
    wiring, canvas = wiring_of(design), Canvas("Schematic", 0, 0)
    gaps = {port: own for port in wiring.ends if (own := _across_gap(design, port))}
    bridges = [
        (pair, list(parts_of(design.elements[place], place + 1)))
        for pair in wiring.bridges
        for place in wiring.places(design.elements, pair)
    ]
    widths = [_width(parts) for _, parts in bridges]
    ladders, cables = (
        max(sum(x.width for x in own) for own in each.values()) for each in (rows, lines)
    )
    ladders = max([ladders, *(sum(map(_width, own)) for own in gaps.values())])
    *columns, cable = accumulate(widths, initial=_MARGIN + ladders + 16)
    right, heights = cable + cables, dict[int, float]()
    for port, row in rows.items():
        if port in gaps:
            heights[port] = y = canvas.height + 32
            _gap(canvas, gaps[port], right, y)
            canvas.height = y + _LEAST_PITCH - 4
            continue
        y = canvas.height + max(cell.up for cell in row + lines[port])
        y = heights[port] = max([y, *(own + _LEAST_PITCH for own in heights.values() if bridges)])
        x = _drawn(canvas, row, _MARGIN + ladders - sum(cell.width for cell in row), y)
        start = right - sum(cell.width for cell in lines[port])
        canvas.line([(x, y), (start, y)])
        _drawn(canvas, lines[port], start, y)
        if _legs(design, port):
            heights[wiring.pairs[port]] = y + 2 * DROP
            canvas.line([(x, y + 2 * DROP), (right, y + 2 * DROP)])
        canvas.height = y + max(cell.down for cell in row + lines[port])
    for (pair, parts), x in zip(bridges, columns, strict=True):
        _bridge(canvas, parts, x, *(heights[port] for port in pair))
    top, bottom = (
        min(heights.values()) - 24,
        max(y + _LEAST_PITCH * (port in gaps) for port, y in heights.items()) + 20,
    )
    canvas.box(right, top, _ANTENNA, bottom - top, SHADE)
    canvas.text(right + _ANTENNA / 2, bottom + 18, "antenna", bold=True)
    for port, y in heights.items():
        other = None if wiring.pairs.get(port) in heights else wiring.pairs.get(port)
        y += _LEAST_PITCH / 2 * (port in gaps)
        canvas.text(
            right + 8, y + 4, f"ports {port} - {other}" if other else f"port {port}", "start"
        )
    canvas.width, canvas.height = right + _ANTENNA + _MARGIN, max(canvas.height, bottom + 28)
    return canvas


def _drawn(canvas: Canvas, row: Sequence[Cell], x: float, y: float) -> float:
    """Draws cells from `x` on, and returns where they end."""
    for cell in row:
        cell.draw(canvas, x, y)
        x += cell.width
    return x


def _across_gap(design: Design, port: int) -> list[list[Part]]:
    """Returns each element's parts, if the port is a gap in a wire and they all lie across it."""
    wiring = wiring_of(design)
    own = [
        list(parts_of(design.elements[k], k + 1)) for k in wiring.places(design.elements, (port,))
    ]
    is_plain = all(parts[0].connection == "shunt" and parts[0].kind != "stub" for parts in own)
    is_free = wiring.ends[port] == "open" and all(port not in pair for pair in wiring.bridges)
    return own * (wiring.has_gaps and is_plain and is_free)


def _gap(canvas: Canvas, elements: Sequence[Sequence[Part]], right: float, y: float) -> None:
    """Draws parts between the two sides of a gap, neither of which is ground."""
    x = right
    for parts in elements:
        x -= _width(parts)
        _bridge(canvas, parts, x, y, y + _LEAST_PITCH - 4)
    canvas.line(*([(x, side), (right, side)] for side in (y, y + _LEAST_PITCH - 4)))


def _width(parts: Sequence[Part]) -> float:
    return LETTER * max(map(len, _labels(parts))) + 40


def _labels(parts: Sequence[Part]) -> list[str]:
    return [f"{part.reference} {part.label}".strip() for part in parts]


def _bridge(canvas: Canvas, parts: Sequence[Part], x: float, top: float, bottom: float) -> None:
    """A wire that crosses another port's row has no dot there, and does not join it."""
    is_switch = parts[0].kind == "switch"
    start, step = top + 16, DROP / (1 if is_switch else len(parts))
    canvas.line([(x, top), (x, start)], [(x, start + DROP), (x, bottom)])
    canvas.dot((x, top))
    canvas.dot((x, bottom))
    if is_switch:
        canvas.box(x - 8, start, 16, DROP, PAPER)
    for k, (part, label) in enumerate(zip(parts, _labels(parts), strict=True)):
        if not is_switch:
            SYMBOLS[part.kind](canvas, (x, start + k * step), (x, start + (k + 1) * step))
        canvas.text(x + 16, start + 4 + (k + 0.5) * DROP / len(parts), label, "start")
