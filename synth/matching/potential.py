"""`potential`: the widest band about each centre frequency, for each count of parts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from threadpoolctl import threadpool_limits

import objectives
from synth.errors import InputError
from synth.loads.load import doubts_about, takes_no_power
from synth.matching.remarks import notes_on_feedline, notes_on_load
from synth.networks.chain import line_efficiency
from synth.quantities.units import format_band
from synth.report.pictures.potential import Chart, Span
from synth.report.potential import check_file, flat_rows, write_file
from synth.scoring.limit import NOTE
from synth.scoring.potential import WidestBand, band_of, bare_halves, by_parts, verified
from synth.scoring.potential_limit import limiting_halves
from synth.scoring.problem import rooms_about
from synth.scoring.survey import Survey, surveyed
from synth.settings.potential import PotentialRequest
from synth.settings.values import Place, Progress

if TYPE_CHECKING:
    import pandas as pd

_IDEAL = (
    "The parts are ideal, and real ones may lose much where a band is narrow. A wide band does not "
    "show that the antenna radiates, since its own loss widens it too."
)


@dataclass(frozen=True, kw_only=True)
class Potential:
    """Where an antenna can be made to work.

    Attributes:
        bands: For each centre in turn: with no parts, with each count, and then any limit.
    """

    load: str
    source: str
    goal_vswr: float
    bands: tuple[WidestBand, ...] = field(repr=False)
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    _spans: tuple[Span, ...] = field(repr=False, compare=False)
    _inputs: frozenset[Path] = field(default=frozenset(), repr=False, compare=False)

    @property
    def best(self) -> tuple[WidestBand, ...]:
        """The widest fractional band of each count that has any, the fewest parts first."""
        columns = by_parts(self.bands).values()
        widest = (max(own, key=lambda band: band.fractional_bandwidth) for own in columns)
        return tuple(band for band in widest if band.fractional_bandwidth)

    @property
    def succeeded(self) -> bool:
        """Whether some ladder meets the goal somewhere."""
        return any(band.parts is not None for band in self.best)

    def to_dict(self) -> dict[str, Any]:
        """The potential as `--json` prints it."""
        return {
            "load": self.load,
            "source": self.source,
            "goal_vswr": self.goal_vswr,
            "best": [band.to_dict() for band in self.best],
            "bands": [band.to_dict() for band in self.bands],
            "warnings": list(self.warnings),
            "notes": list(self.notes),
        }

    def to_frame(self) -> "pd.DataFrame":
        """A row for each of the `bands`, with its `network` as text. The limit's parts are inf."""
        import pandas as pd

        return pd.DataFrame(flat_rows(self.bands))

    def export(self, file: Place, *, overwrite: bool = False) -> None:
        """Writes the table as `.csv`, or the plot as `.svg` or `.png`."""
        chart = Chart(self.bands, self.goal_vswr, self._spans)
        write_file(chart, Path(file), overwrite, self._inputs)


def potential_of(
    request: PotentialRequest, progress: Progress | None, inputs: frozenset[Path] = frozenset()
) -> Potential:
    """Finds the widest bands, and writes any files. `inputs` are those that were read."""
    for path in request.files:
        check_file(path, request.overwrite, inputs)
    tell = progress or (lambda share, label: None)
    survey = surveyed(request.problem, request.centers)
    if not survey.rooms.any():
        raise InputError(
            "no centre has usable data to both sides, being at the sweep's end or where |S11| is 1 "
            "or more; choose a --band further inside, or measure a wider, recalibrated sweep."
        )
    columns = list(_ladders(request, survey, tell))
    if request.shows_limit:
        # Its matrices are small, so more threads only contend.
        with threadpool_limits(1, "blas"):
            columns.append(list(_limits(survey, request.vswr, columns[-1], tell)))
    tell(1.0, "done")
    bands = tuple(band for row in zip(*columns, strict=True) for band in row)
    problem, used = survey.problem, survey.frequency[survey.loads[0].real > 0]
    found = Potential(
        load=problem.load.name,
        source=problem.source.name,
        goal_vswr=request.vswr,
        bands=bands,
        warnings=(*dict.fromkeys(_warnings(survey, bands)), *request.warnings),
        notes=(
            _IDEAL,
            *([NOTE] if request.shows_limit else []),
            *request.notes,
            *notes_on_load(problem.load, True),
            *notes_on_feedline(problem.chain, line_efficiency(problem.load, used), False),
        ),
        _spans=tuple(_span(survey, *each) for each in request.spans),
        _inputs=inputs,
    )
    for path in dict.fromkeys(request.files):
        found.export(path, overwrite=request.overwrite)
    return found


def _ladders(
    request: PotentialRequest, survey: Survey, tell: Progress
) -> Iterator[list[WidestBand]]:
    """Yields, for each part count from 0, the widest band about each centre."""
    # These import Numba.
    from synth.search import compiling
    from synth.search.potential.ladders import Ladders
    from synth.search.potential.run import widest_ladders

    goal = objectives.reflection_from_vswr(request.vswr)
    column = [band_of(survey, k, 0) for k in range(len(survey.centers))]
    bare = bare_halves(survey, request.vswr)
    with compiling.started(request.threads) as running:
        ladders = Ladders(running, survey, request.limits)
        levels = widest_ladders(ladders, bare, request.parts, goal, request.effort, request.seed)
        for parts in range(request.parts + 1):
            share = 3.0 ** (parts - request.parts - 1) * (0.1 if request.shows_limit else 1)
            tell(share, f"ladder, {parts} of {request.parts} parts")
            column = [replace(band, parts=parts) for band in column]
            for k, band in verified(survey, parts, next(levels), request.vswr).items():
                if band.fractional_bandwidth > column[k].fractional_bandwidth:
                    column[k] = band
            yield column


def _limits(
    survey: Survey, vswr: float, ladders: Sequence[WidestBand], tell: Progress
) -> Iterator[WidestBand]:
    reached = [band.fractional_bandwidth / 2 for band in ladders]
    for k, half in enumerate(limiting_halves(survey, vswr, reached)):
        tell(0.1 + 0.9 * k / len(ladders), "the limit")
        yield band_of(survey, k, None, half)


def _span(survey: Survey, low: float, high: float) -> Span:
    own = survey.centers[(survey.centers >= low) & (survey.centers <= high)]
    frequency = np.union1d(np.linspace(low, high, 300), own)
    return Span(frequency, rooms_about(survey.ends, frequency))


def _warnings(survey: Survey, bands: Sequence[WidestBand]) -> Iterator[str]:
    low, high = min(band.low for band in bands), max(band.high for band in bands)
    for end in survey.ends:
        yield from (*end.warnings, *doubts_about(end, low, high))
        if not end.frequency.size:
            continue
        ohms = end.impedance(end.frequency)
        if (dead := end.frequency[takes_no_power(ohms)]).size:
            size = np.abs(ohms - 50) / (np.abs(ohms + 50) + 1e-9)
            yield (
                f"{end.name} has |S11| of 1 or more, up to {size.max():.4g}, at {dead.size} "
                f"point(s) in {format_band(dead[0], dead[-1], 6)}. No band reaches those, and "
                "widths near them are doubtful; recalibrate the analyser and measure again."
            )
    if coarse := sorted({band.center for band in bands if band.interpolated}):
        yield (
            f"At {len(coarse)} of {len(survey.centers)} centres, in "
            f"{format_band(coarse[0], coarse[-1], 4)}, a band holds under five points of the "
            "sweep, so its width rests on interpolation; measure a finer sweep there."
        )
