"""What every command returns."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from synth.archive.rows import network_text, row_of
from synth.errors import InputError, naming_keywords
from synth.families.circuits.places import Circuit
from synth.quantities.units import parse_count
from synth.report.supplies import Supplies
from synth.scoring.design import Design, figures, is_success, problem_of_design
from synth.scoring.diagnosis import Diagnosis
from synth.scoring.limit import limit_figures
from synth.scoring.problem import Problem

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from synth.report.page import Report
    from synth.report.view import DesignView


@dataclass(frozen=True, kw_only=True)
class Result:
    """Designs, and what they should be read against.

    Attributes:
        designs: Best first; a design with fewer parts wins a tie within 0.1 % and 0.1 dB.
        bare: The load with no network.
        load: The load's name.
        source: The source's name.
        warnings: Reasons to distrust the result, or to change the request.
        notes: What was assumed.
        limit: If it was asked for, the least worst |Γ| of any lossless network.
        retune: From `retune`, why the builds measure as they do.
    """

    designs: tuple[Design, ...]
    bare: Design
    load: str
    source: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    limit: float | None = None
    retune: Diagnosis | None = None
    _problem: Problem = field(repr=False, compare=False)
    _circuit: Circuit | None = field(default=None, repr=False, compare=False)
    _supplies: Supplies = field(default=Supplies(), repr=False, compare=False)
    _inputs: frozenset[Path] = field(default=frozenset(), repr=False, compare=False)
    _essential_notes: tuple[str, ...] = field(default=(), repr=False, compare=False)

    @property
    def succeeded(self) -> bool:
        """Whether there is a design that meets every goal that was stated."""
        return any(map(is_success, map(figures, self.designs)))

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        return {
            "load": self.load,
            "source": self.source,
            "bare": self.bare.to_dict(),
            "designs": [design.to_dict() for design in self.designs],
            "limit": None if self.limit is None else limit_figures(self.limit),
            "warnings": list(self.warnings),
            "notes": list(self.notes),
        } | ({"retune": self.retune.to_dict()} if self.retune else {})

    def to_frame(self) -> "pd.DataFrame":
        """A design a row: its figures, `network` as text and `elements` as in JSON."""
        import pandas as pd

        rows = [
            figures(design)
            | dict(design.functions)
            | {
                "network": network_text(design),
                "elements": [element.to_dict() for element in design.elements],
            }
            for design in self.designs
        ]
        frame = pd.DataFrame(
            rows, columns=[*figures(self.bare), *self.bare.functions, "network", "elements"]
        )
        return frame.astype({"meets_goal": "boolean"})

    @naming_keywords("row")
    def to_network(self, row: int = 1, *, band: int | None = None) -> Any:
        """A design as a `skrf.Network`, with the source at port 1. `row` counts from 1.

        With several ports, the fed ones' sources come first, and then the antenna's ports.
        With tunable parts and several bands, `band` says whose setting, from 1.
        """
        from synth.report.exports.touchstone import skrf_network

        views = view_of(self, row).plain_views
        if band is None and len(views) > 1:
            raise InputError("this design has a setting for each band; give band=, from 1.")
        count = len(views) if len(views) > 1 else len(self.bare.bands)
        return skrf_network(views[min(parse_count(band or 1, "band", 1, count), len(views)) - 1])

    @naming_keywords("row", "content")
    def plot(
        self, ax: "Axes | None" = None, *, row: int = 1, content: str = "vswr", **style: Any
    ) -> "Axes":
        """Draws a design against frequency, beside the bare antenna.

        Args:
            ax: Matplotlib's axes to draw on; by default the current ones. They are returned.
            row: Which design, from 1.
            content: `vswr`, `return-loss` or `efficiency`.
            style: For `Axes.plot`.
        """
        from synth.report.on_axes import plot_design

        return plot_design(view_of(self, row), ax, content, style)

    @naming_keywords("row", "content")
    def export(
        self,
        file: str | os.PathLike[str],
        *,
        row: int | None = None,
        content: str | None = None,
        overwrite: bool = False,
    ) -> None:
        """Writes a design to a file.

        Args:
            file: Its extension says what to write: `.html` the report, `.s2p` or `.cir` the
                network, `.s1p` the matched antenna, `.csv` the parts, `.nec` the wires, `.dxf` a
                microstrip's copper, `.toml` the board, and `.svg` or `.png` a picture.
                With a setting for each band, each gets a file, named as `network-band1.s2p`.
                With several ports, the network and the matched antenna are `.sNp` files of as
                many ports as they have, and each port gets its own plot.
            row: Which design, from 1. By default the first, and a report has all of them.
            content: A picture's: `schematic` (the default), `drawing`, `vswr`, `return-loss`,
                `efficiency`, `power`, `smith`, `units`, `rejection`, `sweep`, `winding`,
                `tolerance`, `reach`, `retune` or `front`. Touchstone's: `network`, `matched` or
                `bare`. A `.csv`'s: `parts`, `bom` (the default for `bom.csv`), `settings`,
                `units` or `taper`.
            overwrite: Whether a file that is already there may be replaced. An input never is.
        """
        from synth.report.formats import export

        export(_report(self, row), Path(file), content, overwrite, self._inputs)

    def _repr_html_(self) -> str:
        from synth.report.page import notebook

        return notebook(_report(self, None))


def problem_of(result: Result) -> Problem:
    """What its designs were scored against."""
    return result._problem


def supplies_of(result: Result) -> Supplies:
    return result._supplies


def essential_notes(result: Result) -> tuple[str, ...]:
    """Returns the notes that even a brief answer must give."""
    return result._essential_notes


def view_of(result: Result, row: int) -> "DesignView":
    """Returns one design, counted from 1, as pictures and exports take it."""
    from synth.report.view import DesignView

    if (number := parse_count(row, "--row", 1)) > len(result.designs):
        raise InputError(f"there is no row {row}; there are {len(result.designs)} designs.")
    design = result.designs[number - 1]
    problem = problem_of_design(design, problem_of(result))
    return DesignView(
        number,
        design,
        problem,
        result.warnings,
        result.notes,
        circuit=result._circuit,
        diagnosis=result.retune,
        supplies=result._supplies,
    )


def _report(result: Result, row: int | None) -> "Report":
    from synth.report.page import Report

    keys = range(len(result.designs)) if row is None else [view_of(result, row).number - 1]
    rows = {
        key: row_of(result.designs[key], problem_of(result), result.bare, ())
        | {"case": 0, "load": result.load}
        for key in keys
    }
    widths = {each["fractional_bandwidth"] for each in rows.values()}
    return Report(
        rows=rows,
        total=len(rows),
        first=next(iter(rows), None),
        reason="the best" if len(rows) > 1 else None,
        view_of=lambda key: view_of(result, key + 1),
        objectives=["bandwidth" if len(widths) > 1 else "reflection", "parts"],
        warnings=result.warnings,
        notes=result.notes,
    )
