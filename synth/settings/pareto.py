"""The settings of `pareto`, and its request."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, TypedDict

from objectives import Band
from synth.errors import InputError, choose
from synth.quantities import units
from synth.quantities.units import Range, Value, parse_count
from synth.scoring.problem import Sought
from synth.settings.bands import BANDS, bands_or_center
from synth.settings.criteria import (
    Constraint,
    Criterion,
    Scope,
    parse_constraints,
    parse_objectives,
)
from synth.settings.declaration import Setting, completed, optional
from synth.settings.match import MatchRequest, SearchKeywords, parse_search
from synth.settings.ports import named_ports
from synth.settings.reading import LoadArgument
from synth.settings.refusals import check_coupled_aims
from synth.settings.running import WorkerKeywords
from synth.settings.uses import Use
from synth.settings.values import Bands, Names, words_of

_goal, _search = partial(Setting, group="Objective"), partial(Setting, group="Search")
_SAMPLERS = "nsga2", "tpe"
_BANDWIDTH = units.ratio("fractional bandwidth", "0.05:0.4 or 10%", 0, 1.99)


class ConstraintKeywords(TypedDict, total=False):
    constraint: Annotated[
        Names,
        _goal("LIMIT", "Such as 'length<=300mm' or 'bandwidth>=5%'. May repeat.", repeats=True),
    ]
    vswr: Annotated[Value | None, _goal("GOAL", "Only designs of this worst VSWR or better.")]


class _Center(TypedDict, total=False):
    center: Annotated[
        Value | None,
        Setting("FREQUENCY", "The frequency about which the band grows, such as 14.2MHz."),
    ]


class _Own(TypedDict, total=False):
    bands: Annotated[
        Bands | None,
        replace(
            BANDS,
            help="In place of --center: the widest bands, or fixed ones if bandwidth is no "
            "objective. May repeat.",
        ),
    ]
    bandwidth: Annotated[
        Range | None,
        Setting("RATIO", "The range of width over centre: 0.05:0.4.", usual="as is useful"),
    ]
    objective: Annotated[
        Names,
        _goal(
            "NAME",
            "Two to four of bandwidth, reflection, parts, vswr, length, loss, sensitivity, yield, "
            "radiated, band1, band2..., and with several ports isolation, port1, port2... "
            "Repeat it, or join them with commas.",
            usual="the first three, or with lossy parts loss for reflection",
            repeats=True,
        ),
    ]
    sampler: Annotated[
        str, _search("NAME", "Optuna's nsga2 or tpe.", default=_SAMPLERS[0], uses=(Use.SAMPLER,))
    ]
    trials: Annotated[
        int | None,
        _search("N", "At most so many.", usual="about 21 for each family and part count"),
    ]


class ParetoKeywords(_Own, SearchKeywords, ConstraintKeywords, WorkerKeywords):
    pass


class ParetoCall(LoadArgument, _Center, ParetoKeywords):
    pass


@dataclass(frozen=True, kw_only=True)
class ParetoRequest:
    """`search` has each band opened as far as it may grow. None leaves a choice to the study."""

    search: MatchRequest
    objectives: tuple[Criterion, ...]
    constraints: tuple[Constraint, ...]
    bandwidths: tuple[float, float] | None
    sampler: str
    trials: int | None


def parse_pareto(keywords: Mapping[str, object]) -> ParetoRequest:
    given = completed(ParetoCall, keywords)
    # A search for bandwidth opens one frequency as far as the data goes, as is needed here.
    ports, typed = named_ports(keywords), given["bands"]
    if ports.is_prefixed and given["center"] is None:
        typed_bands = ports.bands({"bands": typed})
    else:
        typed_bands = bands_or_center(typed, given["center"])
    bands = [Band(b.low, b.high, vswr=2, port=b.port) for b in typed_bands]
    opened = {**keywords, "objective": "bandwidth"}
    search = parse_search(opened, ParetoCall, bands, [given["bands"], given["center"]])
    request, trials = search.request, given["trials"]
    widths = optional("bandwidth", _BANDWIDTH.parse_range, given["bandwidth"])
    if widths and any(band.low < band.high for band in bands):
        raise InputError("--band has a width of its own; give --bandwidth with --center.")
    scope = Scope(len(bands), ports.fed if ports.fed[1:] else ())
    usual = (
        "radiated"
        if request.given.sought is Sought.RADIATED
        else "loss"
        if request.is_lossy
        else "reflection"
    )
    objectives = parse_objectives(words_of(given["objective"]), scope, usual)
    constraints = parse_constraints(given["constraint"], given["vswr"], scope, request.given.center)
    named = {each.name for each in (*objectives, *(own.criterion for own in constraints))}
    if "radiated" in named and request.given.radiated(request.bare.response) is None:
        raise InputError("the radiated power is not known; give --radiation, or trade the loss.")
    if ports.is_coupled:
        check_coupled_aims(named - {"bandwidth"}, "a front of")
    return ParetoRequest(
        search=replace(search, explains=False),
        objectives=objectives,
        constraints=constraints,
        bandwidths=widths,
        sampler=choose(str(given["sampler"]).lower().replace("-ii", "2"), _SAMPLERS, "sampler"),
        trials=None if trials is None else parse_count(trials, "--trials", 1, 100_000),
    )
