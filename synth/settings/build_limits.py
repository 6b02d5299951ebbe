"""What may be built: the parts' values, and the lines' impedances and lengths."""

from functools import partial
from typing import Annotated, TypedDict

from synth.errors import InputError, choose, for_flag
from synth.families.family import BuildLimits, describe_lines
from synth.families.requirements import REQUIREMENTS, check_requirements
from synth.families.slots import Bounds
from synth.networks.board import parse_pads
from synth.networks.elements import CONNECTIONS, ENDS, Connection
from synth.networks.materials import Materials
from synth.networks.media import Microstrip
from synth.parts.series import SERIES
from synth.quantities import units
from synth.quantities.units import Range, Value, as_list
from synth.settings.declaration import Setting, optional
from synth.settings.uses import Use
from synth.settings.values import Names, parse_names

_may = partial(Setting, group="What may be built")
_MOST_CABLES, _MOST_VALUES = 16, 1000
# In wavelengths. Longer lines have too many optima to search.
_LONGEST = 20
_LADDER, _STUBS = (Use.LADDER,), (Use.STUB,)


class ValueKeywords(TypedDict, total=False):
    inductors: Annotated[
        Range | None,
        _may(
            "VALUES",
            "A range, 1nH:82nH, or those at hand, 10nH,22nH,47nH.",
            per_port=True,
            uses=(Use.LADDER, Use.FREE_INDUCTOR),
        ),
    ]
    capacitors: Annotated[
        Range | None,
        _may(
            "VALUES",
            "A range, 1pF:82pF, or those at hand.",
            per_port=True,
            uses=(Use.LADDER, Use.ROD_CAPACITOR, Use.FREE_CAPACITOR),
        ),
    ]
    series: Annotated[
        str | None,
        _may(
            "NAME",
            "Standard values only: E6, E12, E24, E48 or E96.",
            choices=tuple(map(str.upper, SERIES)),
            uses=(Use.UNLISTED_VALUES,),
        ),
    ]
    pads: Annotated[
        Names,
        _may(
            "LAYOUT",
            "A board's fixed places: pi, tee, or such as shunt,series.",
            choices=("pi", "tee", "shunt,series", "series,shunt"),
            per_port=True,
        ),
    ]
    require: Annotated[
        Names,
        _may(
            "NAME",
            f"Only such ladders: {', '.join(REQUIREMENTS)}. May repeat.",
            choices=REQUIREMENTS,
            repeats=True,
            per_port=True,
        ),
    ]
    traps: Annotated[
        bool, _may(None, "Whether ladders may have traps.", default=True, usual="yes", uses=_LADDER)
    ]
    section_length: Annotated[
        Range | None,
        _may(
            "LENGTH",
            "Each section's, such as 0.25wl or 10mm:80mm.",
            usual="0:0.5wl",
            uses=(Use.TRANSFORMER,),
        ),
    ]
    stub_length: Annotated[
        Range | None,
        _may(
            "LENGTH",
            "Fixed or a range.",
            usual="0:0.5wl",
            uses=(Use.STUB, Use.WIRE_HAIRPIN, Use.LINE_HAIRPIN),
        ),
    ]


class LineKeywords(TypedDict, total=False):
    line_z0: Annotated[
        Range | None,
        _may(
            "OHMS",
            "A range, 20:150, or the cables at hand, 50,75,93.",
            holds="stock",
            uses=(Use.TRANSFORMER, Use.STUB, Use.LINE_HAIRPIN, Use.FREE_LINE),
        ),
    ]
    stub_offset: Annotated[
        Range | None, _may("LENGTH", "From the load to the first stub.", uses=_STUBS)
    ]
    stub_spacing: Annotated[
        Range | None, _may("LENGTH", "From each stub to the next.", uses=(Use.STUB_PAIR,))
    ]
    stub_connection: Annotated[
        Names,
        _may(
            "NAME",
            "shunt or series.",
            choices=CONNECTIONS,
            usual="both; shunt in microstrip and in 'build'",
            repeats=True,
            uses=_STUBS,
        ),
    ]
    stub_end: Annotated[
        Names,
        _may(
            "NAME",
            "short or open.",
            choices=ENDS,
            usual="both",
            repeats=True,
            uses=(Use.STUB, Use.FREE_STUB),
        ),
    ]


class SpeedKeyword(TypedDict, total=False):
    velocity_factor: Annotated[
        Value, _may("VF", "Of lines and stubs, such as 0.66.", default=1.0, uses=(Use.CABLE,))
    ]


class BuildLimitKeywords(ValueKeywords, LineKeywords, SpeedKeyword):
    pass


def parse_build_limits(
    given: BuildLimitKeywords, materials: Materials, center: float
) -> BuildLimits:
    """`center` is in Hz."""
    medium, speed = materials.medium, units.VELOCITY_FACTOR.parse(given["velocity_factor"])
    if medium and speed != 1:
        raise InputError("a --line has its own velocity factor; leave --velocity-factor out.")
    speed = medium.speed if medium else speed
    distance = partial(_distance, speed * units.SPEED_OF_LIGHT / center)

    def size(value: object) -> Bounds:
        if not (bounds := distance(value))[1]:
            raise InputError(f"a length of {value} leaves nothing to build; allow a longer one.")
        return bounds

    series = optional("series", lambda name: choose(name, SERIES, "series"), given["series"])
    henries = optional("inductors", partial(_values, units.INDUCTANCE), given["inductors"])
    farads = optional("capacitors", partial(_values, units.CAPACITANCE), given["capacitors"])
    listed = {
        name: own[1]
        for name, own in (("inductance", henries), ("capacitance", farads))
        if own and own[1]
    }
    if materials.library and (listed or series):
        raise InputError(
            "a --library has its own values; leave --series out, and give --inductors and "
            "--capacitors as ranges."
        )
    cables = partial(units.parse_stock, units.RESISTANCE, most=_MOST_CABLES, what="cables")
    ohms = optional("line_z0", cables, given["line_z0"])
    # Microstrip has no second conductor to break.
    usual: tuple[Connection, ...] = ("shunt",) if isinstance(medium, Microstrip) else CONNECTIONS
    connections = partial(parse_names, choices=CONNECTIONS, what="connection")
    ends = partial(parse_names, choices=ENDS, what="stub end")
    wanted = partial(parse_names, choices=REQUIREMENTS, what="requirement")
    pads = optional("pads", parse_pads, given["pads"]) or ()
    check_requirements(required := optional("require", wanted, given["require"]) or (), pads)
    return BuildLimits(
        required=required,
        inductors=henries[0] if henries else None,
        capacitors=farads[0] if farads else None,
        series=series,
        listed_values={
            name: values for name, values in listed.items() if len(values) > 1 or series
        },
        pads=pads,
        # A trap's coil would have to be trimmed to resonance, and has no winding.
        traps=bool(given["traps"]) and not (materials.kit and materials.kit.is_wound),
        materials=materials,
        velocity_factor=speed,
        line_z0=_within(medium.choices, ohms) if medium else ohms,
        section_length=optional("section_length", size, given["section_length"]),
        stub_length=optional("stub_length", size, given["stub_length"]),
        stub_offset=optional("stub_offset", distance, given["stub_offset"]),
        stub_spacing=optional("stub_spacing", distance, given["stub_spacing"]),
        stub_connection=optional("stub_connection", connections, given["stub_connection"]) or usual,
        stub_end=for_flag("stub_end", ends, given["stub_end"]),
    )


def _distance(wavelength: float, value: object) -> Bounds:
    bounds = units.length(wavelength).parse_range(value)
    if bounds[1] > _LONGEST * wavelength:
        raise InputError(
            f"the length {value} is over {_LONGEST} wavelengths; check its unit, or shorten it."
        )
    return bounds


def _values(quantity: units.Quantity, given: object) -> tuple[Bounds, tuple[float, ...]]:
    """The range, and the values if they are listed. In Python a list needs more than two."""
    if len(as_list(given)) <= 2 and (not isinstance(given, str) or ":" in given):
        return quantity.parse_range(given), ()
    values = tuple(low for low, _ in units.parse_stock(quantity, given, _MOST_VALUES, "values"))
    return (values[0], values[-1]), values


def _within(made: tuple[Bounds, ...], wanted: tuple[Bounds, ...] | None) -> tuple[Bounds, ...]:
    """The impedances that are wanted and that the medium can make."""
    both = [(max(a[0], b[0]), min(a[1], b[1])) for a in made for b in wanted or made]
    if not (found := tuple(sorted({ends for ends in both if ends[0] <= ends[1]}))):
        raise InputError(f"this --line makes {describe_lines(made)}; give --line-z0 within that.")
    return found
