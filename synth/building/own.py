"""`build` for an objective of the user's own, whose scale is not known.

A design is judged by the function's value in all but the worst 5 % of builds. Those that meet the
goals come first, and each part must then lower that value by a twentieth.
"""

from collections.abc import Sequence

from synth.building.candidates import Shortlist, leading
from synth.building.choice import Option
from synth.matching.families import designs_for
from synth.networks.media import has_overlap
from synth.quantities.units import format_number
from synth.scoring.design import violation_db
from synth.scoring.objective.robust import Robust
from synth.settings.match import MatchRequest
from synth.settings.values import Progress

_PART_SHARE = 0.05


def by_own_objective(asked: MatchRequest, robust: Robust, tell: Progress) -> Shortlist:
    """Searches by the request's objective. `robust` only tells what each option loses."""
    request, found = asked.request, designs_for(asked, tell, with_continuous=False)
    designs = [design for design in found.designs if not has_overlap(design.elements)]
    if not (asked.is_laid_out or asked.branches):
        designs.append(request.score(request.chain.around([]), asked.families[0], 0))
    options = [Option.of(request, robust, design) for design in designs or found.designs]

    def standing(option: Option) -> tuple[float, bool, float]:
        score = option.design.score
        charged = score * (1 + _PART_SHARE) ** (option.size if score > 0 else -option.size)
        return violation_db(option.design), option.design.meets_goal is False, charged

    order = leading(sorted(options, key=standing), asked.effort.keep)
    return Shortlist(asked, order, found)


def own_verdict(name: str, options: Sequence[Option]) -> str:
    first = options[0]
    opening = "Build design 1." if first.size else "No network that was tried is worth building."
    if first.design.meets_goal is False:
        opening = "No design meets the goals, so design 1 is the nearest."
    return (
        f"{opening} Its {name} is up to {format_number(first.design.score, 4)}, and it loses up to "
        f"{first.loss_db:.2f} dB. 'Up to' is in all but the worst 5 % of builds."
    )
