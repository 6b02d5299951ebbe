"""What every exported file says of itself."""

import textwrap
from collections.abc import Iterable, Iterator

from synth.report.ports import sources_of
from synth.report.view import DesignView
from synth.report.wording import format_spans, format_vswr
from synth.scoring.ports import placed_text


def comments(view: DesignView, more: Iterable[str], mark: str) -> Iterator[str]:
    """Lines of plain ASCII that start with `mark`, so that no name can become a command."""
    design = view.design
    texts = [
        f"matchsynth design {view.number}, for {design.antenna or view.problem.load.name}",
        f"Worst VSWR {format_vswr(design.worst_vswr)} over {format_spans(design)}, fed from "
        f"{sources_of(view.problem)}. Elements run from the antenna to the feed.",
        *(f"{number}: {placed_text(element)}" for number, element in enumerate(design.elements, 1)),
        *more,
        *(f"Warning: {text}" for text in view.warnings),
    ]
    for text in texts:
        plain = "".join(c if " " <= c <= "~" else ascii(c)[1:-1] for c in text)
        # Touchstone readers take a comment that starts with Port or Gamma for data.
        yield from textwrap.wrap(
            plain, 79, initial_indent=f"{mark} - ", subsequent_indent=f"{mark} : "
        )
