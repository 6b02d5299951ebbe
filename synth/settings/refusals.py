"""What cannot go with several ports, or with a balanced network. All of it is refused here."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from synth.antennas.catalogue import is_model
from synth.errors import InputError, flag_of
from synth.families import FAMILIES
from synth.networks.elements import Element, Lumped, Trap
from synth.quantities.ports import has_prefix, pieces_of
from synth.quantities.units import as_list
from synth.settings.values import words_of

# The terminals that one request may put networks on.
MOST_BRANCHES = 96
_ONE_PORT = "work on one port at a time, with --port, and with --end for the others"
_RODS = "a rod or a hairpin is modelled on a lone element"
_NOT_COUPLED = {
    "limit": "the limit is known for one port only",
    "tuner": "a tuner is set for one port",
    "board": "a board is learnt on one port",
    "units": "a lot is of one port's sweeps",
    **dict.fromkeys(("rod_diameter", "spacing", "rod_length", "feed_gap", "lead_length"), _RODS),
}
_NOT_BALANCED = {
    "tuner": "a tuner has one leg",
    "board": "a board is learnt with one leg",
    "balun": "the network behind a balun has one leg",
}
_NOT_RETUNED = "aperture", "bridge", "isolation", "balanced", "radiation", "total_efficiency"


def _is_given(value: object) -> bool:
    return bool(as_list(value)) and value is not False


def _families(keywords: Mapping[str, Any]) -> set[str]:
    pieces = pieces_of(keywords.get("family"))
    return {word.strip().lower() for each in pieces for word in words_of(each.value)}


def check_unprefixed(bands: object) -> None:
    if has_prefix(bands):
        raise InputError(
            "only match, build, analyze, pareto and load take a band for each port. 'retune', "
            f"'limit', 'potential' and 'design' {_ONE_PORT}; leave the prefix out."
        )


def check_retune(keywords: Mapping[str, Any]) -> None:
    for name in (name for name in _NOT_RETUNED if _is_given(keywords.get(name))):
        raise InputError(
            f"'retune' fits one ladder of one leg to its sweeps, so it takes no {flag_of(name)}; "
            "leave that out."
        )


def check_coupled(keywords: Mapping[str, Any], branches: int) -> None:
    """Refuses the settings that cannot go with networks on several ports."""
    refused = {flag_of(k): why for k, why in _NOT_COUPLED.items() if _is_given(keywords.get(k))}
    for name in _families(keywords) & {"gamma", "omega", "tee", "hairpin", "unun"}:
        refused[f"--family {name}"] = "an unun is chosen for one port" if name == "unun" else _RODS
    if any(":" in word for word in words_of(keywords.get("symbol"))):
        refused["a range in --symbol"] = "an antenna's sizes are chosen for one port"
    for flag, why in refused.items():
        raise InputError(
            f"{flag} cannot go with several ports, since {why}; leave it out, or {_ONE_PORT}."
        )
    if is_model(keywords.get("load")):
        raise InputError(
            "a built-in model has one port; for several, give a Touchstone file of them all, or a "
            "deck with a source for each."
        )
    if branches > MOST_BRANCHES:
        raise InputError(
            f"{branches} ports and bridges have networks, and {MOST_BRANCHES} are the most; give "
            "the others an --end."
        )


def check_coupled_aims(objectives: Collection[str], flag: str = "--objective") -> None:
    """Refuses what a search of several ports cannot be steered by."""
    cures = {
        "bandwidth": "'matchsynth pareto' shows what bandwidth costs",
        "length": "limit each line's length instead",
        "sensitivity": "use yield, with a --tolerance",
    }
    for name in (name for name in cures if name in objectives):
        raise InputError(f"{flag} {name} cannot go with several ports; {cures[name]}.")


def check_one_family(names: Collection[str]) -> None:
    if len(names) > 1:
        raise InputError(
            f"with several ports, each has one --family; give one of {', '.join(FAMILIES)}."
        )


def check_balanced(keywords: Mapping[str, Any]) -> None:
    refused = {flag_of(k): why for k, why in _NOT_BALANCED.items() if _is_given(keywords.get(k))}
    for name in _families(keywords) - {"ladder"}:
        refused[f"--family {name}"] = "only a ladder's parts are put in each leg"
    for flag, why in refused.items():
        raise InputError(f"{flag} cannot go with --balanced, since {why}; leave one of them out.")


def check_in_each_leg(elements: Iterable[Element]) -> None:
    for each in (each for each in elements if not isinstance(each, Lumped | Trap)):
        raise InputError(
            f"--balanced puts inductors, capacitors, traps and resistors in each leg, and no "
            f"{each.kind}; leave one of them out."
        )
