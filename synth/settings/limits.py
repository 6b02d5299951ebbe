"""Constraints on figures of the response, such as `loss<=1dB`, as limits that steer a search."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

import objectives
from objectives import Response
from synth.errors import InputError
from synth.scoring.measures import Measure, Scorer
from synth.scoring.problem import Sought
from synth.settings.criteria import Constraint, Scope, parse_constraints
from synth.settings.request import Request


def _worst(response: Response) -> float:
    return float(np.abs(response.reflection).max())


def _loss_db(shares: np.ndarray) -> float:
    return -10 * math.log10(max(shares.min(), 1e-30))


def figure_of(name: str) -> Scorer | None:
    """Returns a built-in criterion as a function of the response; None if it is not one."""
    kind = name.rstrip("0123456789")
    number = int(name.removeprefix(kind) or 0)

    def of_band(response: Response) -> float:
        count = sum(not band.state for band in response.bands)
        return float(np.abs(response.reflection)[response.band % count == number - 1].max())

    def of_port(response: Response) -> float:
        is_own = np.array([band.port == number for band in response.bands])
        return _loss_db(response.efficiency[is_own[response.band]])

    figures: dict[str, Scorer] = {
        "reflection": _worst,
        "vswr": lambda each: float(objectives.vswr(_worst(each))),
        "loss": lambda each: _loss_db(each.efficiency),
        "radiated": lambda x: _loss_db(x.efficiency if x.radiated is None else x.radiated),
        "band": of_band,
        "port": of_port,
    }
    return figures.get(kind)


def limits_of(constraints: Sequence[Constraint], own: Sequence[Measure]) -> list[Measure]:
    """Returns the constraints that are on figures of the response, as limits for a search."""
    functions, found = {each.name: each.function for each in own}, []
    for each in constraints:
        if figure := functions.get(each.criterion.name) or figure_of(each.criterion.name):
            sign = -1 if each.is_least else 1
            found.append(Measure("", _times(sign, figure), sign * each.limit, is_own=False))
    return found


def _times(sign: int, figure: Scorer) -> Scorer:
    return lambda response: sign * figure(response)


def limited(request: Request, keywords: Mapping[str, object]) -> Request:
    """Returns a request of `match` or `build` with those of its constraints that are text."""
    problem = request.given
    fed, own = problem.wiring.fed, tuple(each.name for each in problem.measures)
    scope = Scope(len(problem.bands), fed if fed[1:] else (), own)
    constraints = parse_constraints(keywords.get("constraint"), None, scope)
    for name in (each.criterion.name for each in constraints):
        if not (name in own or figure_of(name)):
            raise InputError(
                f"only 'pareto' takes a --constraint on {name}; here, limit the vswr, reflection, "
                "loss, radiated, or a band or port by its number."
            )
        if name == "radiated" and problem.sought is not Sought.RADIATED:
            raise InputError(
                "the radiated power is not known; give --radiation, or limit the loss."
            )
    limits = limits_of(constraints, problem.measures)
    return request.with_measures(limits) if limits else request
