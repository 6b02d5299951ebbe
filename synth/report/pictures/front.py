"""A study's designs as points, one objective against another."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np

from synth.archive.rows import Row
from synth.arrays import Floats
from synth.report.listing import column, has_antenna_heat
from synth.report.pictures.axes import Axes, Key, Scale, even_scale, legend, vswr_scale
from synth.report.pictures.canvas import GREEN, LETTER, PAPER, SERIES, Canvas, arc
from synth.scoring.design import BUILT, ISOLATION, RADIATED, port_column

# Each objective's title, its column, and what that is multiplied by. The rest are reflections.
_EVEN = {
    "bandwidth": ("bandwidth, %", "fractional_bandwidth", 100),
    "parts": ("parts", "parts", 1),
    "case": ("case", "case", 1),
    "length": ("length, mm", "total_length", 1000),
    "loss": ("worst loss, dB", "worst_efficiency_db", -1),
    "built": ("loss in 95 % of builds, dB", BUILT, 1),
    "radiated": ("worst loss to radiation, dB", RADIATED, -1),
    "isolation": ("least isolation, dB", ISOLATION, 1),
    "yield": ("yield, %", "yield_share", 100),
    "sensitivity": ("sensitivity, S11 for 1 %", "sensitivity", 1),
}
# A marker's corners, and the angle of the first in degrees.
_SHAPES = (0, 0), (4, 45), (3, 90), (4, 0), (3, 270), (5, 90), (6, 0)


def _values(name: str, rows: Sequence[Row]) -> tuple[Floats, Scale]:
    port = name.removeprefix("port")
    is_band = name.removeprefix("band").isdigit()
    if is_band or name in ("reflection", "vswr"):
        sizes = np.array([row[f"{name if is_band else 'worst'}_reflection"] or 0 for row in rows])
        return sizes, vswr_scale(f"VSWR in {name}" if is_band else "worst VSWR", 1.08 * sizes.max())
    title, key, factor = _EVEN.get(name, (name, name, 1))
    if port.isdigit():
        title, key, factor = f"loss at port {port}, dB", port_column(int(port)), -1
    values = factor * np.array([row.get(key) or 0 for row in rows], dtype=np.float64)
    if name in ("parts", "case"):
        return values, even_scale(title, values.min() - 0.5, values.max() + 0.5, whole=True)
    margin = 0.06 * (np.ptp(values) or abs(values[0]) or 1)
    low = 0 if 0 <= values.min() < 0.4 * values.max() else values.min() - margin
    return values, even_scale(title, low, values.max() + margin)


def _marker(shape: int, x: float, y: float, radius: float = 5) -> Floats:
    corners, first = _SHAPES[shape % len(_SHAPES)]
    if not corners:
        return arc(x, y, radius)
    angle = np.radians(first + np.linspace(0, 360, corners + 1))
    return np.column_stack((x + 1.26 * radius * np.cos(angle), y - 1.26 * radius * np.sin(angle)))


def fronts(
    rows: Mapping[int, Row], objectives: Sequence[str], limits: Mapping[int, float]
) -> Iterator[Canvas]:
    """The first objective against each other one. Colours are part counts, and shapes families.

    `limits` has the physical limit of some rows, by the same keys.
    """
    names = [name for name in objectives if name != "parts"]
    if "loss" in names and "radiated" not in names and any(map(has_antenna_heat, rows.values())):
        names.append("radiated")
    is_swept = len({row["case"] for row in rows.values()}) > 1
    if len(set(objectives) - {"parts"}) == 1:
        names.insert(0, "case" if is_swept else "parts")
    for name in names[1:]:
        is_bound = names[0] == "bandwidth" and name in ("reflection", "vswr") and not is_swept
        yield _front(rows, names[0], name, limits if is_bound else {})


def _front(
    keyed: Mapping[int, Row], first: str, second: str, limits: Mapping[int, float]
) -> Canvas:
    keys, rows = list(keyed), list(keyed.values())
    (x, across), (y, up) = _values(first, rows), _values(second, rows)
    canvas = Canvas(f"{up.title} against {across.title}", 480, 400)
    counts, families = (sorted({row[name] for row in rows}) for name in ("parts", "family"))
    colors = {count: SERIES[k % len(SERIES)] for k, count in enumerate(counts)}
    named: list[Key] = [(f"{n} part{'s' * (n != 1)}", colors[n], False) for n in counts]
    top = legend(
        canvas, named * (first != "parts") + [("limit", GREEN, True)] * bool(limits), 58, 16
    )
    left = 64.0
    for shape, family in enumerate(families):
        if left + LETTER * len(family) > canvas.width:
            left, top = 64, top + 18
        canvas.line(_marker(shape, left, top + 4), fill=PAPER, width=1.2)
        canvas.text(left + 12, top + 8, family, "start", size=12)
        left += 38 + 0.85 * LETTER * len(family)
    axes = Axes(canvas, [across], up, top + 22)
    axes.frame()
    if bound := sorted({(x[keys.index(key)], size) for key, size in limits.items()}):
        axes.curve(np.array(bound)[:, 0], np.array(bound)[:, 1], GREEN, 1.6, True)
    order = sorted(range(len(rows)), key=lambda k: (rows[k]["case"], rows[k]["parts"], x[k]))
    for (_, count), group in groupby(order, lambda k: (rows[k]["case"], rows[k]["parts"])):
        if len(own := list(group)) > 1 and first not in ("parts", "case"):
            axes.curve(x[own], y[own], colors[count], 1)
    # More parts make a larger point behind the rest, so that both of two equals can be seen.
    for k in sorted(range(len(rows)), key=lambda k: (-rows[k]["parts"], -k)):
        row, shown = (
            rows[k],
            [name for name in ("family", "parts", first, second) if name != "case"],
        )
        tip = ", ".join(f"{title} {cell(row)}" for title, cell in map(column, dict.fromkeys(shown)))
        points = _marker(
            families.index(row["family"]),
            axes.x(x[k]),
            axes.y(y[k]),
            4.6 + 3 * counts.index(row["parts"]) / len(counts),
        )
        number = keys[k] + 1
        canvas.line(
            points,
            color=PAPER,
            width=1,
            fill=colors[row["parts"]],
            row=number,
            tip=f"{number}: {tip}",
        )
    return canvas
