"""What a reader must know about where the power goes once it is in the antenna."""

import math
from collections.abc import Iterator

from synth.quantities.units import format_frequency
from synth.report.ports import share_a_band
from synth.report.wording import has_antenna_heat
from synth.scoring.assess import assess
from synth.scoring.design import Design, views_of, violation_db, wiring_of
from synth.scoring.order import useful_db
from synth.scoring.problem import Problem

_LEAKY = 0.05  # the share of the power into other ports that is worth a warning
# An isolation is said to rest on mismatch if a port reflects this share.
_TURNED_AWAY = 0.25
# Ports in one band that are isolated by fewer dB may gain from a bridge.
_CLOSE_DB = 10.0
_TUNING_DB = 0.1


def notes_on_radiation(design: Design) -> Iterator[str]:
    """Yields whether the figures count the antenna's own heat."""
    if design.worst_radiated_db is None:
        yield "Heat in the antenna is not counted; --radiation gives it."
    elif has_antenna_heat(design):
        yield "Heat in the antenna is counted in what is radiated, and in no other figure."


def notes_on_ports(design: Design) -> Iterator[str]:
    """Yields how several ports were taken together."""
    wiring = wiring_of(design)
    if wiring.fed[1:]:
        yield (
            "Each port is driven alone, while the others end in their networks and sources. Power "
            "that leaves by those is lost. Those sources are taken to hold in every band, which a "
            "radio's filter does not; --source gives a port's own file."
        )
    for port, first in wiring.twins.items():
        yield (
            f"Ports {first} and {port} mirror each other, so they have the same parts; name each "
            "by itself to let them differ."
        )
    if wiring.ends and wiring.has_gaps:
        yield (
            "A deck's port is a gap in its wire. A part in shunt goes in that gap, and a short "
            "circuit leaves the wire whole."
        )
    if design.bridges:
        yield "A bridge has no length here, so the two terminals must be next to each other."


def warnings_on_ports(design: Design) -> Iterator[str]:
    """Yields a warning where one port's figures are spoilt by the others."""
    budget = design.budget
    if budget and budget.coupled > _LEAKY and not wiring_of(design).is_coupled:
        yield (
            f"At {format_frequency(budget.frequency, 5)}, {100 * budget.coupled:.0f} % of the "
            "power leaves by the antenna's other ports, which the loss counts and the VSWR does "
            "not. To match them together, give each its band, as --band 'port 1,2: BAND'; or give "
            "them an --end."
        )
    ports = {port.port: port for port in design.ports}
    for pair in (each for each in design.couplings if each.meets_goal):
        own = (band for port in pair.ports for band in ports[port].bands)
        if max(band.worst_reflection for band in own) ** 2 > _TURNED_AWAY:
            yield (
                f"Ports {pair.ports[0]} and {pair.ports[1]} are isolated partly by their mismatch, "
                "which turns much of the power away; ask for less, or move the antennas apart."
            )
    for pair in sorted(design.couplings, key=lambda each: each.worst_isolation_db)[:1]:
        if (
            share_a_band(design, pair)
            and pair.worst_isolation_db < _CLOSE_DB
            and not wiring_of(design).bridges
        ):
            yield (
                f"{10 ** (2 - pair.worst_isolation_db / 10):.0f} % of the power passes between "
                f"ports {pair.ports[0]} and {pair.ports[1]}, which no ladder can cure. If "
                f"their terminals are close, try --bridge {pair.ports[0]},{pair.ports[1]}."
            )


def idle_tuning(problem: Problem, design: Design) -> Iterator[str]:
    """Yields a warning if one setting of an aperture or a coupled port would do for every band."""
    views = views_of(design)
    if not (views[1:] and problem.wiring.is_coupled):
        return
    fixed = (assess(problem, view.elements) for view in views)
    best_db = max((useful_db(each) for each in fixed if not violation_db(each)), default=-math.inf)
    if best_db > useful_db(design) - _TUNING_DB:
        yield (
            "The tuning gains under 0.1 dB here, since one setting does for every band; fit fixed "
            "parts, or give it other throws or a wider range."
        )


def missed_isolation(design: Design) -> str:
    cure = "move the antennas apart" if wiring_of(design).bridges else "allow a --bridge"
    return (
        f"No design isolates the ports by enough and still passes the bands; {cure}, or ask for "
        "less."
    )
