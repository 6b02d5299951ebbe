"""`--units`: the sweeps of a production lot."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, TypedDict

from synth.errors import InputError
from synth.families.circuits.places import Circuit
from synth.families.feeds import FEEDS
from synth.quantities.units import as_list, parse_count
from synth.scoring.lots import Lot
from synth.scoring.objective.base import Objective
from synth.scoring.problem import Problem
from synth.settings.declaration import Setting
from synth.settings.reading import Reader, paths_of

MOST_UNITS = 5000


class LotKeyword(TypedDict, total=False):
    units: Annotated[
        Any,
        Setting(
            "FILES",
            "Sweeps of many units of the product, such as 'lot/*.s1p', for one network to serve. "
            "The load is then a typical one. May repeat.",
            group="Objective",
            repeats=True,
            holds="files",
        ),
    ]


def parse_lot(
    keywords: Mapping[str, Any], reader: Reader, problem: Problem, objective: Objective
) -> Lot | None:
    """Returns the units, each read as the load is; None if none are given."""
    items = as_list(keywords.get("units"))
    given = [
        each
        for item in items
        for each in (paths_of("units", item) if isinstance(item, str | os.PathLike) else [item])
    ]
    if not given:
        return None
    if not 2 <= len(given) <= MOST_UNITS:
        raise InputError(
            f"--units has {len(given)} sweep(s); give from 2 to {MOST_UNITS}, with a pattern in "
            "quotes such as 'lot/*.s1p'."
        )
    if problem.others:
        raise InputError("--units and --state cannot go together; give every sweep as a unit.")
    if objective.varies_bands:
        raise InputError("--units need fixed bands; give another --objective.")
    names, problems = _names(given), []
    for name, each in zip(names, given, strict=True):
        try:
            (load,), _ = reader.states([each], problem.bands)
            problems.append(replace(problem, load=load, stops=None, measures=()))
            problems[-1].samples  # noqa: B018 (refuses bands in which the data is missing)
        except InputError as error:
            raise InputError(f"in --units, {name}: {error}") from None
    return Lot(names, tuple(problems), parse_count(keywords.get("seed") or 0, "--seed", 0))


def _names(given: Sequence[object]) -> tuple[str, ...]:
    """Returns each file's name, or an object's number. Where names repeat, they get it too."""
    own = [x.name if isinstance(x, Path) else f"unit {k}" for k, x in enumerate(given, 1)]
    is_unique = len(set(own)) == len(own)
    return tuple(name if is_unique else f"{name} ({k})" for k, name in enumerate(own, 1))


def check_fixed(lot: Lot | None, is_adjusted: bool) -> None:
    """Refuses a lot for a network that `is_adjusted` to its antenna or to each band."""
    if lot and is_adjusted:
        raise InputError(
            "--units share one network of fixed parts, so they take no --tuner, no tunable "
            "--circuit, and no rod or hairpin as their --family; leave one of them out."
        )


def check_for_lot(
    lot: Lot, names: Sequence[str], is_chosen: bool, circuit: Circuit | None
) -> tuple[str, ...]:
    """Returns those of some families that a lot can have. If they were chosen, that must be all."""
    kept = tuple(name for name in names if name not in FEEDS)
    check_fixed(lot, (is_chosen and len(kept) < len(names)) or bool(circuit and circuit.is_tunable))
    return kept
