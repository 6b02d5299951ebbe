"""Simulates an archive's rows again, from its own copies of the inputs."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from objectives import Band
from synth.archive.manifest import DamageError, read_manifest
from synth.archive.rows import Row, network_of, restored
from synth.families.feeds import FEEDS
from synth.matching.assemble import result_of
from synth.matching.result import Result
from synth.matching.retune.run import learnt_from
from synth.scoring.design import BUILT
from synth.settings.commands import parse_command
from synth.settings.pareto import parse_pareto
from synth.settings.reading import naming
from synth.settings.request import Request
from synth.settings.retune import RetuneRequest
from synth.studies.corrections import migrated
from synth.studies.space import Space
from synth.studies.studyfile import plan_in


class Replay:
    def __init__(self, folder: Path) -> None:
        self.plan = migrated(plan_in(folder), read_manifest(folder))
        self._request = lru_cache(maxsize=2)(self._parsed)

    def _parsed(self, case: int, antenna: str | None, bands: tuple[Band, ...] = ()) -> Request:
        """A front's request is the same for all its `bands`, unless it is that of `build`."""
        keywords = self.plan.case(case) | naming(antenna or "")
        if self.plan.command == "pareto":
            space = Space.of(parse_pareto(keywords))
            return space.as_built(bands).request if space.as_built else space.asked.request
        asked = parse_command(self.plan.command, keywords)
        return learnt_from(asked).request if isinstance(asked, RetuneRequest) else asked.request

    def result(self, row: Row, goals: Sequence[float | None] = ()) -> Result:
        """With the row's design as its only one. `goals` give each band another VSWR to meet."""
        (elements, _, settings, *_), bands = network_of(row)
        if row["antenna"] and not naming(row["antenna"]):
            raise DamageError(f"the antenna of trial {row['trial']} is damaged; restore the table.")
        if row["case"] not in range(len(self.plan)):
            raise DamageError(f"the study has no case {row['case']}; restore the table.")
        whole = self._request(row["case"], row["antenna"], tuple(bands) * (BUILT in row))
        pairs = zip(bands, whole.given.bands, strict=False)
        bands = [replace(band, weight=given.weight) for band, given in pairs]
        if len(goals) == len(bands):
            bands = [replace(band, vswr=goal) for band, goal in zip(bands, goals, strict=True)]
        request = whole.with_bands(bands)
        request = replace(request.extrapolated(elements), shows_limit=False)
        if settings:
            networks = [request.fitted(each) for _, each in settings]
            kind = row["family"], row["parts"]
            design = request.objective.assess_tunable(request.problem, networks, *kind)
            design = replace(design, score=row["score"], antenna=row["antenna"])
            return result_of(request, [design])
        # Its lines are dimensioned already, and a hairpin has no loss.
        if row["family"] not in FEEDS:
            elements = request.fitted(elements)
        design = request.objective.assess(request.problem, elements, row["family"], row["parts"])
        return result_of(request, [restored(design, row)])
