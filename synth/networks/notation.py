"""Elements from what a user types, and from saved JSON."""

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, dataclass, fields
from typing import Any

from synth.arrays import Floats
from synth.errors import InputError, choose, flag_of
from synth.networks.baluns import STYLES, Balun
from synth.networks.baluns.sizing import sized_balun
from synth.networks.elements import (
    CONNECTIONS,
    EACH_LEG,
    ENDS,
    Capacitor,
    Element,
    Inductor,
    Line,
    Stub,
    Trap,
    part_count,
)
from synth.networks.feed_gap import GAP_WORDS, FeedGap
from synth.networks.measured import TwoPort, is_two_port_file, read_measured
from synth.networks.resistor import Resistor, Short
from synth.networks.rods import RODS, Rod, capacitor_count
from synth.networks.switch import Switch
from synth.networks.switch_notation import EXAMPLE as _SWITCH
from synth.networks.switch_notation import read_switch
from synth.networks.taper_notation import is_taper, taper_from_text
from synth.networks.tapers import Taper
from synth.networks.unun import Unun, unun_from_text
from synth.parts.cables import COAX, coax_named
from synth.parts.kits import Kit
from synth.parts.named_coils import coil_wound_as, names_winding
from synth.parts.trim import Trim, usual_trim
from synth.quantities import units

KINDS: dict[str, type[Element]] = {
    "inductor": Inductor,
    "capacitor": Capacitor,
    "trap": Trap,
    "line": Line,
    "stub": Stub,
    "taper": Taper,
    "resistor": Resistor,
    Short.kind: Short,
    "unun": Unun,
    "switch": Switch,
    "two-port": TwoPort,
    **RODS,
    "balun": Balun,  # type: ignore[type-abstract]  # its style picks the class
}

_NUMBER = rf"(?:\d+,(?=\d)|(?:\d+[ -]+)?\d+/)?{units.NUMBER}"
VALUE = rf"\d+[pnu]\d+[hf]?|[+-]?{_NUMBER}\s*[a-z\"°]*"
_TOKEN = re.compile(rf"vf\s*=?\s*{_NUMBER}|{VALUE}|[^\s,:]+")
_FILLERS = re.compile(r"\bin (parallel|series) with\b|\bend\b")
# A file's name may hold a pair of brackets of its own.
BRACKETS = re.compile(r"\[((?:[^\[\]]|\[[^\[\]]*\])*)\]")
_PAD = re.compile(r"\s*pad\s*(\d{1,3})\s*:", re.IGNORECASE)
_SIZES = {
    "width": r"(.+) wide",
    "rough_width": r"(.+) by \(9-42\)",
    "wire_spacing": r"wires (.+) apart",
    **{name: words.format("(.+)") for name, words in GAP_WORDS.items()},
}
_LETTERS = {"l": "inductor", "c": "capacitor", "r": "resistor"}
_OPEN = re.compile(r"\btune?able\b|\d[a-z]*:\d")
TRIMMED = re.compile(r"(?i)(?<![\w\[-])trimmed(?![\w.-])")
_WORDS = {"short": "short", "shorted": "short", "open": "open"}
_EXAMPLES = "'series 120nH', 'line 75ohm 0.25wl' or 'shunt stub short 50ohm 80mm'"
# Words that people try, and what to write.
_MISTAKES = {
    r"parallel|par|across": "write 'shunt' for a part from the line to ground",
    r"variable|var|adjustable|trimmer": "write 'tunable' for a part that is set for each band, or "
    "'trimmed' or a range alone for one that is set once",
    r"[lcr]\d+": "parts are numbered by their places, so leave the number out, as in 'series L'",
    rf"{_NUMBER}\s*(?:m|meg|mega|milli)ohms?": "write 1000kohm for a megohm, and 0.001ohm for a "
    "milliohm",
}
# What each kind's text may give, besides the kind.
_TAKES = {
    "inductor": ("'series L 120nH'", {"connection", "inductance"}),
    "capacitor": ("'shunt C 47pF'", {"connection", "capacitance"}),
    "resistor": ("'series R 15ohm'", {"connection", "resistance"}),
    "trap": ("'series trap 1uH 10pF'", {"connection", "inductance", "capacitance"}),
    "line": ("'line 75ohm 0.25wl'", {"z0", "length", "velocity_factor"}),
    "stub": (
        "'shunt stub short 50ohm 80mm'",
        {"connection", "end", "z0", "length", "velocity_factor"},
    ),
}
_NAMES = {"z0": "impedance", "velocity_factor": "velocity factor"}
_ROD_FILLERS = re.compile(r"\([^)]*\)|\beach side\b|\brod\b")
_ROD_EXAMPLES = "'gamma 470mm 38pF' or 'omega 300mm shunt 20pF series 50pF'"


@dataclass(frozen=True, kw_only=True)
class Context:
    """What text may leave out.

    Attributes:
        edges: Those of the bands in Hz. They size baluns and the unit `wl`.
        feed: The feed line in ohms.
        tubing: A rod's fields, other than its length and capacitors.
        span: The Hz over which a two-port's data is wanted.
        feed_gap: What the settings give a hairpin.
        kit: That whose coils may be named by their windings.
    """

    edges: Floats
    feed: float
    velocity_factor: float
    tubing: Mapping[str, Any]
    span: tuple[float, float]
    feed_gap: FeedGap | None = None
    kit: Kit | None = None

    @property
    def center(self) -> float:
        return float(self.edges.min() + self.edges.max()) / 2


def parse_element(given: object, context: Context) -> Element:
    """An element from itself, its JSON mapping or its printed form."""
    if isinstance(given, Element):
        return given
    if isinstance(given, Mapping):
        return from_mapping(given)
    if isinstance(given, os.PathLike) or is_two_port_file(given) or hasattr(given, "nports"):
        return read_measured(given, context.span)
    if not isinstance(given, str):
        raise InputError(f"{given!r} is not an element; write one like {_EXAMPLES}.")
    kind, rest = [*units.plain(given).split(maxsplit=1), "", ""][:2]
    if (kind, rest) == ("short", "circuit"):
        return Short()
    if kind == "balun":
        return sized_balun(rest, context.edges, context.feed)
    try:
        if kind in RODS:
            return _rod_from_text(kind, rest, context)
        if is_taper(given):
            return taper_from_text(given, context.center, context.velocity_factor)
        if kind == "unun":
            return unun_from_text(rest)
        if "|" in BRACKETS.sub("", given):
            return _switch_from_text(given, context)
        if _OPEN.search(units.plain(BRACKETS.sub("", given))):
            raise InputError("a value is left to be chosen; give one, or use match --circuit.")
        return from_mapping(read_fields(given, context))
    except InputError as error:
        raise InputError(f"in the element {given!r}, {error}") from None


def _switch_from_text(text: str, context: Context) -> Switch:
    found = read_switch(text)
    if "selected" not in found:
        raise InputError(
            f"the throw that is on is not named; write it like {_SWITCH[:-1]}, throw 1'."
        )
    found["throws"] = [x if x in ENDS else parse_element(x, context) for x in found["throws"]]
    return Switch(**found)


def read_fields(text: str, context: Context) -> dict[str, Any]:
    """Those that the text of a part, a line or a stub gives, which need not be all."""
    center, velocity_factor = context.center, context.velocity_factor
    text, is_trimmed = TRIMMED.subn(" ", text)
    text, is_paired = re.subn(rf"(?i)\b{EACH_LEG}\b", " ", text)
    found: dict[str, Any] = {}
    letters = set()
    remarks: dict[str, str] = {}
    for place, piece in enumerate(BRACKETS.split(text)):
        if place % 2:
            remarks[next(reversed(found), "")] = piece
            continue
        for token in _TOKEN.findall(_FILLERS.sub(" ", units.plain(piece))):
            if token in _LETTERS:
                letters.add(_LETTERS[token])
            elif re.match(r"(rg|lmr)-?\d", token):
                remarks["cable"] = token
            else:
                key, value = meaning(token)
                if key in found:
                    raise InputError(
                        f"the {_NAMES.get(key, key)} is given twice; give each element on its own, "
                        "parted from the next by ';'."
                    )
                found[key] = value
    if "kind" not in found and len(letters) == 1:
        found["kind"] = letters.pop()
    if "z0" in found and found.get("kind", "resistor") == "resistor" and "length" not in found:
        found |= {"kind": "resistor", "resistance": found.pop("z0")}
    _check_fields(found)
    is_line = found.get("kind") in ("line", "stub")
    if is_line:
        for key, value in _made_of(", ".join(remarks.values())).items():
            found.setdefault(key, value)
    elif "cable" in remarks:
        raise InputError(f"a cable makes a line or a stub; write 'line {remarks['cable']} 3m'.")
    if "value" in found:
        key = {"inductor": "inductance", "capacitor": "capacitance"}.get(found.get("kind", ""), "")
        if not key or key in found:
            value = found["value"]
            raise InputError(f"{value} could be either kind of part; write {value}H or {value}F.")
        found[key] = found.pop("value")
    if "length" in found:
        factor = units.VELOCITY_FACTOR.parse(found.setdefault("velocity_factor", velocity_factor))
        found["length"] = units.length(factor * units.SPEED_OF_LIGHT / center).parse(
            found["length"]
        )
    # A pair must be called a trap: 'series 1uH 10pF' could as well mean two parts in series.
    if "kind" not in found and ("inductance" in found) != ("capacitance" in found):
        found["kind"] = "inductor" if "inductance" in found else "capacitor"
    for key, name in () if is_line else remarks.items():
        if (found.get("kind"), key) == ("inductor", "inductance") and names_winding(name):
            coil = coil_wound_as(name, units.INDUCTANCE.parse(found[key]), context.kit)
            found |= {"parasitics": coil.parasitics, "winding": coil.winding}
            continue
        part = {"inductance": "inductor", "capacitance": "capacitor"}.get(key, "")
        found[f"{part}_parasitics" if found.get("kind") == "trap" else "parasitics"] = {
            "part": name
        }
    found |= {"legs": 2} if is_paired else {}
    return found | {"trim": _trim(found)} if is_trimmed else found


def _trim(found: Mapping[str, Any]) -> Trim:
    """Returns the usual range about the value of a part that is called trimmed."""
    is_bought = "parasitics" in found and "winding" not in found
    quantities = {"inductor": units.INDUCTANCE, "capacitor": units.CAPACITANCE}
    if (kind := found.get("kind", "")) not in quantities or is_bought:
        raise InputError("only an inductor or a capacitor with no maker's name can be trimmed.")
    if (name := "inductance" if kind == "inductor" else "capacitance") not in found:
        raise InputError(
            "a trimmed part needs its range, as in 'trimmed shunt C 5pF:60pF'; or leave the word "
            "out, and give --trim."
        )
    return usual_trim(name, quantities[kind].parse(found[name]))


def _check_fields(found: Mapping[str, Any]) -> None:
    """Refuses, in the user's words, what the kind cannot have."""
    if (kind := found.get("kind")) == "switch":
        raise InputError(f"a switch's throws are parted by |; write it like {_SWITCH}.")
    if kind not in _TAKES:
        return
    example, takes = _TAKES[kind]
    for key in (key for key in found if key not in {*takes, "kind", "value"}):
        raise InputError(
            f"the {kind} cannot have {_NAMES.get(key, key)!r}; write it like {example}."
        )
    if re.fullmatch(r"[0.,]+\s*[a-z]*", found.get("resistance", "")):
        raise InputError(
            "0 ohm is a plain link, and no part; leave it out, or give such as 0.01ohm."
        )


def _made_of(text: str) -> dict[str, Any]:
    """A line's fields, from what is printed after it in brackets."""
    found: dict[str, Any] = {}
    for piece in filter(None, map(str.strip, re.split(r",(?!\d)", units.plain(text)))):
        sizes = {key: m[1] for key, form in _SIZES.items() if (m := re.fullmatch(form, piece))}
        if not sizes:
            coax = COAX[name := coax_named(piece)]
            found |= {"cable": name.upper(), "attenuation": coax.attenuation}
            found |= {"z0": coax.z0, "velocity_factor": coax.velocity_factor}
        found |= sizes
    if feed := {name: found.pop(name) for name in GAP_WORDS if name in found}:
        if absent := [words.format("...") for name, words in GAP_WORDS.items() if name not in feed]:
            raise InputError(
                f"the feed gap lacks {', '.join(absent)}; add that, or use --feed-gap."
            )
        found["feed_gap"] = feed
    return found


def split_elements(text: str) -> list[str]:
    """The elements that are joined by `;`, which a part's name in brackets may hold too."""
    hidden = BRACKETS.sub(lambda name: "x" * len(name[0]), text)
    spans = (each.span() for each in re.finditer(r"[^;]+", hidden))
    return [piece for start, stop in spans if (piece := text[start:stop].strip())]


def element_pieces(given: object) -> list[Any]:
    """Each element of some texts or objects. A two-port's text is the name of its file."""
    own = (
        split_elements(each) if isinstance(each, str) else [each] for each in units.as_list(given)
    )
    return [
        re.sub(r"(?i)^two-port\s+", "", str(piece)) if is_two_port_file(piece) else piece
        for pieces in own
        for piece in pieces
    ]


def split_pad(given: object) -> tuple[int | None, object]:
    """From such as `pad 2: series 1nH`, the pad and the rest; from anything else, no pad."""
    found = _PAD.match(given) if isinstance(given, str) else None
    return (int(found[1]), found.string[found.end() :]) if found else (None, given)


def _rod_from_text(kind: str, text: str, context: Context) -> Element:
    found: dict[str, Any] = {}
    connection = "series"
    for token in _TOKEN.findall(_ROD_FILLERS.sub(" ", text)):
        key, value = meaning(token)
        if key == "connection":
            connection = value
            continue
        farads = f"{connection}_capacitance"
        key = {"length": "rod_length", "capacitance": farads, "value": farads}.get(key, "")
        if not key or key in found:
            raise InputError(f"{token!r} has no place; write it like {_ROD_EXAMPLES}.")
        found[key], connection = value, "series"
    if "rod_length" in found:
        wavelength = units.SPEED_OF_LIGHT / context.center
        found["rod_length"] = units.size(wavelength).parse(found["rod_length"])
    sizes = "element_diameter", "rod_diameter", "spacing"
    if absent := [flag_of(key) for key in sizes if key not in context.tubing]:
        raise InputError(f"the tubing is not known; give {' and '.join(absent)}.")
    return from_mapping({"kind": kind, "series_capacitance": None, **context.tubing, **found})


def meaning(token: str) -> tuple[str, str]:
    if token in KINDS:
        return "kind", token
    if token in CONNECTIONS:
        return "connection", token
    if token in _WORDS:
        return "end", _WORDS[token]
    if token.startswith("vf"):
        return "velocity_factor", token[2:].lstrip(" =")
    if re.fullmatch(VALUE, token):
        unit = re.sub(r"^\d+([pnu])\d+", r"\1", token)
        unit = re.sub(rf"^[+-]?{_NUMBER}\s*", "", unit)
        if unit in ("p", "n", "u"):
            return "value", token
        for key, quantity in (
            ("length", units.length(1.0)),
            ("inductance", units.INDUCTANCE),
            ("capacitance", units.CAPACITANCE),
            ("z0", units.RESISTANCE),
        ):
            if unit and unit in quantity.units:
                return key, token
    for cure in (cure for form, cure in _MISTAKES.items() if re.fullmatch(form, token)):
        cause = "could be mega or milli" if "ohm" in token else "is not a known word"
        raise InputError(f"{token!r} {cause}; {cure}.")
    raise InputError(
        f"{token!r} is neither a known word nor a value with its unit; write it like {_EXAMPLES}."
    )


def from_mapping(given: Mapping[Any, Any]) -> Element:
    """An element from its JSON."""
    values = dict(given)
    if "kind" not in values:
        raise InputError(f"the kind is missing; name one of {', '.join(KINDS)}.")
    kind = choose(values.pop("kind"), KINDS, "kind of element")
    made = KINDS[kind]
    if made is Balun:
        made = STYLES[choose(values.pop("style", ""), STYLES, "style of balun")]
    known = {field.name: field.default for field in fields(made)}
    for key in values.keys() - known.keys():
        raise InputError(f"the {kind} cannot have {key!r}; give only {', '.join(known)}.")
    if absent := [
        key for key, default in known.items() if default is MISSING and key not in values
    ]:
        raise InputError(f"the {kind} lacks its {' and '.join(absent)}; add that.")
    return made(**values)


def classify(elements: Sequence[Element], feed: float) -> tuple[str, int]:
    """A given network's family, or `mixed`, and its parts. `feed` is the feed line in ohms."""
    if elements and all(isinstance(element, Balun) for element in elements):
        return "balun", 0
    elements = [element for element in elements if not isinstance(element, Balun)]
    if elements and isinstance(rod := elements[0], Rod):
        others = classify(elements[1:], feed)[1]
        return "mixed" if elements[1:] else rod.kind, capacitor_count(rod) + others
    count = Counter("line" if isinstance(each, Taper) else each.kind for each in elements)
    lumped = count["inductor"] + count["capacitor"] + 2 * count["trap"]
    if not elements:
        return "bare", 0
    if count.keys() & {"resistor", "switch", "two-port", "unun"}:
        is_unun = count["unun"] == 1 and count.keys() <= {"unun", "capacitor"}
        return "unun" if is_unun else "mixed", sum(map(part_count, elements))
    if not (count["line"] or count["stub"]):
        return "ladder", lumped
    if lumped:
        return "mixed", lumped + count["stub"] + count["line"]
    if count["stub"]:
        return "stub", count["stub"]
    placing = isinstance(elements[0], Line) and elements[0].z0 == feed
    return "transformer", count["line"] - placing
