"""One trial of a front that has functions of the user's own among its objectives or constraints.

The first such objective is minimised. Each other figure of the response that is traded is held
under a cap, which the trials move from that figure's own optimum to where it no longer binds: the
epsilon-constraint method, which needs no scale for any of them.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import objectives
from synth.matching.result import Result
from synth.scoring.measures import Measure
from synth.scoring.objective.base import Objective
from synth.scoring.objective.custom import CustomObjective
from synth.settings.criteria import Criterion
from synth.settings.limits import figure_of
from synth.settings.request import Request

# A cap on a loss goes no further than where this share of the best power is left.
_USEFUL = 0.25


def traded(criteria: Sequence[Criterion], own: Sequence[Measure]) -> list[Measure]:
    """Returns the objectives that are figures of the response, if the user has one to lead."""
    names = [each.name for each in criteria]
    theirs = [each for each in own if each.name in names]
    others = [Measure(x, figure, is_own=False) for x in names if (figure := figure_of(x))]
    return theirs + others * bool(theirs)


def steered(
    request: Request,
    figures: Sequence[Measure],
    shares: Mapping[str, float],
    search: Callable[[Request], Result],
) -> Result:
    """Minimises the first of the `figures`, with each other capped at its share of its range."""
    first, *others = figures

    def best(objective: Objective, caps: Sequence[Measure] = ()) -> Result:
        return search(replace(request.with_measures(caps), objective=objective))

    free, caps = best(CustomObjective(first)), []
    for each in (each for each in others if shares[each.name] < 1):
        alone = best(CustomObjective(each) if each.is_own else request.objective)
        if not (shares[each.name] or others[1:]):
            return alone
        least, most = (each.value(own.designs[0].response) for own in (alone, free))
        most = min(most, _most_useful(each.name, least)) if not each.is_own else most
        caps.append(replace(each, most=least + max(most - least, 0) * shares[each.name] ** 2))
    return best(CustomObjective(first), caps) if caps else free


def _most_useful(name: str, least: float) -> float:
    """A function that only wants a flat response would be best served by turning all power away."""
    if name in ("loss", "radiated") or name.startswith("port"):
        return least - 10 * math.log10(_USEFUL)
    size = objectives.reflection_from_vswr(least) if name == "vswr" else least
    most = math.sqrt(1 - _USEFUL * (1 - size**2))
    return float(objectives.vswr(most)) if name == "vswr" else most
