"""Circuits whose parts sit on a board's pads."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np

from synth.errors import InputError
from synth.families.circuits.notation import CircuitReader
from synth.families.circuits.places import Circuit, Option, Place
from synth.families.requirements import meeting
from synth.families.slots import FALLING, RISING, Slot
from synth.networks.board import Board, Mount
from synth.networks.mounting import BESIDE_PARTS, check_on_pad, mounted


def on_pad(place: Place, board: Board, pad: int) -> Place:
    def moved(option: Option) -> Option:
        if option.element:
            check_on_pad(option.element, () if option.values else BESIDE_PARTS)
        element = option.element and mounted(option.element, Mount(board=board, pad=pad))
        return replace(option, element=element)

    return replace(place, options=tuple(map(moved, place.options)), pad=pad)


def places_on(reader: CircuitReader, board: Board) -> dict[tuple[int, str], Place]:
    """Returns the place for any inductor (`L`) or capacitor (`C`) at hand, on each pad."""
    found, faults = dict[tuple[int, str], Place](), []
    for connection, letter in product(dict.fromkeys(board.pads), "LC"):
        try:
            place = reader.place(f"{connection} {letter}")
        except InputError as error:  # a library may hold only one kind
            faults.append(error)
            continue
        pads = (pad for pad, own in enumerate(board.pads, 1) if own == connection)
        found |= {(pad, letter): on_pad(place, board, pad) for pad in pads}
    if not found:
        raise faults[0]
    return dict(sorted(found.items()))


def ladders_on(reader: CircuitReader, board: Board, most: int) -> list[Circuit]:
    """Returns a circuit for each part count, whose variants are all the ways to fill the pads."""
    places, required = places_on(reader, board), reader.limits.required
    keys = list(places)
    slots = [
        Slot(
            RISING if shunt == (letter == "C") else FALLING,
            shunt,
            (),
            lambda: places[keys[0]].first_element,
        )
        for pad, letter in keys
        for shunt in [board.pads[pad - 1] == "shunt"]
    ]
    circuits = []
    for count in range(1, most + 1):
        every = (row for row in combinations(range(len(keys)), count))
        rows = np.array([row for row in every if len({keys[k][0] for k in row}) == count])
        rows = rows[meeting(required, slots, rows)] if len(rows) else rows
        if variants := tuple(tuple(places[keys[k]] for k in row) for row in rows.tolist()):
            circuits.append(Circuit(variants, "ladder"))
    return circuits
