"""The way in: from a request of any command to its result."""

from dataclasses import replace

from synth.building.run import recommended
from synth.matching.analyze import analyzed
from synth.matching.closed_forms import designed
from synth.matching.families import search_families
from synth.matching.lots import for_lot
from synth.matching.result import Result
from synth.matching.retune.run import retuned
from synth.settings.analyze import AnalyzeRequest
from synth.settings.build import BuildRequest
from synth.settings.commands import AnyRequest
from synth.settings.design import DesignRequest
from synth.settings.match import MatchRequest
from synth.settings.request import Request
from synth.settings.retune import RetuneRequest
from synth.settings.values import Progress


def solve(asked: AnyRequest, progress: Progress | None = None) -> Result:
    if isinstance(asked, DesignRequest):
        return designed(asked)
    if isinstance(asked, AnalyzeRequest):
        return analyzed(asked)
    if isinstance(asked, RetuneRequest):
        return retuned(asked)
    tell = progress or (lambda share, label: None)
    if asked.request.lot:
        return for_lot(
            asked.request,
            lambda request: solve(_with_request(asked, request), progress),
            has_verdict=isinstance(asked, BuildRequest),
        )
    if isinstance(asked, BuildRequest):
        return recommended(asked, tell)
    if not asked.open_sizes:
        return search_families(asked, tell)
    from synth.matching.codesign import CoDesign  # imports SciPy

    return CoDesign(asked, asked.open_sizes.antenna, tell).run()


def _with_request(asked: BuildRequest | MatchRequest, request: Request) -> AnyRequest:
    if isinstance(asked, BuildRequest):
        return replace(asked, search=replace(asked.search, request=request))
    return replace(asked, request=request)
