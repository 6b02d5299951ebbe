"""The settings of `pareto`, and its request."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, TypedDict

from objectives import Band
from synth.errors import InputError, choose
from synth.quantities import units
from synth.quantities.units import Range, Value, as_list, parse_count
from synth.scoring.problem import Sought
from synth.settings.bands import BANDS, bands_or_center, center_of
from synth.settings.build import BuildRequest, parse_build, parts_to_build_with
from synth.settings.criteria import (
    Constraint,
    Criterion,
    Scope,
    parse_constraints,
    parse_objectives,
)
from synth.settings.declaration import Setting, completed, declared, optional
from synth.settings.functions import Named, is_own, measures_in, named_in, with_names
from synth.settings.match import MatchCall, MatchRequest, SearchKeywords, parse_search
from synth.settings.ports import named_ports
from synth.settings.reading import LoadArgument
from synth.settings.refusals import check_coupled_aims
from synth.settings.running import WorkerKeywords
from synth.settings.uses import Use
from synth.settings.values import Aims, Bands, words_of

_goal, _search = partial(Setting, group="Objective"), partial(Setting, group="Search")
_SAMPLERS = "nsga2", "tpe", "nsga3", "qmc", "random"
_BANDWIDTH = units.ratio("fractional bandwidth", "0.05:0.4 or 10%", 0, 1.99)


class ConstraintKeywords(TypedDict, total=False):
    constraint: Annotated[
        Aims,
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
        Aims,
        _goal(
            "NAME",
            "Two to four of bandwidth, reflection, parts, vswr, length, loss, sensitivity, yield, "
            "built, radiated, band1, band2..., and with several ports isolation, port1, port2... "
            "Repeat it, or join them with commas.",
            usual="the first three, or with lossy parts loss for reflection",
            repeats=True,
        ),
    ]
    sampler: Annotated[
        Any,
        _search(
            "NAME",
            f"Optuna's {', '.join(_SAMPLERS)}; or in Python, any sampler.",
            default=_SAMPLERS[0],
            choices=_SAMPLERS,
            uses=(Use.SAMPLER,),
        ),
    ]
    more_trials: Annotated[
        Sequence[int] | None,
        _search("N", "Then go on for N more, as 'study resume' does. May repeat.", repeats=True),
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
    """`search` has each band opened as far as it may grow. None leaves a choice to the study.

    For a front of designs to solder, `as_built` gives the request of `build` in some bands.
    """

    search: MatchRequest
    objectives: tuple[Criterion, ...]
    constraints: tuple[Constraint, ...]
    bandwidths: tuple[float, float] | None
    sampler: str | Named
    trials: int | None
    more_trials: tuple[int, ...] = ()
    as_built: Callable[[Sequence[Band]], BuildRequest] | None = None


def parse_pareto(keywords: Mapping[str, object]) -> ParetoRequest:
    given = completed(ParetoCall, keywords)
    # A search for bandwidth opens one frequency as far as the data goes, as is needed here.
    ports, typed = named_ports(keywords), given["bands"]
    if ports.is_prefixed and given["center"] is None:
        typed_bands = ports.bands({"bands": typed})
    else:
        typed_bands = bands_or_center(typed, given["center"])
    bands = [Band(b.low, b.high, vswr=2, port=b.port) for b in typed_bands]
    words, measures = words_of(with_names("objective", given["objective"])), measures_in(keywords)
    texts = (str(x).strip().lower() for x in (*words, *as_list(given["constraint"])))
    is_built = any(text.startswith("built") for text in texts)
    opened = {**keywords, "objective": "bandwidth", "constraint": None}
    if is_built:
        opened |= parts_to_build_with(completed(MatchCall, keywords), center_of(bands))[0]
    search = parse_search(opened, ParetoCall, bands, [given["bands"], given["center"]])
    search = replace(search, request=search.request.with_measures(measures))
    request, trials = search.request, given["trials"]
    widths = optional("bandwidth", _BANDWIDTH.parse_range, given["bandwidth"])
    if widths and any(band.low < band.high for band in bands):
        raise InputError("--band has a width of its own; give --bandwidth with --center.")
    scope = Scope(
        len(bands), ports.fed if ports.fed[1:] else (), tuple(each.name for each in measures)
    )
    usual = (
        "radiated"
        if request.given.sought is Sought.RADIATED
        else "loss"
        if request.is_lossy
        else "reflection"
    )
    objectives = parse_objectives(words, scope, usual)
    constraints = parse_constraints(given["constraint"], given["vswr"], scope, request.given.center)
    named = {each.name for each in (*objectives, *(own.criterion for own in constraints))}
    if "radiated" in named and request.given.radiated(request.bare.response) is None:
        raise InputError("the radiated power is not known; give --radiation, or trade the loss.")
    if ports.is_coupled:
        check_coupled_aims(named - {"bandwidth"}, "a front of")
    if is_built and (
        others := named & {"length", "sensitivity", "yield", "isolation", *scope.functions}
    ):
        raise InputError(
            f"the objective built is that of 'build', which {min(others)} does not steer; "
            "leave one out."
        )
    sampler = next(iter(named_in(given, "sampler")), None)
    return ParetoRequest(
        more_trials=tuple(
            parse_count(x, "--more-trials", 1, 100_000) for x in as_list(given["more_trials"])
        ),
        as_built=partial(_as_built, keywords) if is_built else None,
        search=replace(search, explains=False),
        objectives=objectives,
        constraints=constraints,
        bandwidths=widths,
        sampler=sampler or choose(_plain(given["sampler"]), _SAMPLERS, "sampler"),
        trials=None if trials is None else parse_count(trials, "--trials", 1, 100_000),
    )


def _plain(sampler: object) -> str:
    return str(sampler).lower().replace("-iii", "3").replace("-ii", "2")


def _as_built(keywords: Mapping[str, object], bands: Sequence[Band]) -> BuildRequest:
    """A front's limit on the VSWR is then the goal of `build`."""
    own = {key: value for key, value in keywords.items() if key in declared(MatchCall)}
    constraints = [each for each in as_list(keywords.get("constraint")) if is_own(each)]
    plain = [replace(band, vswr=None) for band in bands]
    return parse_build(own | {"bands": plain, "objective": None, "constraint": constraints})
