"""Quantities as people type and read them. Python numbers are SI; text needs its unit."""

import cmath
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from numbers import Integral, Real

import numpy as np

from synth.errors import InputError

SPEED_OF_LIGHT = 299_792_458.0  # m/s
WAVE_IMPEDANCE = 376.730313  # ohms, of free space
REFERENCE = 50.0  # the ohms against which a typed reflection is taken

NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_WITH_UNIT = re.compile(rf"([+-]?{NUMBER})\s*([^\d\s.,:+/-]*)")
# As on parts, 4n7; and as on tubing, 1/2in or 1 1/2in.
_CODED = re.compile(r"(\d+)([fpnumkr])(\d+)\s*([a-z]*)")
_FRACTION = re.compile(r"(?:(\d{1,9})[ -]+)?(\d{1,9})/([1-9]\d{0,8})(\s*\D*)")
_VULGAR = re.compile(
    "[\N{VULGAR FRACTION ONE QUARTER}-\N{VULGAR FRACTION THREE QUARTERS}\u2150-\u215e]"
)
_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(,\d{3})+(?![\d.,])")
_IMPEDANCE = re.compile(
    rf"(?P<r>[+-]?{NUMBER})?"
    rf"(?:(?P<sign>[+-]|^)(?:[ij]\*?(?P<after>{NUMBER})|(?P<before>{NUMBER})[ij]))?(?:ohms?)?"
)
_GAUGE = re.compile(r"(?:#|awg[ -]?#?)\s*([\d./]+)(?:\s*awg)?|([\d./]+)[ -]*awg")
_POLAR = re.compile(
    rf"(?P<size>[+-]?{NUMBER})\s*[@\N{{ANGLE}}]\s*(?P<angle>[+-]?{NUMBER})\s*(?P<unit>[a-z°]*)"
)
_DEGREES = "deg", "degree", "degrees", "°"
_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_LARGER = {"nH": ("uH", "mH"), "pF": ("nF", "uF"), "mm": ("m",)}
_SPELLINGS = str.maketrans(
    {
        "\N{GREEK SMALL LETTER MU}": "u",
        "\N{GREEK SMALL LETTER OMEGA}": "ohm",
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{EM DASH}": "-",
        "\N{FRACTION SLASH}": "/",
        "\N{GREEK SMALL LETTER LAMDA}": "wl",
    }
)

Value = str | float
Range = str | float | Sequence[Value]


def plain(text: str) -> str:
    """Lower-case text with typographic signs spelt in ASCII."""
    # The space keeps 1½ from becoming 11/2.
    text = unicodedata.normalize("NFKC", _VULGAR.sub(r" \g<0>", text))
    return text.lower().translate(_SPELLINGS).strip()


def with_points(text: str) -> str:
    """With decimal commas as points. One that could as well group thousands is refused."""
    if found := _THOUSANDS.search(text):
        digits = found[0]
        raise InputError(
            f"the comma in {digits} could mark decimals or thousands; write "
            f"{digits.replace(',', '.', 1).replace(',', '')} or {digits.replace(',', '')}."
        )
    return re.sub(r"(?<=\d),(?=\d)", ".", text)


def _spelt_out(text: str) -> str:
    """A value as a decimal number and its unit."""
    if found := _CODED.fullmatch(text):
        return f"{found[1]}.{found[3]}{found[2].replace('r', '')}{found[4]}"
    if found := _FRACTION.fullmatch(text):
        return f"{int(found[1] or 0) + int(found[2]) / int(found[3])!r}{found[4]}"
    return with_points(text)


def _gauge(text: str) -> float | None:
    """Metres across a bare, solid wire, from `14awg`, `awg14` or `#14`; None for other text."""
    if not (found := _GAUGE.fullmatch(text)):
        return None
    # Thicker than 1 come 0, 00, 000 and 0000, which are also written 1/0 to 4/0.
    gauges = {str(n): n for n in range(1, 57)}
    gauges |= {name: 1 - n for n in range(1, 5) for name in ("0" * n, f"{n}/0")}
    if (word := found[1] or found[2]) not in gauges:
        raise InputError(
            f"there is no wire gauge {word}; give a whole one from 4/0 to 56, like 14AWG, or a "
            "diameter like 1.6mm."
        )
    # ASTM B258: 39 equal ratios lead from gauge 36, of 0.005 in, to 4/0, of 0.46 in.
    return float(f"{0.127e-3 * 92 ** ((36 - gauges[word]) / 39):.5g}")


def is_sequence(value: object) -> bool:
    """Whether this is a list, tuple, range or array of values, as opposed to one value."""
    return isinstance(value, list | tuple | range) or (
        isinstance(value, np.ndarray) and value.ndim > 0
    )


@dataclass(frozen=True)
class Quantity:
    """A kind of value, with its units and the span in which it is physically plausible.

    Attributes:
        levels: Units in decibels of power, each with its value at 0 dB.
        takes_gauge: Whether it may be a wire's diameter, and so be given in AWG.
        ending: What may follow its number and means nothing, as a VSWR's `:1`.
    """

    name: str
    units: Mapping[str, float]
    example: str
    least: float
    most: float
    levels: Mapping[str, float] = field(default_factory=dict)
    takes_gauge: bool = False
    ending: str = ""

    def parse(self, value: object) -> float:
        """One value in SI units."""
        if isinstance(value, float | Real) and not isinstance(value, bool):
            # A whole number can be too large for a float.
            number = math.inf if isinstance(value, int) and abs(value) > 1e300 else float(value)
        else:
            number = self._read(value)
        if not self.least <= number <= self.most:
            raise InputError(
                f"the {self.name} {value!s:.40} is out of range ({self.least:g} to "
                f"{self.most:g} in SI units); give one like {self.example}."
            )
        return number

    def _read(self, value: object) -> float:
        text = plain(value) if isinstance(value, str) and len(value) < 500 else ""
        if self.takes_gauge and (diameter := _gauge(text)):
            return diameter
        if self.ending:
            text = re.sub(r"\s*".join(("", *self.ending)) + "$", "", text)
        found = _WITH_UNIT.fullmatch(_spelt_out(text))
        if not found:
            raise InputError(f"cannot read the {self.name} {value!r}; write it as {self.example}.")
        digits, unit = found.groups()
        if unit in self.units:
            # 15 digits undo the product's rounding, so that 82nH is exactly 82e-9.
            return float(f"{float(digits) * self.units[unit]:.15g}")
        if unit in self.levels:
            # The cap keeps the power from overflowing; it is far out of range all the same.
            return float(f"{10 ** min(float(digits) / 10, 300) * self.levels[unit]:.15g}")
        if not unit and float(digits) == 0:
            return 0.0
        cause = f"has the unknown unit '{unit}'" if unit else "has no unit"
        raise InputError(f"the {self.name} {value!r} {cause}; write it as {self.example}.")

    def parse_range(self, value: object) -> tuple[float, float]:
        """`LOW:HIGH` or a pair, in SI units. One value is a range with no width."""
        ends = value.split(":") if isinstance(value, str) else as_list(value)
        if not 1 <= len(ends) <= 2:
            raise InputError(f"cannot read the {self.name} range {value!r}; write it as LOW:HIGH.")
        low, high = self.parse(ends[0]), self.parse(ends[-1])
        if low > high:
            raise InputError(
                f"the {self.name} range {value} is reversed; give the lower end first."
            )
        return low, high


def _prefixed(unit: str) -> dict[str, float]:
    """On a part, the prefix often stands alone: 47p."""
    return {p: _PREFIXES[p] for p in "unp"} | {p + unit: s for p, s in _PREFIXES.items()}


FREQUENCY = Quantity(
    "frequency", {"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}, "14.2MHz", 1e-6, 1e15
)
INDUCTANCE = Quantity("inductance", _prefixed("h"), "82nH", 1e-21, 1e12)
CAPACITANCE = Quantity("capacitance", _prefixed("f"), "47pF", 1e-24, 1e12)
RESISTANCE = Quantity(
    "impedance", {"": 1, "ohm": 1, "ohms": 1, "k": 1e3, "kohm": 1e3}, "50", 1e-6, 1e9
)
POWER = Quantity(
    "power",
    {"": 1, "w": 1, "mw": 1e-3, "kw": 1e3},
    "100W or 14dBm",
    1e-12,
    1e9,
    levels={"dbm": 1e-3, "dbw": 1},
)
DECIBELS = Quantity("loss", {"": 1, "db": 1}, "0.5dB", 0, 1000)
VELOCITY_FACTOR = Quantity("velocity factor", {"": 1, "%": 0.01}, "0.66", 0.01, 1)
_LENGTH = Quantity(
    "length",
    {"m": 1, "cm": 0.01, "mm": 1e-3, "um": 1e-6, "mil": 25.4e-6}
    | dict.fromkeys(("in", "inch", "inches", '"'), 0.0254)
    | dict.fromkeys(("ft", "feet", "'"), 0.3048),
    "120mm, 4.7in or 0.25wl",
    0,
    1e15,
)


def length(wavelength: float | None = None) -> Quantity:
    """Lengths in metres; `wl` and `deg` are units too where the `wavelength` in metres is known."""
    if not wavelength:
        return _LENGTH
    electrical = {"wl": wavelength} | dict.fromkeys(_DEGREES, wavelength / 360)
    return replace(_LENGTH, units={**_LENGTH.units, **electrical})


def size(wavelength: float | None = None) -> Quantity:
    """As `length`, for a piece of metal, which cannot be of no size, and may be a wire."""
    return replace(length(wavelength), least=1e-7, most=1e6, takes_gauge=True)


def ratio(name: str, example: str, least: float, most: float) -> Quantity:
    """A quantity with no unit."""
    return Quantity(name, {"": 1, "%": 0.01}, example, least, most)


VSWR = replace(ratio("VSWR goal", "1.5", 1 + 1e-9, 1e6), ending=":1")


def as_list(value: object) -> list[object]:
    """The items of a sequence, one value as a list of one, and None as an empty list."""
    if value is None:
        return []
    return list(value) if is_sequence(value) else [value]  # type: ignore[call-overload]


def parse_count(value: object, name: str, least: int, most: float = math.inf) -> int:
    """A whole number from `least` to `most`; a file may write 4 as 4.0 or "4"."""
    if isinstance(value, float | str) and re.fullmatch(r"[0-9]{1,19}(\.0)?", str(value)):
        value = int(str(value).removesuffix(".0"))
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    span = f"from {least} to {most}" if most < math.inf else f"of {least} or more"
    raise InputError(f"{name} cannot be {value!r}; give a whole number {span}.")


def parse_stock(
    quantity: Quantity, given: object, most: int, what: str
) -> tuple[tuple[float, float], ...]:
    """`20:150` or a tuple of two is one range; `50,75,93` or a list gives ranges of no width."""
    if (isinstance(given, str) and ":" in given) or (isinstance(given, tuple) and len(given) == 2):
        return (quantity.parse_range(given),)
    # Where each item needs its unit, a comma between digits is a decimal one.
    comma = "," if "" in quantity.units else r"(?<!\d),|,(?!\d)"
    if quantity.takes_gauge and isinstance(given, str):  # but a gauge has no decimals
        given = re.sub(r"(?i)((?:#|awg)[ -]?\d+),", r"\1, ", given)
    items = re.split(comma, given) if isinstance(given, str) else as_list(given)
    values = sorted({quantity.parse(item) for item in items})
    if len(values) > most:
        raise InputError(f"that is over {most} {what}; give fewer, or a range as LOW:HIGH.")
    return tuple((value, value) for value in values)


def read_reflection(text: str) -> complex | None:
    """From `0.72@-116deg`; None for text of another form. One that takes no power is refused."""
    words = plain(text)
    if not (found := _POLAR.fullmatch(re.sub(r"(?<=\d),(?=\d)", ".", words))):
        return None
    radians = {"rad": 1.0} | dict.fromkeys(_DEGREES, math.pi / 180)
    size, angle = float(found["size"]), float(found["angle"])
    if found["unit"] not in radians or not math.isfinite(angle):
        raise InputError(f"cannot read the angle of {words!r}; write it as 0.72@-116deg.")
    if not 0 <= size < 1:
        raise InputError(
            f"the reflection {words!r} has a magnitude of {size:g}, and a load that takes power "
            "has from 0 to under 1; give a ratio like 0.72@-116deg, or ohms like 70+37j."
        )
    value = cmath.rect(size, angle * radians[found["unit"]])
    # Rounding would leave a trace of reactance at 180 degrees.
    return complex(value.real, round(value.imag, 14))


def read_impedance(text: str) -> complex | None:
    """Ohms from what `read_ohms` takes, or from a reflection; None if the text is neither."""
    with suppress(InputError):  # it may yet be a file's name
        if (reflection := read_reflection(text)) is not None:
            return REFERENCE * (1 + reflection) / (1 - reflection)
    return read_ohms(text)


def read_ohms(text: str) -> complex | None:
    """Ohms from `100`, `70+37j` or `70-j37`; None if the text is not an impedance."""
    compact = re.sub(r"(?<![\d.])\s+|\s+(?![\d.])", "", plain(text))
    # With no j and no unit, 50,25 could be R and X.
    if re.fullmatch(r"[-+\d,.eij*]*(\d[ij]|[ij][\d,.*]+|ohms?)(ohms?)?", compact):
        compact = with_points(compact)
    found = _IMPEDANCE.fullmatch(compact[1:-1] if compact[:1] + compact[-1:] == "()" else compact)
    if not found or not (found["r"] or found["after"] or found["before"]):
        return None
    reactance = (found["sign"] or "") + (found["after"] or found["before"] or "0")
    value = complex(float(found["r"] or 0), float(reactance))
    return value if cmath.isfinite(value) else None


def format_number(value: float, digits: int = 5) -> str:
    """Significant digits with no exponent, never rounding left of the point."""
    if value == 0:
        return "0"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def frequency_unit(frequency: float) -> tuple[str, float]:
    """The unit that suits a frequency in Hz, and its size."""
    scales = (("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3))
    return next(((unit, size) for unit, size in scales if frequency >= size), ("Hz", 1.0))


def format_band(low: float, high: float, digits: int = 9) -> str:
    """Such as `3.5-4 MHz`, or `28 MHz` where the edges are equal."""
    unit, scale = frequency_unit(low or high)
    edges = dict.fromkeys(format_number(edge / scale, digits) for edge in (low, high))
    return f"{'-'.join(edges)} {unit}"


def format_frequency(frequency: float, digits: int = 9) -> str:
    """Such as `14.2 MHz`."""
    return format_band(frequency, frequency, digits)


def format_fitted(value: float, unit: str, digits: int = 5) -> str:
    """A value in `nH`, `pF` or `mm` goes to a larger unit where that fits: `1.6823 uH`."""
    for larger in _LARGER.get(unit, ()):
        # RF capacitors are sold as 1000 pF and 4700 pF.
        if abs(float(format_number(value, digits))) < (10_000 if unit == "pF" else 1000):
            break
        value, unit = value / 1000, larger
    return f"{format_number(value, digits)} {unit}"


def format_length(metres: float) -> str:
    """Such as `120.5 mm`."""
    return f"{format_number(metres * 1e3)} mm"


def format_both_lengths(metres: float) -> str:
    """Such as `120.5 mm (4.744 in)`."""
    return f"{format_length(metres)} ({format_number(metres / 0.0254, 4)} in)"


def format_feet(metres: float) -> str:
    """Such as `12 ft 4.5 in`, or under a foot `0.375 in`."""
    feet, inches = divmod(round(metres / 0.0254, 1), 12)
    if not feet:
        return f"{format_number(metres / 0.0254, 3)} in"
    return f"{feet:.0f} ft {round(inches, 1):g} in"


def format_impedance(impedance: complex, digits: int = 5) -> str:
    """Such as `70+j37 ohm`. A part that is only what rounding left of zero counts as that."""
    least = 1e-9 * abs(impedance) if math.isfinite(abs(impedance)) else 0.0
    text = format_number(0.0 if abs(impedance.real) < least else impedance.real, digits)
    if impedance.imag and not abs(impedance.imag) < least:
        sign = "+" if impedance.imag > 0 else "-"
        text += f"{sign}j{format_number(abs(impedance.imag), digits)}"
    return f"{text} ohm"
