"""A driven element, and the tubing beside it."""

from functools import partial
from typing import Annotated, TypedDict

from synth.antennas.decks.deck import Deck, DrivenElement
from synth.antennas.feeding import own_element
from synth.antennas.modelled import Wired
from synth.antennas.sited import Sited
from synth.antennas.trimming import USUAL_DIAMETER
from synth.errors import InputError, choose, flag_of
from synth.families.feeds import Tubing
from synth.families.slots import Bounds
from synth.networks.rods import MODELS
from synth.quantities import units
from synth.quantities.units import Range, Value
from synth.scoring.problem import Problem
from synth.settings.declaration import Setting, optional
from synth.settings.uses import Use

_rod = partial(Setting, group="Gamma, omega, T and hairpin")
SIZES = "element_diameter", "rod_diameter", "spacing"
_MOST_SIZES = 8
_RODS, _BENT, _ELEMENTS = (Use.ROD,), (Use.ROD, Use.WIRE_HAIRPIN), (Use.ROD, Use.TRIMMING)
_THICKNESS = *_ELEMENTS, Use.GAP
# Assumed: a gap's least metres; then in wavelengths, its most by default, and the most of any.
_LEAST_GAP, _USUAL_MOST, _MOST = 0.01, 1 / 40, 1 / 15


class ElementKeywords(TypedDict, total=False):
    element_diameter: Annotated[
        Value | None,
        _rod("LENGTH", "That of the driven element.", usual="a model's own", uses=_THICKNESS),
    ]
    element_length: Annotated[
        Value | None,
        _rod(
            "LENGTH",
            "Tip to tip, or a monopole's height.",
            usual="from its reactance",
            uses=_ELEMENTS,
        ),
    ]
    rod_diameter: Annotated[
        Range | None,
        _rod(
            "LENGTH",
            "Of the rod or the hairpin. To search: 6mm:12mm or 6mm,10mm.",
            holds="stock",
            uses=_BENT,
        ),
    ]
    spacing: Annotated[
        Range | None,
        _rod(
            "LENGTH", "Centre to centre. To search: a range or a list.", holds="stock", uses=_BENT
        ),
    ]
    feed_gap: Annotated[
        Value | None,
        _rod(
            "LENGTH",
            "Between the halves of a hairpin's element. Give it if the load is from a model.",
            usual="twice the element's diameter for a model, and 0 for any other load",
            uses=(Use.FEED_GAP,),
        ),
    ]
    lead_length: Annotated[
        Value | None,
        _rod(
            "LENGTH",
            "Of each lead from the cable to that gap.",
            usual="the gap",
            uses=(Use.FEED_GAP,),
        ),
    ]
    model: Annotated[
        str | None,
        _rod(
            "NAME",
            "How rods are computed: wire, balanis or arrl.",
            choices=MODELS,
            implied=Tubing.model,
            usual="wire, but balanis in 'design'",
            uses=_RODS,
        ),
    ]
    monopole: Annotated[
        bool, _rod(None, "The element stands on a ground plane.", default=False, uses=_RODS)
    ]


class RodLengthKeyword(TypedDict, total=False):
    rod_length: Annotated[
        Range | None, _rod("LENGTH", "Of one side, fixed or a range.", usual="free", uses=_RODS)
    ]


class TubingKeywords(ElementKeywords, RodLengthKeyword):
    pass


def parse_tubing(given: TubingKeywords, problem: Problem, model: str = Tubing.model) -> Tubing:
    """A whole antenna tells of its own element. `model` is the default."""
    wavelength = units.SPEED_OF_LIGHT / problem.center
    size = units.size(wavelength)
    stock = partial(units.parse_stock, size, most=_MOST_SIZES, what="sizes")

    def lengths(value: object) -> Bounds:
        bounds = units.length(wavelength).parse_range(value)
        return bounds[0], size.parse(bounds[1])

    own = own_element(problem.load)
    drawn = problem.load.element if isinstance(problem.load, Deck) else DrivenElement()
    diameter = optional("element_diameter", size.parse, given["element_diameter"])
    length = optional("element_length", size.parse, given["element_length"])
    if own and isinstance(problem.load, Sited):  # the rod carries it, as for a measured antenna
        length = length or own.driven.length / (1 + own.monopole)
    diameter = diameter or (own.driven.diameter if own else drawn.diameter)
    gap, leads = _feed(given, problem, diameter)
    return Tubing(
        feed_gap=gap,
        lead_length=leads,
        element_diameter=diameter,
        element_length=length or drawn.length,
        rod_diameter=optional("rod_diameter", stock, given["rod_diameter"]) or (),
        spacing=optional("spacing", stock, given["spacing"]) or (),
        rod_length=optional("rod_length", lengths, given["rod_length"]),
        model=choose(given["model"] or model, MODELS, "model"),
        monopole=bool(given["monopole"] or (own and own.monopole) or drawn.is_monopole),
    )


def _feed(given: ElementKeywords, problem: Problem, diameter: float | None) -> tuple[float, float]:
    """Returns the metres of a hairpin's gap and of its leads. A sweep has its own already."""
    wavelength = units.SPEED_OF_LIGHT / problem.center
    parse = units.length(wavelength).parse
    gap = optional("feed_gap", parse, given["feed_gap"])
    leads = optional("lead_length", parse, given["lead_length"])
    for flag, size in (("--feed-gap", gap), ("--lead-length", leads)):
        if size and size > _MOST * wavelength:
            raise InputError(
                f"a {flag} of {units.format_length(size)} is too long to be part of the feed; give "
                "under a fifteenth of a wavelength, with its unit."
            )
    if gap == 0 and leads:
        raise InputError(
            "--lead-length needs a gap for the leads to span; give --feed-gap above 0."
        )
    if gap is None and (leads is not None or isinstance(problem.load, Wired)):
        usual = max(2 * (diameter or USUAL_DIAMETER * wavelength), _LEAST_GAP)
        gap = float(f"{min(usual, _USUAL_MOST * wavelength):.2g}")
    return gap or 0.0, (gap or 0.0) if leads is None else leads


def lacking(tubing: Tubing) -> str:
    """The flags that a rod needs and that are not given, joined for a message."""
    return " and ".join(flag_of(key) for key in SIZES if not getattr(tubing, key))


def one_size(tubing: Tubing) -> dict[str, float]:
    """The rod's diameter, spacing and length that are given, where there is no search."""
    chosen = {}
    lengths = (tubing.rod_length,) if tubing.rod_length else ()
    for key, choices in (
        ("rod_diameter", tubing.rod_diameter),
        ("spacing", tubing.spacing),
        ("rod_length", lengths),
    ):
        if len({size for ends in choices for size in ends}) > 1:
            raise InputError(
                f"{flag_of(key)} has several sizes; give one, or let 'matchsynth match' choose."
            )
        if choices:
            chosen[key] = choices[0][0]
    return chosen
