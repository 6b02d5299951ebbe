"""What a build must stand: its parts' tolerance, and the power."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, TypedDict

from synth.errors import InputError, choose
from synth.networks.trimming import Trimming
from synth.parts.kits import Kit
from synth.quantities import units
from synth.quantities.notation import read_settings, single
from synth.quantities.units import Value, as_list, parse_count
from synth.scoring.problem import Ratings
from synth.scoring.tolerance import Tolerance
from synth.settings.declaration import Setting, optional
from synth.settings.uses import Use
from synth.settings.values import Names, parse_names

_real = partial(Setting, group="Real parts")
_SHARE = units.ratio("tolerance", "5%", 0, 0.5)
_VOLTS = units.Quantity("voltage", {"": 1, "v": 1, "kv": 1e3}, "500V", 1e-9, 1e9)
_AMPERES = units.Quantity("current", {"": 1, "a": 1, "ma": 1e-3}, "5A", 1e-9, 1e9)
# A comma between digits is a decimal one.
_LIST = re.compile(r"(?<!\d),|,(?!\d)")
_STRESSED = (Use.STRESS,)


class ToleranceKeywords(TypedDict, total=False):
    tolerance: Annotated[
        Value | None,
        _real(
            "SHARE",
            "5% for parts; 2%,0.1pF,0.1nH for whichever is more; or "
            "inductors=2%,capacitors=5%,lines=1%.",
            usual="that of the --kit",
            uses=(Use.VARIED,),
        ),
    ]
    trim: Annotated[
        Names,
        _real(
            "NAME",
            "What you will adjust on the bench: coils, capacitors or none. May repeat.",
            choices=("coils", "capacitors", "none"),
            usual="none, but 'build' trims wound coils, rods, and an unun's or loop's capacitors",
            repeats=True,
            uses=(Use.TRIMMED,),
        ),
    ]
    builds: Annotated[
        int,
        _real(
            "N", "How many are drawn for the yield.", default=Tolerance.builds, uses=(Use.VARIED,)
        ),
    ]
    seed: Annotated[
        int,
        Setting(
            "N",
            "The same seed repeats a result, on any number of threads.",
            default=0,
            group="Search",
            uses=(Use.RANDOM_STARTS, Use.VARIED, Use.SAMPLER),
        ),
    ]


class RatingKeywords(TypedDict, total=False):
    power: Annotated[
        Value | None,
        _real(
            "WATTS",
            "For the stress on the parts.",
            implied=Ratings.power,
            per_port=True,
            uses=(Use.STRESS, Use.HEAT),
        ),
    ]
    max_voltage: Annotated[
        Value | None, _real("VOLTS", "The most on any part, at the peak.", uses=_STRESSED)
    ]
    max_current: Annotated[
        Value | None, _real("AMPERES", "The most in any part, at the peak.", uses=_STRESSED)
    ]
    max_heat: Annotated[Value | None, _real("WATTS", "The most in any part.", uses=(Use.HEAT,))]


def parse_ratings(given: RatingKeywords) -> Ratings:
    return Ratings(
        power=optional("power", units.POWER.parse, given["power"]) or Ratings.power,
        # An archive writes the default out as a plain number; "100W" is the user's own.
        knows_power=given["power"] not in (None, Ratings.power),
        voltage=optional("max_voltage", _VOLTS.parse, given["max_voltage"]) or math.inf,
        current=optional("max_current", _AMPERES.parse, given["max_current"]) or math.inf,
        heat=optional("max_heat", units.POWER.parse, given["max_heat"]) or math.inf,
    )


def parse_seed(given: ToleranceKeywords) -> int:
    return parse_count(given["seed"], "--seed", 0, 2**63 - 1)


def parse_tolerance(given: ToleranceKeywords, kit: Kit | None) -> Tolerance | None:
    """By default that of the kit's parts, if there is one."""
    found = optional("tolerance", _tolerances, given["tolerance"])
    if kit and not found:
        inductors, henries, capacitors, farads = kit.tolerances
        found = Tolerance(
            inductors=inductors, henries=henries, capacitors=capacitors, farads=farads
        )
    if not found:
        return None
    found = replace(found, trimming=parse_trimming(given, kit))
    builds = parse_count(given["builds"], "--builds", 100, 1_000_000)
    return replace(found, builds=builds, seed=parse_seed(given))


def parse_trimming(given: ToleranceKeywords, kit: Kit | None) -> Trimming:
    if not as_list(given["trim"]):
        return Trimming()
    names = parse_names(given["trim"], ("coils", "capacitors", "none"), "trim")
    if "none" in names and len(set(names)) > 1:
        raise InputError("--trim none rules out the others; give it alone, or leave it out.")
    if "coils" in names and kit and not kit.is_wound:
        raise InputError(
            f"the chip inductors of the {kit.name} --kit cannot be adjusted; leave --trim coils "
            "out, or give --kit air."
        )
    return Trimming(
        coils="coils" in names,
        capacitors="capacitors" in names,
        feeds="none" not in names,
        is_barred="none" in names,
    )


def _tolerances(given: object) -> Tolerance:
    """From such as `5%,0.1pF`, which is for parts alone, or `inductors=2%,0.1nH,lines=1%`."""
    if "=" not in str(given):
        words = _LIST.split(units.plain(given)) if isinstance(given, str) else [given]
        share, henries, farads = _amounts(words, "hf")
        return Tolerance(
            inductors=share, capacitors=share, resistors=share, henries=henries, farads=farads
        )
    keys = "inductors", "capacitors", "resistors", "lines", "distribution"
    texts = read_settings(units.plain(str(given)), keys, "inductors=2%,capacitors=5%,0.1pF")
    values = {key: _LIST.split(",".join(each)) for key, each in texts.items()}
    shape = single("distribution", values.get("distribution", ["uniform"]))
    inductors, henries, _ = _amounts(values.get("inductors", []), "h")
    capacitors, _, farads = _amounts(values.get("capacitors", []), "f")
    return Tolerance(
        inductors=inductors,
        henries=henries,
        capacitors=capacitors,
        farads=farads,
        resistors=_amounts(values.get("resistors", []), "")[0],
        lines=_amounts(values.get("lines", []), "")[0],
        is_normal=choose(shape, ("uniform", "normal"), "distribution") == "normal",
    )


def _amounts(words: Sequence[object], letters: str) -> tuple[float, float, float]:
    """A share, henries and farads. `letters` are those of the units that are allowed."""
    kinds = {"": _SHARE, "h": units.INDUCTANCE, "f": units.CAPACITANCE}
    found: dict[str, float] = {}
    for word in words:
        letter = next((each for each in letters if str(word).strip().endswith(each)), "")
        if letter in found:
            raise InputError(f"{word} is a second tolerance of its kind; give one, like 2%,0.1pF.")
        found[letter] = kinds[letter].parse(word)
    return found.get("", 0.0), found.get("h", 0.0), found.get("f", 0.0)
