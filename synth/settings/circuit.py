"""The user's own circuit, and known tuners."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, TypedDict

from synth.errors import InputError, choose, for_flag
from synth.families.circuits.boards import on_pad
from synth.families.circuits.limits import check_size
from synth.families.circuits.notation import CircuitReader
from synth.families.circuits.places import Circuit
from synth.families.circuits.tuners import OTHER_NAMES, TUNERS, with_tuner
from synth.families.family import BuildLimits
from synth.networks.elements import Element
from synth.networks.mounting import first_pads
from synth.networks.notation import Context
from synth.quantities.units import plain
from synth.scoring.problem import Problem
from synth.settings.bands import edges_of
from synth.settings.declaration import Setting
from synth.settings.refusals import check_in_each_leg
from synth.settings.uses import Use
from synth.settings.values import Place

_HEEDED = {
    "inductance": Use.FREE_INDUCTOR,
    "capacitance": Use.FREE_CAPACITOR,
    "z0": Use.FREE_LINE,
    "end": Use.FREE_STUB,
    "stock": Use.OPEN_PART,
    "series": Use.UNLISTED_VALUES,
}


class CircuitKeywords(TypedDict, total=False):
    circuit: Annotated[
        str | Sequence[str | Place | Element | Mapping[str, Any]] | None,
        Setting(
            "TEXT",
            "Your own circuit, from the load on: 'series C 20pF:250pF; shunt L; series 560nH'. A "
            "value is fixed, a range, a list or left out. 'tunable' parts are set for each band. "
            "May repeat.",
            holds="elements",
            repeats=True,
            per_port=True,
        ),
    ]
    tuner: Annotated[
        str | None,
        Setting(
            "NAME",
            f"A tuner to set for each band, after any --circuit: {', '.join(TUNERS)}.",
            choices=tuple(TUNERS),
        ),
    ]


def reader_for(problem: Problem, limits: BuildLimits) -> CircuitReader:
    context = Context(
        edges=edges_of([*problem.bands]),
        feed=problem.source_ohms,
        velocity_factor=limits.velocity_factor,
        tubing={},
        span=problem.whole_span,
        kit=limits.materials.kit,
    )
    return CircuitReader(problem, limits, context)


def parse_circuit(
    given: CircuitKeywords, problem: Problem, limits: BuildLimits
) -> tuple[Circuit | None, set[Use]]:
    """The circuit with any tuner after it, and what its open values take from other settings."""
    if given["circuit"] is None and given["tuner"] is None:
        return None, set()
    reader, circuit = reader_for(problem.behind_chain(), limits), None
    flag = "--tuner" if given["circuit"] is None else "--circuit"
    if limits.required:
        raise InputError(f"--require chooses among ladders, and a {flag} is given; leave one out.")
    if given["circuit"] is not None:
        circuit = _on_pads(for_flag("circuit", reader.circuit, given["circuit"]), limits)
    elif limits.materials.kit or limits.materials.library:
        other = "--kit" if limits.materials.kit else "--library"
        raise InputError(
            f"a --tuner has its own parts; leave {other} out, and give their --inductor-q."
        )
    if given["tuner"] is not None:
        if limits.pads or (circuit and circuit.places[0].pad):
            other = "--board" if limits.board else "--pads"
            raise InputError(f"a --tuner is on no board; leave it out, or the {other}.")
        word = plain(str(given["tuner"])).replace(" ", "-").replace("_", "-")
        name = for_flag(
            "tuner", partial(choose, choices=TUNERS, what="tuner"), OTHER_NAMES.get(word, word)
        )
        circuit = with_tuner(circuit, name, reader)
    assert circuit
    check_size(circuit)
    if problem.chain.is_balanced:
        check_in_each_leg(circuit.elements)
    elif any(each.legs for each in circuit.elements):
        raise InputError("a --circuit with a part in each leg is balanced; give --balanced.")
    return circuit, {_HEEDED[name] for name in reader.heeded}


def _on_pads(circuit: Circuit, limits: BuildLimits) -> Circuit:
    """With each place on its pad: the one that it names, or else the first that will do."""
    places, pads, board = circuit.variants[0], limits.pads, limits.board
    numbers = [place.pad or 0 for place in places]
    if not (any(numbers) or pads):
        return circuit
    wanted = [getattr(place.first_element, "connection", "series") for place in places]
    if not any(numbers):
        numbers = list(first_pads(pads, [place.first_element for place in places]) or numbers)
    fits = not pads or all(
        0 < n <= len(pads) and pads[n - 1] == own for n, own in zip(numbers, wanted, strict=True)
    )
    if not fits or len(circuit.variants) > 1:
        raise InputError(
            f"the --circuit does not fit the {'pads of the --board' if board else '--pads'}, which "
            f"are {', '.join(pads)} from the load on; change one of the two."
        )
    if not all(numbers) or numbers != sorted(set(numbers)):
        raise InputError(
            "in the --circuit, give every part its pad, counting up from 1 at the load, or none."
        )
    placed = tuple(
        on_pad(place, board, n) if board else replace(place, pad=n)
        for place, n in zip(places, numbers, strict=True)
    )
    return replace(circuit, variants=(placed,))
