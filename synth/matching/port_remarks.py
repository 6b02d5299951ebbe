"""What a reader must know about where the power goes once it is in the antenna."""

from collections.abc import Iterator

from synth.quantities.units import format_frequency
from synth.scoring.design import Design, wiring_of

# A share of the power that is worth a warning, and the dB of heat that are worth a note.
_LEAKY, _WARM_DB = 0.05, 0.005
# An isolation is said to rest on mismatch if a port reflects this share.
_TURNED_AWAY = 0.5


def notes_on_radiation(design: Design) -> Iterator[str]:
    """Yields whether the figures count the antenna's own heat."""
    if (radiated := design.worst_radiated_db) is None:
        yield "Heat in the antenna is not counted; --radiation gives it."
    elif radiated < design.worst_efficiency_db - _WARM_DB:
        yield "Heat in the antenna is counted in what is radiated, and in no other figure."


def notes_on_ports(design: Design) -> Iterator[str]:
    """Yields how several ports were taken together."""
    wiring = wiring_of(design)
    if wiring.fed[1:]:
        yield (
            "Each port is driven alone, while the others end in their networks and sources. Power "
            "that leaves by those is lost. Those sources are taken to hold in every band, which a "
            "radio's filter does not; --source gives a port's own file."
        )
    if design.bridges:
        yield "A bridge has no length here, so the two terminals must be next to each other."


def warnings_on_ports(design: Design) -> Iterator[str]:
    """Yields a warning where one port's figures are spoilt by the others."""
    budget = design.budget
    if budget and budget.coupled > _LEAKY and not wiring_of(design).is_coupled:
        yield (
            f"At {format_frequency(budget.frequency, 5)}, {budget.coupled:.0%} of the power leaves "
            "by the antenna's other ports, which the loss counts and the VSWR does not. To match "
            "them together, give each its band, as --band 'port 1,2: BAND'; or give them an --end."
        )
    ports = {port.port: port for port in design.ports}
    for pair in (each for each in design.couplings if each.meets_goal):
        own = (band for port in pair.ports for band in ports[port].bands)
        if max(band.worst_reflection for band in own) ** 2 > _TURNED_AWAY:
            yield (
                f"Ports {pair.ports[0]} and {pair.ports[1]} are isolated partly because one "
                "reflects most of its power; check its loss."
            )
