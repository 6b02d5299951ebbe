"""What a network is to achieve: its objective, its goals and its stop bands."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Annotated, Any, TypedDict

from objectives import Band
from synth.errors import InputError, choose, for_flag
from synth.quantities import units
from synth.quantities.units import as_list
from synth.scoring.assess import Scorer
from synth.scoring.objective.base import OBJECTIVES, Objective
from synth.scoring.objective.custom import CustomObjective
from synth.scoring.objective.nominal import WorstLoss, WorstReflection
from synth.scoring.problem import Problem, Sought, Stops
from synth.scoring.tolerance import Tolerance
from synth.settings.bands import center_of, parse_bands, parse_stop_band
from synth.settings.declaration import Setting
from synth.settings.functions import is_own, measures_in
from synth.settings.reading import Reader
from synth.settings.uses import Use
from synth.settings.values import Bands, PerBand

_goal = partial(Setting, group="Objective")
_REJECTION, _MOST_REJECTION = 30.0, 200  # dB


class GoalKeywords(TypedDict, total=False):
    objective: Annotated[
        str | Scorer | None,
        _goal(
            "NAME",
            " ".join(f"{name}: {kind.description}." for name, kind in OBJECTIVES.items()),
            usual="worst; or efficiency with lossy parts, several ports or --radiation",
            choices=tuple(OBJECTIVES),
        ),
    ]
    vswr: Annotated[
        PerBand,
        _goal(
            "GOAL",
            "Once, or once for each band. Exit status 1 if it is missed.",
            repeats=True,
            per_port=True,
        ),
    ]
    weight: Annotated[
        PerBand,
        _goal(
            "W",
            "Once for each band; higher counts more.",
            repeats=True,
            per_port=True,
            uses=(Use.WEIGHTS,),
        ),
    ]
    limit: Annotated[
        bool,
        _goal(
            None,
            "Show how far each design is from the physical limit.",
            default=False,
            uses=(Use.FIXED_BANDS,),
        ),
    ]


class ConstraintKeyword(TypedDict, total=False):
    constraint: Annotated[
        str | Scorer | Sequence[str | Scorer] | None,
        _goal(
            "LIMIT",
            "Keep to a limit, such as 'loss<=1dB' or 'band2<=0.2'. May repeat.",
            repeats=True,
        ),
    ]


class StopKeywords(TypedDict, total=False):
    stop_bands: Annotated[
        Bands | None,
        _goal(
            "BAND",
            "A band to reject, or a harmonic of the bands: 2f, 3f. May repeat.",
            spelling="--stop-band",
            choices=("2f", "3f"),
            repeats=True,
            per_port=True,
        ),
    ]
    rejection: Annotated[
        PerBand,
        _goal(
            "DB",
            "Once, or once for each stop band.",
            usual=f"{_REJECTION:g}dB",
            repeats=True,
            per_port=True,
        ),
    ]
    stop_load: Annotated[
        Any, _goal("LOAD", "Stands for the antenna in the stop bands, such as 50.", holds="load")
    ]


def usual_objective(is_lossy: bool) -> Objective:
    """A resistor would win on VSWR."""
    return WorstLoss() if is_lossy else WorstReflection()


def parse_objective(
    given: GoalKeywords, is_lossy: bool, tolerance: Tolerance | None, bands: Sequence[Band]
) -> Objective:
    if is_own(wanted := given["objective"]):
        return CustomObjective(*measures_in({"objective": wanted}))
    if wanted is None:
        return usual_objective(is_lossy)
    return OBJECTIVES[choose(wanted, OBJECTIVES, "objective")].for_request(bands, tolerance)


def named_objective(keywords: Mapping[str, object]) -> type[Objective]:
    """Returns the kind that the keywords name, or one with every default if they name none."""
    return OBJECTIVES.get(str(keywords.get("objective")).strip().lower(), Objective)


def uses_of_objective(objective: Objective, bands: Sequence[Band]) -> set[Use]:
    found = {
        Use.FIXED_BANDS: not objective.varies_bands,
        Use.WEIGHTS: objective.uses_weights(bands),
    }
    return {use for use, holds in found.items() if holds}


def parse_stops(given: StopKeywords, problem: Problem) -> Stops | None:
    other = given["stop_load"]
    goals = [for_flag("rejection", units.DECIBELS.parse, x) for x in as_list(given["rejection"])]
    if not as_list(given["stop_bands"]):
        if goals or other is not None:
            flag = "--rejection" if goals else "--stop-load"
            raise InputError(
                f"there is no band to reject; give one with --stop-band, or leave {flag} out."
            )
        return None
    typed, passed = as_list(given["stop_bands"]), [x for x in problem.bands if not x.state]
    each = [parse_stop_band(item, passed) for item in typed]
    # Two bare numbers could mean one band or two, which this refuses.
    bands = parse_bands([band for own in each for band in own] if _has_text(typed) else typed)
    if len(goals) not in (0, 1, len(typed)) or max(goals, default=0) > _MOST_REJECTION:
        raise InputError(
            "give --rejection once for all stop bands, or once for each, up to "
            f"{_MOST_REJECTION} dB."
        )
    if any(a.low <= b.high and b.low <= a.high for a in bands for b in problem.bands):
        raise InputError("a stop band overlaps a band that is to be matched; part the two.")
    loads = problem.states
    if other is not None:
        loads = (problem.chain.fed(Reader(center_of(bands)).plain(other)),)
    stops = Problem(loads[0], problem.source, bands, loads[1:], sought=Sought.ENTERING)
    stops = stops.with_bands(bands)
    try:
        stops.check_alive()
    except InputError as error:
        raise InputError(
            f"in a stop band, {error} Or reject into a known load: --stop-load 50."
        ) from None
    goals = goals or [_REJECTION]
    goals = [goals[k % len(goals)] for k, own in enumerate(each) for _ in own]
    return Stops(stops, tuple(goals[k % len(goals)] for k in range(len(stops.bands))))


def _has_text(items: Sequence[object]) -> bool:
    return any(isinstance(item, str) for item in items)
