"""`match` lists the best on paper first. This says when that is not the one to build."""

from collections.abc import Iterator, Sequence

import numpy as np

import objectives
from synth.families.circuits.ununs import suits_unun
from synth.networks.batch import tunables, values_of
from synth.networks.elements import Line
from synth.networks.media import has_overlap
from synth.parts.cables import COAX
from synth.quantities.units import format_number
from synth.scoring.design import Design, is_tunable, problem_of_design
from synth.scoring.tolerance import Tolerance
from synth.settings.match import MatchRequest
from synth.settings.request import Request

# What good parts are sold to, and the rise in |Γ| at its worst corner that makes a design fragile.
_TYPICAL = Tolerance(inductors=0.02, capacitors=0.02, henries=1e-10, farads=1e-13)
_FRAGILE = 0.3
_POINTER = "'matchsynth build' gives a design to build from real parts."


def advice_on_first(asked: MatchRequest, designs: Sequence[Design]) -> list[str]:
    """Returns warnings if the first design is fragile, futile or cannot be made."""
    found = [*_for_ferrite(asked), *worse_than_none(asked.request, designs[0])]
    if not (fault := _impossible(asked, designs[0]) or _fragile(asked, designs[0])):
        return found
    meeting = [(_size(d), k) for k, d in enumerate(designs, 1) if d.meets_goal]
    simplest = f" Design {min(meeting)[1]} is the simplest that meets the goal." if meeting else ""
    return [f"Design 1 {fault}.{simplest} {_POINTER}", *found]


def _for_ferrite(asked: MatchRequest) -> Iterator[str]:
    """Yields a pointer to ununs, since to many a transformer is a thing on a core."""
    problem, names = asked.request.problem, asked.families
    is_named = "transformer" in names and not {"ladder", "unun"} & set(names)
    if is_named and suits_unun(problem.behind_chain()):
        yield (
            "These transformers are sections of line. For one on a ferrite core, such as a 49:1, "
            "give --family unun."
        )


def worse_than_none(request: Request, design: Design) -> Iterator[str]:
    """Yields a warning if the antenna does better without the circuit that was given."""
    if design.elements and not design.stop_bands and not request.objective.varies_bands:
        lost = request.bare.worst_efficiency_db - design.worst_efficiency_db
        if lost > 0.1 and request.circuits and not design.couplings:
            yield f"With no network at all, the antenna gets {lost:.1f} dB more at its worst."


def _size(design: Design) -> tuple[bool, int]:
    """Returns the key for the simplest design: parts before lines, and then fewer."""
    return design.family in ("transformer", "stub"), design.parts


def _impossible(asked: MatchRequest, design: Design) -> str | None:
    """Says why the lines cannot be made, unless the user has chosen their impedances."""
    if has_overlap(design.elements):
        return "has stubs that are wider than the room between them (see --stub-spacing)"
    if asked.limits.line_z0 or "ladder" not in asked.families or design.family != "transformer":
        return None
    sold = [coax.z0 for coax in COAX.values()]
    lines = [each for each in design.elements if isinstance(each, Line)]
    odd = [each.z0 for each in lines if all(abs(each.z0 / z0 - 1) > 0.03 for z0 in sold)]
    if not odd or sum(each.length for each in lines) < 3:  # a board or tubing can make those
        return None
    return f"needs cable of {format_number(odd[0], 3)} ohm, which is not sold (see --line)"


def _fragile(asked: MatchRequest, design: Design) -> str | None:
    """Says how far usual tolerances take a ladder's VSWR, if that is very far."""
    if design.family != "ladder" or not design.parts or is_tunable(design):
        return None
    values, shares = values_of(design.elements), _TYPICAL.shares(design.elements)
    if asked.request.tolerance:
        shares = asked.request.tolerance.shares(design.elements)
    # Each value alone, and then all of one kind together, as one reel would be.
    is_coil = np.array([name == "inductance" for _, name in tunables(design.elements)])
    errors = np.vstack((np.eye(values.size), is_coil, ~is_coil)) * shares
    problem = problem_of_design(design, asked.request.problem)
    samples = problem.samples.thinned(9)
    builds = values * (1 + np.vstack((errors, -errors)))
    sizes = np.abs(problem.responses(design.elements, builds, samples)[0])
    if sizes.max() < design.worst_reflection + _FRAGILE:
        return None
    within = "their tolerance" if asked.request.tolerance else "2 %, 0.1 nH or 0.1 pF"
    ratio = format_number(float(objectives.vswr(sizes.max())), 2)
    return f"is fragile: parts that are out by {within} take its VSWR to {ratio}"
