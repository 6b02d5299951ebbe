"""What a design's parts are bought from, and the pads that they go on."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from synth.loads.terminals import Terminal
from synth.networks.elements import Connection
from synth.parts.kits import Kit
from synth.parts.library import Library
from synth.report.ports import groups_of
from synth.scoring.design import Design
from synth.scoring.ports import name_of
from synth.scoring.tolerance import Tolerance

UNUSED_PAD = {"link": "a link of 0 ohm", "empty": "left empty"}


@dataclass(frozen=True, kw_only=True)
class Supplies:
    """The parts and their tolerance, where known, and each port's `pads` from the load on."""

    kit: Kit | None = None
    library: Library | None = None
    tolerance: Tolerance | None = None
    pads: Mapping[int, tuple[Connection, ...]] = field(default_factory=dict, hash=False)

    @property
    def chip_size(self) -> str:
        """The kit's package, such as `0402`; empty unless it is of chips."""
        return self.kit.name if self.kit and not self.kit.is_wound else ""

    def unused_pads(self, design: Design, terminal: Terminal) -> dict[int, str]:
        """Returns a port's pads with no part, from 1: `link` for a series one, or else `empty`."""
        used = [pad for port in design.ports if (port.port,) == terminal for pad in port.pads]
        own = () if terminal[1:] else self.pads.get(terminal[0], ())
        return {
            pad: "link" if connection == "series" else "empty"
            for pad, connection in enumerate(own, 1)
            if pad not in used
        }


def pads_to_finish(supplies: Supplies, design: Design, only: str = "") -> Iterator[str]:
    """Yields what to do with each pad that has no part; or with `only` those of one use."""
    for group in groups_of(design):
        port = f" of {name_of(group.terminal)}" * bool(group.title)
        for pad, use in supplies.unused_pads(design, group.terminal).items():
            if only in ("", use):
                is_link = use == "link"
                yield (
                    f"Bridge pad {pad}{port} with 0 ohm."
                    if is_link
                    else f"Leave pad {pad}{port} empty."
                )
