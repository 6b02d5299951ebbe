"""How to wind the coils of a given circuit whose values are no coil's of the kit."""

import math
from collections.abc import Iterator, Mapping, Sequence

from synth.families.circuits.places import Place
from synth.networks.elements import Element, Inductor
from synth.parts.kits import Kit
from synth.parts.rewinding import rewound
from synth.parts.trim import REWINDING
from synth.quantities.units import format_fitted
from synth.report.parts import describe_winding
from synth.report.wording import format_spans
from synth.scoring.design import Design, views_of
from synth.settings.request import Request


def notes_on_windings(request: Request, design: Design) -> Iterator[str]:
    """Yields a note for each fixed coil that must be trimmed to its value, and each tapped one."""
    views = views_of(design)
    by_view = [request.by_branch(view.elements) for view in views]
    for branches in zip(*by_view, strict=True):
        kit, circuit = branches[0][0].materials.kit, branches[0][0].circuit
        if kit and kit.is_wound and circuit:
            fittings = [dict(circuit.fitting(own) or ()) for _, own in branches]
            yield from _of_circuit(kit, views, fittings)


def _of_circuit(
    kit: Kit, views: Sequence[Design], fittings: Sequence[Mapping[Place, Element | None]]
) -> Iterator[str]:
    """`fittings` has what each of the circuit's places holds, in each of the `views`."""
    for place, coil in fittings[0].items():
        if not isinstance(coil, Inductor):
            continue
        name = f"L{next(k for k, each in enumerate(views[0].elements, 1) if each is coil)}"
        if place.is_tunable and not place.relays:
            settings = [getattr(each[place], "inductance", 0.0) for each in fittings]
            yield _tapped(kit, name, dict(zip(map(format_spans, views), settings, strict=True)))
        elif place.size == 1 and not _is_stock(kit, coil):
            yield _nearest(kit, name, coil)


def _is_stock(kit: Kit, coil: Inductor) -> bool:
    """Tells whether its own winding gives its value with no trimming, or is the user's."""
    part = kit.nearest("inductor", coil.inductance)
    is_like = math.isclose(part.value, coil.inductance, rel_tol=1e-3)
    return bool(coil.winding) and (is_like or coil.winding != part.winding)


def _nearest(kit: Kit, name: str, coil: Inductor) -> str:
    part = kit.nearest("inductor", coil.inductance)
    assert part.winding
    wanted, made = (format_fitted(1e9 * x, "nH", 3) for x in (coil.inductance, part.value))
    how = f"{'Squeeze' if part.value < coil.inductance else 'Spread'} its turns to trim it"
    if not math.isclose(part.value, coil.inductance, rel_tol=REWINDING):
        how = "That is too far to trim, so give a range, or bring a coil of your own"
    return (
        f"{name} is {wanted}, and has the loss of the {kit.name} kit's nearest coil, of {made}: "
        f"{describe_winding(part.winding)}. {how}."
    )


def _tapped(kit: Kit, name: str, henries: dict[str, float]) -> str:
    """Describes one coil for all the bands' settings, with the nearest whole turn for each."""
    enough = [each for each in kit.inductors if each.value >= max(henries.values())]
    if not enough:
        return f"{name} is larger than any coil of the {kit.name} kit; bring one of your own."
    winding, whole = enough[0].winding, enough[0].value
    assert winding
    values = {
        turns: whole * shorter[1]
        for turns in range(1, winding.turns + 1)
        if (shorter := rewound(winding, turns))
    }
    taps = (
        f"{min(values, key=lambda turns: abs(values[turns] - wanted))} for {band}"
        for band, wanted in henries.items()
    )
    return (
        f"{name} can be one tapped coil: {describe_winding(winding)}. Its turns in circuit are "
        f"about {', '.join(taps)}. Leave the rest open, and move each tap for the least VSWR."
    )
