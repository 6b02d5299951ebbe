"""The dipole and the monopole, of any cross-section and with any coating."""

import cmath
import math
from dataclasses import replace
from functools import partial

from synth.antennas import formulas
from synth.antennas.mesh import Tube
from synth.antennas.modelled import Antenna, WholeAntenna
from synth.antennas.models.kind import (
    METHOD,
    Model,
    Parameter,
    Values,
    check,
    named,
    needed,
    on_axis,
    slimness_warnings,
    spokes,
)
from synth.antennas.shapes import Run, Shape, Wires
from synth.antennas.wires import Coating
from synth.arrays import Complexes, Floats
from synth.loads.load import Load

# Each cross-section, with how many sizes it takes.
_SECTIONS = {"diameter": 1, "strip": 1, "square": 1, "rectangle": 2, "ellipse": 2, "pair": 3}
_CONDUCTOR = (
    Parameter("diameter", "length", "of a round wire; or give another shape, such as strip"),
    Parameter("strip", "length", "the width of a thin one"),
    Parameter("square", "length", "its side"),
    Parameter("rectangle", "lengths", "its two sides"),
    Parameter("ellipse", "lengths", "its two whole axes"),
    Parameter("pair", "lengths", "two wires' diameters, and their spacing"),
    Parameter("conductivity", "conductivity", "copper, aluminium, brass or S/m; else perfect"),
    Parameter("coating", "length", "the diameter over a coating"),
    Parameter("permittivity", "number", "the coating's, relative", "1"),
    Parameter("loss_tangent", "number", "of that", "0"),
    Parameter("permeability", "number", "the coating's, relative", "1"),
    Parameter("magnetic_loss_tangent", "number", "of that", "0"),
    METHOD,
)


def _radius(values: Values) -> dict[str, float]:
    """The `equivalent_radius`, after Balanis's table 9.3."""
    given = [name for name in _SECTIONS if values[name] is not None]
    check(len(given) == 1, "diameter must be given, or else one other cross-section")
    name = given[0]
    sizes = values[name] if _SECTIONS[name] > 1 else [values[name]]
    check(
        len(sizes) == _SECTIONS[name] and min(sizes) > 0,
        f"{name} takes {_SECTIONS[name]} size(s) above 0",
    )
    if name == "rectangle":  # the table's 0.2 (a + b) is a third low for a square
        return {
            "equivalent_radius": formulas.rectangle_radius(*sizes),
            "table_radius": 0.2 * sum(sizes),
        }
    if name == "pair":
        check(2 * sizes[2] > sizes[0] + sizes[1], "the pair's wires touch; space them wider")
        radius = formulas.bundle([sizes[0] / 2, sizes[1] / 2], [0, sizes[2]])[2]
    else:
        radius = {"diameter": 0.5, "square": 0.59}.get(name, 0.25) * sum(sizes)
    return {"equivalent_radius": radius}


def coating_of(values: Values, radius: float, properties: dict[str, float]) -> Coating | None:
    """Adds Balanis's P and Q, (9-16) and (9-17), to the properties."""
    names = "permittivity", "loss_tangent", "permeability", "magnetic_loss_tangent"
    er, tangent, mu, magnetic = (values[name] for name in names)
    if values["coating"] is None:
        check(
            (er, tangent, mu, magnetic) == (1, 0, 1, 0),
            "the coating has no size; give its diameter as coating=",
        )
        return None
    check(
        values["coating"] > 2 * radius, "coating is the diameter over it; give more than the wire's"
    )
    check(min(er, mu) >= 1, "the coating's permittivity and permeability must be 1 or more")
    log = math.log(values["coating"] / (2 * radius))
    p, q = (1 - 1 / (er * complex(1, -tangent))) * log, (mu * complex(1, -magnetic) - 1) * log
    properties |= {"p_real": p.real, "p_imag": p.imag + 0, "q_real": q.real, "q_imag": q.imag + 0}
    return Coating(values["coating"] / 2, er, tangent, q)


def straight(length: float, radius: float, offset: float = 0.0) -> list[Run]:
    """Along z, with its gap so far above the centre."""
    half, gap = length / 2, min(4 * radius, length / 4)
    foot, below, above, tip = map(on_axis, (-half, offset - gap / 2, offset + gap / 2, half))
    return [
        Run(foot, below, radius, 5),
        Run(below, above, radius, 1, 1.0),
        Run(above, tip, radius, 5),
    ]


def _halved(length: float, radius: float, k: Floats) -> Complexes:
    return formulas.dipole(length, radius, k) / 2


def _linear(values: Values, is_monopole: bool) -> Load:
    properties = _radius(values)
    radius, length = properties["equivalent_radius"], values["length"] * (1 + is_monopole)
    name = named("monopole" if is_monopole else "dipole", values["length"])
    warnings = slimness_warnings(length, 2 * radius)
    coating, metal, radials = (
        coating_of(values, radius, properties),
        values["conductivity"],
        values.get("radials"),
    )
    load: Load
    if values["method"] == "formula":
        check(
            not (coating or metal or radials),
            "the formula is for a bare, perfect wire; use method=wire",
        )
        ohms = partial(_halved if is_monopole else formulas.dipole, length, radius)
        load = formulas.Formula(name, ohms, length, (0, 0.6))
        warnings += ("The formula is for thin wire; use method=wire.",) * (length < 200 * radius)
    elif coating or metal or radials:
        runs = _on_radials(values, radius) if radials else straight(length, radius)
        runs, is_half = (
            [replace(run, conductivity=metal) for run in runs],
            is_monopole and not radials,
        )
        load = Wires(name, Shape(tuple(runs), None, coating, 0.5 if is_half else 1, is_half))
        if (
            coating
            and cmath.sqrt(coating.permittivity * values["permeability"]).real * coating.radius
            > length / 25
        ):
            warnings += ("The coating is too thick for its model, which takes it as thin.",)
    else:
        load = WholeAntenna(name, Antenna(Tube(length, 2 * radius), monopole=is_monopole))
    if not (coating or radials):
        table = formulas.resonances(length, 2 * radius)
        if is_monopole:  # table 9.2 rounds the halves up
            natural = 75 * math.log10(length / (2 * radius))
            halves = 34, natural**2 / 34, 48, natural**2 / 48
            table |= {f"resonance_{n}_resistance": float(x) for n, x in enumerate(halves, 1)}
        properties |= table
    if is_monopole and not radials and (values["radial_length"] or values["droop"]):
        warnings += ("With no radials, radial_length and droop have no effect; give radials=.",)
    load.warnings, load.properties = warnings, properties
    return load


def _on_radials(values: Values, radius: float) -> list[Run]:
    length, count, droop = values["length"], values["radials"], values["droop"]
    check(
        2 <= count <= 120 and droop < math.radians(80),
        "give 2 to 120 radials, and a droop under 80deg",
    )
    reach, gap = values["radial_length"] or length, on_axis(min(4 * radius, length / 4))
    slimness_warnings(2 * reach, 2 * radius)
    whip = [Run(on_axis(0.0), gap, radius, 1, 1.0), Run(gap, on_axis(length), radius, 5)]
    return whip + spokes(0.0, reach, math.pi / 2 + droop, count, radius)


_VALID = (
    "Wire: 30 diameters long or more, and under 0.02 wavelengths thick. Formula: 100 diameters or "
    "more, and up to 0.6 wavelengths"
)
DIPOLE = Model(
    "dipole",
    "A centre-fed cylinder",
    "dipole:length=0.5m,diameter=2mm",
    (needed("length", "from tip to tip"), *_CONDUCTOR),
    f"{_VALID}.",
    partial(_linear, is_monopole=False),
)
MONOPOLE = Model(
    "monopole",
    "A cylinder on perfect ground, or on radials",
    "monopole:length=0.25m,diameter=2mm",
    (
        needed("length", "its height"),
        Parameter("radials", "count", "how many, in place of perfect ground"),
        Parameter("radial_length", "length", "by default that of the monopole"),
        Parameter("droop", "angle", "of the radials, below the horizontal", "0deg"),
        *_CONDUCTOR,
    ),
    f"{_VALID}, with its image.",
    partial(_linear, is_monopole=True),
)
