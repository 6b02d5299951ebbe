"""What a design has on each of the antenna's ports, and between them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from synth.loads.terminals import PortEnd, Terminal
from synth.networks.elements import Element
from synth.networks.resistor import Short


@dataclass(frozen=True, kw_only=True)
class Coupling:
    """Two fed ports behind their networks, at their worst in the bands of either.

    Attributes:
        worst_isolation_db: The power that is available at one, over that which reaches the other's
            source.
        worst_correlation: The envelope correlation of their far fields, from 0 to 1. Where the
            radiation is not known, all the power that the antenna accepts is taken to radiate.
    """

    ports: tuple[int, int]
    worst_isolation_db: float
    worst_correlation: float
    goal_db: float | None = None
    meets_goal: bool | None = None


@dataclass(frozen=True, kw_only=True)
class Bridge:
    """The `elements` that lie in shunt between the terminals of two `ports`; perhaps none."""

    ports: tuple[int, ...]
    elements: tuple[Element, ...]


@dataclass(frozen=True, kw_only=True)
class Wiring:
    """The ports that a request names, by number.

    Attributes:
        ends: What lies beyond the elements of each port that is not fed.
        pairs: For a port that is fed against another, that other.
        is_coupled: Whether there are several branches, so that each element names its own.
        has_gaps: Whether its ports are gaps in wires, and not terminals over a ground.
        twins: For an aperture that has the same parts as an earlier one, that one.
    """

    fed: tuple[int, ...] = (1,)
    ends: Mapping[int, PortEnd] = field(default_factory=dict, hash=False)
    bridges: tuple[Terminal, ...] = ()
    pairs: Mapping[int, int] = field(default_factory=dict, hash=False)
    is_coupled: bool = False
    has_gaps: bool = False
    twins: Mapping[int, int] = field(default_factory=dict, hash=False)

    def places(self, elements: Sequence[Element], terminal: Terminal) -> list[int]:
        """Returns where a branch's elements are among those of a design."""
        return [k for k, each in enumerate(elements) if (each.ports or self.fed) == terminal]

    def branch(self, elements: Sequence[Element], terminal: Terminal) -> tuple[Element, ...]:
        """Returns a branch's elements from the antenna on. A short is its end, and no element."""
        own = (elements[k] for k in self.places(elements, terminal))
        return tuple(
            replace(x, ports=None) if x.ports else x for x in own if not isinstance(x, Short)
        )

    def end(self, elements: Sequence[Element], port: int) -> PortEnd | None:
        """Returns what a port ends in, or None if it is fed."""
        is_shorted = any(isinstance(elements[k], Short) for k in self.places(elements, (port,)))
        return "short" if is_shorted else self.ends.get(port)


def name_of(terminal: Terminal) -> str:
    """Writes a branch's name, such as `port 1` or `bridge 1,2`."""
    return f"{'bridge' if terminal[1:] else 'port'} {','.join(map(str, terminal))}"


def placed_text(element: Element) -> str:
    """Writes an element, after its branch's name if there are several."""
    return f"{name_of(element.ports)}: {element}" if element.ports else str(element)


def on_terminal(elements: Sequence[Element], terminal: Terminal) -> list[Element]:
    """Returns the elements as those of one branch among several."""
    return [each if each.ports == terminal else replace(each, ports=terminal) for each in elements]
