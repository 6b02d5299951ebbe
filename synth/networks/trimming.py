"""Which of a network's parts the builder will adjust."""

from dataclasses import dataclass, replace
from typing import Any, cast

from synth.networks.elements import Capacitor, Element, Inductor, Network
from synth.networks.rods import Rod
from synth.networks.unun import Unun
from synth.parts.trim import REACH, Trim, usual_trim


def trim_of(element: Element) -> Trim | None:
    """Returns the range within which it is set on the bench, or None if it is used as it comes."""
    return getattr(element, "trim", None)


@dataclass(frozen=True, kw_only=True)
class Trimming:
    """The kinds of part that are trimmed. A part with a range of its own keeps it.

    Attributes:
        feeds: Rods, and the capacitor across an unun's input.
        is_barred: Whether nothing at all is trimmed, even with a range of its own.
    """

    coils: bool = False
    capacitors: bool = False
    feeds: bool = False
    is_barred: bool = False

    def applied(self, network: Network) -> list[Element]:
        """Returns the network with a `trim` on each part that is to be adjusted."""
        return list(map(self._marked, network, [None, *network]))

    def _marked(self, element: Any, before: Element | None) -> Element:
        trim = self.range_of(element, before)
        return cast(Element, element if trim == trim_of(element) else replace(element, trim=trim))

    def range_of(self, element: Element, before: Element | None) -> Trim | None:
        """Returns the range in which it will be set, or None. `before` is on its load's side."""
        own = trim_of(element)
        if not (own or self._applies(element, before)):
            return None
        if not (quantity := next((x for x in REACH if hasattr(element, x)), "")):
            return own
        # A range that the value has left, as by a slider, is no longer the part's.
        value = getattr(element, quantity)
        if not (own and own.low <= value <= own.high):
            own = usual_trim(quantity, value)
        return None if self.is_barred else own

    def _applies(self, element: Element, before: Element | None) -> bool:
        """Tells whether it is of a kind to trim. `before` is the element on its load's side."""
        if not isinstance(element, (Inductor, Capacitor)):
            return isinstance(element, Rod) and self.feeds
        if element.parasitics and element.parasitics.part:  # a maker's part has one value
            return False
        if isinstance(element, Inductor):
            return self.coils
        compensates = type(before) is Unun and element.connection == "shunt"
        return self.capacitors or (self.feeds and compensates)
