"""A finished study, read from its archive."""

import copy
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from synth.archive.confinement import check_archive
from synth.archive.elements import COLUMNS as ELEMENT_COLUMNS
from synth.archive.elements import element_rows
from synth.archive.manifest import PARETO, TRIALS, read_manifest
from synth.archive.ownership import is_input_of
from synth.archive.rows import document_of
from synth.errors import InputError, naming_keywords
from synth.matching.result import Result
from synth.quantities.units import parse_count
from synth.scoring.design import Design, is_success
from synth.settings.archives import FilterKeywords, parse_filters
from synth.settings.commands import takes
from synth.settings.declaration import declared
from synth.settings.values import Place
from synth.studies.selection import Selection

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Study:
    """A study's designs: the front of `pareto`, or all that another command listed.

    `synth.pareto` and `synth.open_study` make one.

    Attributes:
        path: The archive's folder; None if the study was not saved.
        command: That which made it.
        objectives: The names of what its front trades off.
        warnings: Reasons to distrust the result, or to change the request.
        notes: What was assumed.
    """

    def __init__(self, folder: Path, keeper: object = None) -> None:
        check_archive(folder)
        manifest = read_manifest(folder)
        # The keeper is a temporary folder, which lasts for as long as it is held.
        self._selection, self._keeper = Selection(folder, manifest), keeper
        self.path = None if keeper else folder
        self.command, self.objectives = manifest.command, tuple(manifest.objectives)
        self.warnings, self.notes = self._selection.warnings, tuple(manifest.notes)

    def __len__(self) -> int:
        return len(self._selection)

    def __repr__(self) -> str:
        return f"<Study of {len(self)} designs: {', '.join(self.objectives)}>"

    @property
    def pareto(self) -> "pd.DataFrame":
        """Those of its designs that are on the front, as in `pareto.parquet`."""
        frame, names = self._frame(PARETO), ["case", "trial", "elements"]
        own = {tuple(row[name] for name in names) for row in self._selection}
        kept = [key in own for key in frame[names].itertuples(index=False, name=None)]
        return frame.loc[kept]

    @property
    def trials(self) -> "pd.DataFrame":
        """Every design that was tried, as in `trials.parquet`."""
        return self._frame(TRIALS)

    def to_frame(self) -> "pd.DataFrame":
        """A design a row. The index is the row's number less one."""
        frame = self._frame(self._selection.table)
        return frame[frame["error"].isna()].reset_index(drop=True).loc[list(self._selection.rows)]

    @property
    def elements(self) -> "pd.DataFrame":
        """A row for each element of each design, with its values in SI units.

        `row` is the design's number, from 1. A front joins on `case` and `trial`.
        """
        from synth.archive.tables import table_of

        rows = list(element_rows(self._selection.items()))
        return table_of(ELEMENT_COLUMNS, rows).to_pandas()  # type: ignore[no-any-return]

    def plot(
        self, ax: "Axes | None" = None, x: str | None = None, y: str | None = None, **style: Any
    ) -> "Axes":
        """Draws one objective against another, by default the first two other than `parts`.

        Args:
            ax: Matplotlib's axes to draw on; by default the current ones. They are returned.
            x: Any name that `objective` or `constraint` could have.
            y: Another.
            style: For `Axes.plot`.
        """
        from synth.report.on_axes import plot_front

        usual = [name for name in self.objectives if name not in ("parts", x, y)]
        usual.insert(0 if len(usual) < 2 and not (x or y) else len(usual), "parts")
        names = [name or usual.pop(0) for name in (x, y)]
        if names[0] == names[1]:
            raise InputError(f"x and y are both {names[0]}; name two figures.")
        figures = {each.name: each.value for each in self._selection.criteria(names)}
        return plot_front(list(self._selection), figures, ax, style)

    def _frame(self, name: str) -> "pd.DataFrame":
        import pandas as pd

        with (self._selection.folder / name).open("rb") as file:
            return pd.read_parquet(file)

    @cached_property
    def designs(self) -> tuple[Design, ...]:
        """In the order of `to_frame`, each simulated again."""
        return tuple(self.result(index + 1).designs[0] for index in self._selection.rows)

    @naming_keywords("row")
    def result(self, row: int) -> Result:
        """One design with its bare load, warnings and notes. `row` counts from 1, as shown."""
        return self._selection.replay.result(self._selection.row(parse_count(row, "--row", 1)))

    @property
    def succeeded(self) -> bool:
        """Whether there is a design, and every case that has one has one that meets its goals."""
        met = {row["case"] for row in self._selection if is_success(row)}
        return bool(met) and met == {row["case"] for row in self._selection}

    @takes("study show")
    @naming_keywords(*declared(FilterKeywords))
    def select(self, **filters: Unpack[FilterKeywords]) -> "Study":
        """The same study with only some of its designs."""
        return filtered(self, filters)

    @property
    def recommended(self) -> int | None:
        """The row that is exported, from 1: the best design, or a front's knee; None with none.

        In a sweep it is that of the first case.
        """
        return next((self._selection.choice(rows) + 1 for rows in self._selection.cases()), None)

    @naming_keywords("row", "content")
    def export(
        self,
        file: Place,
        *,
        row: int | None = None,
        content: str | None = None,
        overwrite: bool = False,
    ) -> None:
        """Writes a file as `Result.export` does, of one `row` or else of the `recommended` one."""
        export_study(self, file, row=row, content=content, overwrite=overwrite)

    def _repr_html_(self) -> str:
        from synth.report.page import notebook

        return notebook(self._selection.report())

    def to_dict(self) -> dict[str, Any]:
        """The study as `--json` prints it."""
        return {
            "command": self.command,
            "objectives": list(self.objectives),
            "designs": [
                {"row": k + 1} | document_of(row) for k, row in self._selection.rows.items()
            ],
            "warnings": list(self.warnings),
            "notes": list(self.notes),
        }


def filtered(study: Study, filters: Mapping[str, object]) -> Study:
    """As `Study.select`, with errors that name the command's flags."""
    other = copy.copy(study)
    other._selection = study._selection.filtered(parse_filters(filters, study._selection.scope))
    other.__dict__.pop("designs", None)
    return other


def export_study(
    study: Study,
    file: Place,
    *,
    row: int | None = None,
    content: str | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """As `Study.export`, and gives the files that it wrote."""
    from synth.report.formats import export

    chosen = study if row is None else filtered(study, {"row": row})
    inputs = [Path(file)] if is_input_of(selection_of(study).folder, Path(file)) else []
    return export(selection_of(chosen).report(), Path(file), content, overwrite, inputs)


def selection_of(study: Study) -> Selection:
    """Its rows, as the package reads them."""
    return study._selection
