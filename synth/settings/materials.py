"""What parts and lines are made of, and so their loss."""

import math
import os
from functools import partial
from pathlib import Path
from typing import Annotated, TypedDict

from synth.errors import InputError, choose
from synth.networks.materials import Materials
from synth.networks.media import parse_medium
from synth.parts.cables import COAX, parse_attenuation
from synth.parts.kits import KITS, kit_named
from synth.parts.library import Library, read_library
from synth.parts.parasitics import ESR, QUALITY, Parasitics
from synth.quantities import units
from synth.quantities.units import Value
from synth.scoring.problem import Problem
from synth.settings.declaration import Setting, optional
from synth.settings.uses import Use
from synth.settings.values import Place

_real = partial(Setting, group="Real parts")
_stock = partial(Setting, group="What may be built")
_COILS, _PLATES = (Use.INDUCTOR,), (Use.CAPACITOR,)


class LossKeywords(TypedDict, total=False):
    inductor_q: Annotated[
        Value | None,
        _real("Q", "Constant, as 50; or 30@1GHz for a constant resistance.", uses=_COILS),
    ]
    capacitor_q: Annotated[Value | None, _real("Q", "As for --inductor-q.", uses=_PLATES)]
    capacitor_esr: Annotated[Value | None, _real("OHMS", "Such as 0.4.", uses=_PLATES)]
    inductor_srf: Annotated[
        Value | None,
        _real("FREQUENCY", "Self-resonance: 2GHz, or 2GHz@47nH to scale with value.", uses=_COILS),
    ]
    capacitor_srf: Annotated[
        Value | None, _real("FREQUENCY", "As for --inductor-srf.", uses=_PLATES)
    ]
    line_loss: Annotated[str | None, _real("LOSS", "Such as 4.5dB/100m@10MHz.", uses=(Use.LINE,))]


class LibraryKeyword(TypedDict, total=False):
    library: Annotated[
        Place | None,
        _stock(
            "DIR",
            "A folder of vendors' .s2p files, as the only parts.",
            holds="folder",
            uses=(Use.LADDER, Use.OPEN_PART, Use.VENDOR_PART),
        ),
    ]


class MediumKeyword(TypedDict, total=False):
    line: Annotated[
        str | None,
        _stock(
            "MEDIUM",
            "microstrip:er=4.4,height=1.6mm, coax:RG-213,RG-11 or two-wire:diameter=2mm.",
            choices=(
                *(f"coax:{name.upper()}" for name in COAX),
                "microstrip:er=4.4,height=1.6mm",
                "two-wire:diameter=2mm",
            ),
            uses=(Use.TRANSFORMER, Use.STUB, Use.LINE_HAIRPIN, Use.CIRCUIT_LINE),
        ),
    ]


class KitKeyword(TypedDict, total=False):
    kit: Annotated[
        str | None,
        _real(
            "NAME",
            f"Built-in real parts, with their loss and tolerance: {', '.join(KITS)}.",
            usual="none, but 'build' chooses one",
            choices=KITS,
            uses=(Use.LADDER, Use.INDUCTOR, Use.CAPACITOR),
        ),
    ]


class MaterialKeywords(KitKeyword, LossKeywords, LibraryKeyword, MediumKeyword):
    pass


def _quality(given: object) -> Parasitics:
    """From `50` or `30@1GHz`."""
    value, at, hertz = given.partition("@") if isinstance(given, str) else (given, "", "")
    return Parasitics(
        q=QUALITY.parse(value), q_frequency=units.FREQUENCY.parse(hertz) if at else None
    )


def _resonance(quantity: units.Quantity, given: object) -> Parasitics:
    """From `2GHz`, or `2GHz@47nH` for a part of that value."""
    hertz, at, value = given.partition("@") if isinstance(given, str) else (given, "", "")
    frequency = units.FREQUENCY.parse(hertz)
    if not at:
        return Parasitics(self_resonance=frequency)
    return Parasitics(stray=1 / ((math.tau * frequency) ** 2 * quantity.parse(value)))


def _joined(*flaws: Parasitics | None) -> Parasitics | None:
    values = {name: x for each in flaws if each for name, x in each.to_dict().items()}
    return Parasitics(**values) if values else None


def parse_materials(given: MaterialKeywords, problem: Problem) -> Materials:
    medium = optional("line", lambda text: parse_medium(str(text), problem.center), given["line"])
    loss = optional("line_loss", parse_attenuation, given["line_loss"])
    if loss and medium and medium.attenuation:
        raise InputError("a type of coax has its own loss; leave --line-loss out, or --line.")
    esr = optional("capacitor_esr", ESR.parse, given["capacitor_esr"])
    inductor = _joined(
        optional("inductor_q", _quality, given["inductor_q"]),
        optional("inductor_srf", partial(_resonance, units.INDUCTANCE), given["inductor_srf"]),
    )
    capacitor = _joined(
        optional("capacitor_q", _quality, given["capacitor_q"]),
        optional("capacitor_srf", partial(_resonance, units.CAPACITANCE), given["capacitor_srf"]),
        Parasitics(esr=esr or None),
    )
    if given["library"] is not None and (inductor or capacitor):
        raise InputError("a --library has its own values and loss; leave out Q, ESR and SRF.")
    if given["library"] is not None and given["kit"] is not None:
        raise InputError("--kit and --library both say which parts there are; give only one.")
    kit = optional(
        "kit",
        lambda name: choose(f"{name:0>4}" if str(name).isdigit() else name, KITS, "kit"),
        given["kit"],
    )
    return Materials(
        kit=kit_named(kit, problem.center, problem.ratings.power) if kit else None,
        inductor=inductor,
        capacitor=capacitor,
        attenuation=loss or (medium.attenuation if medium else None),
        medium=medium,
        library=None if given["library"] is None else _library(given["library"], problem),
    )


def _library(place: Place, problem: Problem) -> Library:
    folder = Path(os.path.expanduser(str(place)))  # noqa: PTH111 (pathlib can raise)
    return read_library(folder, problem.whole_span, problem.center)
