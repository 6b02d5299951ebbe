"""A design's ports in words: what is on each, and how they couple."""

from collections.abc import Iterator
from typing import NamedTuple

from synth.loads.load import Load
from synth.loads.terminals import Terminal, format_end
from synth.quantities.units import format_band
from synth.scoring.coupled import CoupledProblem
from synth.scoring.design import BandFigures, Design, Port, wiring_of
from synth.scoring.ports import Coupling, name_of
from synth.scoring.problem import Problem

_MOST_PAIRS = 10


class Group(NamedTuple):
    """The `places` of one branch's elements in a design. With one branch, it has no `title`."""

    terminal: Terminal
    title: str
    places: list[int]


def groups_of(design: Design) -> list[Group]:
    """Returns the design's branches in the order in which they are built, but no empty bridge."""
    wiring, ports = wiring_of(design), {each.port: each for each in design.ports}
    if not wiring.is_coupled:
        return [Group(wiring.fed, "", list(range(len(design.elements))))]
    ended = [(port,) for port in sorted(wiring.ends)]
    found = []
    for terminal in (*ended, *wiring.bridges, *((port,) for port in wiring.fed)):
        places = wiring.places(design.elements, terminal)
        if not terminal[1:]:
            found.append(
                Group(terminal, _title(ports[terminal[0]], bool(places), wiring.has_gaps), places)
            )
        elif places:
            found.append(Group(terminal, describe_branch(terminal), places))
    return found


def describe_branch(terminal: Terminal) -> str:
    """Writes where a branch's parts go: `port 1`, or `between ports 1 and 2`."""
    return "between ports {} and {}".format(*terminal) if terminal[1:] else name_of(terminal)


def _title(port: Port, has_parts: bool, is_gap: bool) -> str:
    name = name_of((port.port,)) + (f" against {port.against}" if port.against else "")
    if port.end is None:
        return name if has_parts else f"{name}, fed with no network"
    if is_gap and has_parts and (port.end == "open" or not port.elements):
        return f"{name}, across the gap in its wire"
    if not port.elements:
        return name if has_parts else f"{name}, ended: {format_end(port.end)}"
    return name if port.end == "open" else f"{name}, then {format_end(port.end)} to ground"


def sources_of(problem: Problem) -> str:
    """Names the source; or each port's, if they differ."""
    if not isinstance(problem, CoupledProblem):
        return problem.source.name
    names = {x.terminal[0]: x.end.name for x in problem.branches if isinstance(x.end, Load)}
    if len(set(names.values())) == 1:
        return problem.source.name
    return "; ".join(f"port {port}: {name}" for port, name in names.items())


def band_name(band: BandFigures, digits: int = 9) -> str:
    """Writes a band, with its port if there are several."""
    return f"port {band.port}: " * bool(band.port) + format_band(band.low, band.high, digits)


def format_spans(design: Design, digits: int = 9) -> str:
    """Writes a design's bands. Ports that have the same ones are named together."""
    by_port: dict[int | None, list[str]] = {}
    for band in (band for band in design.bands if not band.state):
        by_port.setdefault(band.port, []).append(format_band(band.low, band.high, digits))
    by_text: dict[str, list[str]] = {}
    for port, spans in by_port.items():
        by_text.setdefault(", ".join(spans), []).extend([str(port)] * bool(port))
    return "; ".join(f"port {','.join(own)}: " * bool(own) + x for x, own in by_text.items())


def share_a_band(design: Design, pair: Coupling) -> bool:
    one, other = ([band for band in design.bands if band.port == port] for port in pair.ports)
    return any(a.low <= b.high and b.low <= a.high for a in one for b in other)


def _described(design: Design, pair: Coupling) -> str:
    """The correlation matters only between antennas for one signal."""
    correlation = f", envelope correlation {pair.worst_correlation:.2f}" * share_a_band(
        design, pair
    )
    goal = f" (goal {pair.goal_db:g} dB)" if pair.goal_db else ""
    return (
        f"ports {pair.ports[0]} and {pair.ports[1]}: isolation {pair.worst_isolation_db:.1f} dB"
        f"{goal}{correlation}"
    )


def coupling_lines(design: Design) -> Iterator[str]:
    """Yields each pair's figures; of many, the worst."""
    pairs = list(design.couplings)
    if len(pairs) > _MOST_PAIRS:
        pairs.sort(key=lambda each: (each.meets_goal is not False, each.worst_isolation_db))
    yield from (_described(design, pair) for pair in pairs[:_MOST_PAIRS])
    if rest := pairs[_MOST_PAIRS:]:
        least = min(each.worst_isolation_db for each in rest)
        yield f"{len(rest)} more pairs: isolation {least:.1f} dB or more"
