"""`match` for one antenna: the search of each family in turn."""

from dataclasses import replace

from synth.errors import InputError
from synth.families import FAMILIES
from synth.families.feeds import FEEDS
from synth.matching.advice import advice_on_first
from synth.matching.assemble import Candidates, result_of
from synth.matching.remarks import why_missed
from synth.matching.result import Result
from synth.scoring.order import ranked
from synth.search.earlier import Earlier
from synth.settings.match import MatchRequest
from synth.settings.values import Progress


def search_families(asked: MatchRequest, tell: Progress = lambda share, label: None) -> Result:
    """Searches, and returns the result with the reasons for any goal that is missed."""
    found = designs_for(asked, tell)
    request = asked.request.using(found.uses) if found.uses else asked.request
    if asked.branches:  # the bare antenna has a row of its own
        fitted = [each for each in found.designs if each.elements != request.bare.elements]
        found.designs = fitted if ranked(found.designs)[0] in fitted else found.designs
    designs = found.designs or [request.score(request.chain.around([]), asked.families[0], 0)]
    if asked.explains and not request.objective.varies_bands:
        if all(design.meets_goal is False for design in designs):
            found.warnings += why_missed(request, designs)
        found.warnings += advice_on_first(asked, ranked(designs))
    return result_of(request, designs, found.warnings, found.notes)


def designs_for(
    asked: MatchRequest,
    tell: Progress,
    with_continuous: bool = True,
    earlier: Earlier | None = None,
) -> Candidates:
    """Returns the best of each family and part count.

    `with_continuous` puts the best continuous design beside each design of stock values.
    `earlier` is what other searches of the same `build` have found.
    """
    request, problem, names = asked.request, asked.request.problem, asked.families
    if asked.branches:
        from synth.matching.coupled import coupled_designs  # imports Numba

        return coupled_designs(asked, tell)
    found = Candidates()
    dead = problem.middle.dead if request.objective.varies_bands else problem.samples.dead
    # The warnings say why; or the antenna is wanted alone.
    wanted = () if (dead.any() and not request.circuit) or not asked.parts else names
    laid_out = [name for name in wanted if name in FAMILIES and not asked.limits.board]
    share = len(laid_out) / len(names)
    # Numba takes most of a second to import, which bad input and rods need not wait for.
    if laid_out:
        from synth.matching.compiled import family_designs

        found = family_designs(
            asked, laid_out, lambda x, text: tell(share * x, text), with_continuous, earlier
        )
    for done, name in enumerate(name for name in wanted if name not in laid_out):
        tell(share + done / len(names), name)
        if name in FEEDS:
            from synth.matching.feeds import feed_designs

            feeds, trimmed = feed_designs(asked, name), request.trimming.applied
            designs = [replace(d, elements=tuple(trimmed(d.elements))) for d in feeds.designs]
            found.add(replace(feeds, designs=designs))
        else:
            from synth.matching.compiled import given_layout_designs

            found.add(given_layout_designs(asked, earlier))
    tell(1.0, "done")
    found.warnings += asked.untried + (request.circuit.warnings if request.circuit else ())
    if not found.designs and asked.parts and (request.circuit or asked.limits.required):
        flag = "--circuit" if request.circuit else "--require"
        raise InputError(
            f"no network keeps to the {flag} and passes the band; allow more --parts or other "
            "values, or check the load."
        )
    return found
