"""`analyze`: the figures of a network that the user already has."""

from dataclasses import replace

from synth.matching.assemble import result_of
from synth.matching.result import Result
from synth.networks.elements import changes_antenna
from synth.networks.notation import classify
from synth.networks.rods import in_each_model
from synth.scoring.annotations import input_of
from synth.scoring.feeds import opinions
from synth.scoring.views import map_views
from synth.settings.analyze import AnalyzeRequest


def analyzed(asked: AnalyzeRequest) -> Result:
    request, elements = asked.request, asked.elements
    kind = classify(elements, request.given.source_ohms)
    design = replace(request.score(elements, *kind), pads=asked.pads)
    if asked.networks_by_band:
        networks = list(map(request.built, asked.networks_by_band))
        design = request.objective.assess_tunable(request.problem, networks, *kind)
        design = map_views(
            design, lambda own: replace(own, pads=asked.pads * (len(own.elements) == len(elements)))
        )
    elif changes_antenna(elements):
        by_model = (request.score(each, *kind) for each in in_each_model(elements))
        design = replace(design, models=opinions(request.problem, by_model))
    result, swept = result_of(request, [design]), request.bare.response
    if request.branches:
        return result
    samples = request.problem.at(swept.band, swept.frequency)
    return replace(result, bare=replace(result.bare, input=input_of(result.bare, samples)))
