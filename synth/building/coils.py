"""The size of the wound coils, and whether they are on toroids or of air."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from synth.building.candidates import Shortlist
from synth.building.choice import most_loss_db
from synth.matching.stress import rises
from synth.networks.elements import Inductor
from synth.parts.heating import HOT, temperature_rise
from synth.parts.kits import Kit, kit_named
from synth.scoring.design import is_tunable, violation_db
from synth.settings.match import MatchRequest
from synth.settings.request import Request

# Air coils are tried if toroids waste this share of the power, and must then save so many dB.
_HEAT_SHARE, _AIR_DB = 0.1, 0.2
_FAR_TOO_HOT = 1.5 * HOT  # kelvin, from which a kit is not worth a search
_LOADING = 300.0  # ohms of reactance, from which an air coil is a loading coil

Chooser = Callable[[MatchRequest], Shortlist]


def with_suitable_coils(first: Shortlist, choose: Chooser, may_change_kit: bool) -> Shortlist:
    """Chooses again with coils that stay cool, and with air coils where toroids will not do."""
    asked, kit = first.asked, first.asked.request.materials.kit
    own = with_cool_coils(first, choose)
    if not (may_change_kit and kit and kit.name == "toroid"):
        return own
    hottest, share = _coil_heat(own)
    needs_air = hottest > HOT or _has_loading_coil(own)
    if not (needs_air or share > _HEAT_SHARE):
        return own
    air = _with_each_kit(
        asked, lambda own: kit_named("air", own.problem.center, own.problem.ratings.power)
    )
    other = with_cool_coils(choose(air), choose)
    allowed_db = _AIR_DB if needs_air and _coil_heat(other)[0] <= max(HOT, hottest) else -_AIR_DB
    return other if other.first.loss_db < own.first.loss_db + allowed_db else own


def with_cool_coils(shortlist: Shortlist, choose: Chooser) -> Shortlist:
    """Chooses again with larger coils, for as long as one would run hot."""
    while _can_grow(shortlist.asked.request) and runs_hot(shortlist):
        larger = _with_each_kit(shortlist.asked, _larger)
        while _can_grow(larger.request) and _rewound_rise(shortlist, larger) > _FAR_TOO_HOT:
            larger = _with_each_kit(larger, _larger)
        shortlist = choose(larger)
    return shortlist


def _rewound_rise(shortlist: Shortlist, larger: MatchRequest) -> float:
    """Estimates the kelvin of the first design's hottest coil, if it were of a larger kit."""
    design, kit = shortlist.first.design, larger.request.materials.kit
    if larger.branches or is_tunable(design) or not kit:
        return 0.0
    design, found = shortlist.stressed[0], [0.0]
    for stress, _ in rises(design):
        coil: Any = design.elements[stress.element]
        new = kit.nearest("inductor", coil.inductance)
        if new.winding and new.parasitics.q and coil.parasitics and coil.parasitics.q:
            heat = stress.heat * coil.parasitics.q / new.parasitics.q
            found.append(temperature_rise(new.winding, heat))
    return max(found)


def without_hot_coils(shortlist: Shortlist) -> Shortlist:
    """Drops the designs whose coils overheat, if the first is one and a cool one does as well."""
    if not runs_hot(shortlist):
        return shortlist
    cool = [each for each in shortlist.options if not runs_hot(replace(shortlist, options=[each]))]
    most_db = most_loss_db(shortlist.options)
    if not any(each.loss_db <= most_db and not violation_db(each.design) for each in cool):
        return shortlist
    return replace(shortlist, options=cool)


def runs_hot(shortlist: Shortlist) -> bool:
    """Tells whether a steady carrier would overheat a coil of the first design."""
    return _coil_heat(shortlist)[0] > HOT


def _can_grow(request: Request) -> bool:
    kits = (each.materials.kit for each in request.branches or [request])
    return any(kit and kit.larger for kit in kits)


def _larger(request: Request) -> Kit | None:
    kit = request.materials.kit
    return kit.larger() if kit and kit.larger else kit


def with_kits_of(asked: MatchRequest, other: MatchRequest) -> MatchRequest:
    """Returns the request with the kit that each branch has in another."""
    kits = (each.request.materials.kit for each in other.branches or [other])
    return _with_each_kit(asked, lambda request: next(kits))


def _with_each_kit(asked: MatchRequest, kit_for: Callable[[Request], Kit | None]) -> MatchRequest:
    if not asked.branches:
        return _with_kit(asked, kit_for(asked.request))
    branches = [_with_kit(each, kit_for(each.request)) for each in asked.branches]
    return _with_kit(asked, branches[-1].request.materials.kit).with_branches(branches)


def _with_kit(asked: MatchRequest, kit: Kit | None) -> MatchRequest:
    request, old = asked.request, asked.request.materials.kit
    if not (old and kit) or old is kit:
        return asked
    materials = replace(request.materials, kit=kit)
    notes = (text.replace(f"The {old.name} kit", f"The {kit.name} kit") for text in request.notes)
    request = replace(request, materials=materials, notes=tuple(notes))
    limits = replace(asked.limits, materials=materials)
    return replace(asked, request=request, limits=limits).reread()


def _coil_heat(shortlist: Shortlist) -> tuple[float, float]:
    """Returns the kelvin of the first design's hottest coil, and its coils' share of the power."""
    problem = shortlist.asked.request.problem
    views = shortlist.stressed
    hottest = max((rise for view in views for _, rise in rises(view)), default=0.0)
    watts = max(sum(stress.heat for stress, _ in rises(view)) for view in views)
    return hottest, watts / problem.ratings.power


def _has_loading_coil(shortlist: Shortlist) -> bool:
    omega = math.tau * shortlist.asked.request.problem.center
    coils = (each for each in shortlist.first.design.elements if isinstance(each, Inductor))
    return any(x.winding and not x.winding.core and omega * x.inductance > _LOADING for x in coils)
