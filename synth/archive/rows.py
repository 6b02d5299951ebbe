"""A design as a row of plain values, and back."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from objectives import Band
from synth.archive.manifest import DamageError
from synth.networks.elements import total_length
from synth.networks.notation import from_mapping
from synth.networks.saved import Saved, settings_from
from synth.scoring.assess import assess
from synth.scoring.caps import sensitivity
from synth.scoring.design import (
    ISOLATION,
    RADIATED,
    Design,
    band_column,
    figures,
    port_column,
    problem_of_design,
    views_of,
    violation_db,
    wiring_of,
)
from synth.scoring.details import Opinion, Spread
from synth.scoring.diagnosis import Advice
from synth.scoring.ports import placed_text
from synth.scoring.problem import Problem

Row = dict[str, Any]

# The figures that a new simulation must repeat. Others follow from them.
FIGURES = (
    "fractional_bandwidth",
    "low",
    "high",
    "worst_reflection",
    "worst_vswr",
    "worst_return_loss_db",
    "worst_mismatch_loss_db",
    "worst_efficiency_db",
    "mean_mismatch_loss_db",
    "total_length",
    "sensitivity",
)
# Every archive has these. Later ones have `RADIATED` too, and others where they apply.
COLUMNS: dict[str, type] = {
    "case": int,
    "trial": int,
    "load": str,
    "family": str,
    "parts": int,
    **dict.fromkeys((*FIGURES, "bare_reflection", "score", "yield_share"), float),
    "meets_goal": bool,
    "feasible": bool,
    **dict.fromkeys(
        ("antenna", "network", "elements", "bands", "details", "warnings", "error"), str
    ),
}
_JSON = "elements", "bands", "details"


def row_of(design: Design, problem: Problem, bare: Design, warnings: Iterable[str]) -> Row:
    """`bare` is scored again if the design has bands or an antenna of its own."""
    problem = problem_of_design(design, problem)
    if design.antenna or [(b.low, b.high) for b in bare.bands] != [
        (b.low, b.high) for b in design.bands
    ]:
        bare = assess(problem, problem.unfitted, "bare", 0)
    document = design.to_dict()
    del document["stresses"], document["cores"], document["budget"]  # these follow from the rest
    for name in ("input", "units"):  # and so do these
        document.pop(name, None)
    wiring = wiring_of(design)
    if not (wiring.is_coupled or wiring.ends or wiring.pairs or wiring.fed != (1,)):
        del document["ports"]  # it would only repeat the elements and the bands
    moved = "elements", "bands", "antenna", RADIATED
    own = figures(design) | {name: document.pop(name) for name in moved}
    own["details"] = {
        key: value
        for key, value in document.items()
        if key not in own and value not in (None, [], {})
    }
    count = sum(not band.state for band in design.bands)
    each = {
        band_column(k + 1): max(band.worst_reflection for band in design.bands[k::count])
        for k in range(count)
    }
    if design.couplings:
        each |= {port_column(x.port): x.worst_efficiency_db or 0.0 for x in design.ports if x.bands}
        each[ISOLATION] = min(pair.worst_isolation_db for pair in design.couplings)
    return own | {
        **{name: json.dumps(own[name], separators=(",", ":")) for name in _JSON},
        **each,
        **document.get("functions", {}),
        "fractional_bandwidth": round(design.fractional_bandwidth, 12),
        "low": min(band.low for band in design.bands),
        "high": max(band.high for band in design.bands),
        "total_length": max(total_length(each.elements) for each in views_of(design)),
        "sensitivity": sensitivity(problem, design),
        "bare_reflection": bare.worst_reflection,
        "yield_share": design.tolerance.yield_share if design.tolerance else None,
        "feasible": not violation_db(design) and math.inf not in design.functions.values(),
        "network": network_text(design),
        "warnings": "\n".join(warnings),
    }


def network_text(design: Design) -> str:
    """The elements as they are printed; with tunable parts, a line for each band."""
    return "\n".join("; ".join(map(placed_text, each.elements)) for each in views_of(design))


def failure(message: str) -> Row:
    return {"feasible": False, "error": message}


def document_of(row: Mapping[str, Any]) -> dict[str, Any]:
    """The row as JSON shows it: its text columns unpacked."""
    try:
        unpacked = {name: json.loads(row[name]) for name in _JSON if row[name]}
        details = dict(unpacked.pop("details", {}))
    except (ValueError, TypeError, RecursionError):
        raise _damaged(row) from None
    rest = {name: value for name, value in row.items() if name != "details"}
    return rest | unpacked | details | {"warnings": (row["warnings"] or "").splitlines()}


def network_of(row: Mapping[str, Any]) -> tuple[Saved, list[Band]]:
    """What it takes to simulate the row again."""
    saved = document_of(row)
    try:
        bands = [
            Band(b["low"], b["high"], vswr=b["goal_vswr"], port=b.get("port"))
            for b in saved["bands"]
            if not b["state"]
        ]
        if not bands:
            raise _damaged(row)
        elements = [from_mapping(each) for each in saved["elements"]]
        if len(settings := settings_from(saved["bands"])) not in (0, len(bands)):
            raise _damaged(row)
        return Saved(elements, settings=settings), bands
    except (ValueError, TypeError, KeyError):
        raise _damaged(row) from None


def restored(design: Design, row: Mapping[str, Any]) -> Design:
    """A design that was simulated again, with what only its search could know."""
    saved = document_of(row)
    try:
        if advice := saved.get("advice"):
            advice = Advice(**advice | {"changes": tuple(advice["changes"])})
            spread = saved.get("tolerance")
            spread = spread and Spread(**spread | {"corner": tuple(spread["corner"])})
            design = replace(design, advice=advice, tolerance=spread)
        return replace(
            design,
            score=row["score"],
            antenna=row["antenna"],
            theory=dict(saved.get("theory", {})),
            dimensions=dict(saved.get("dimensions", {})),
            continuous=dict(saved.get("continuous", {})),
            functions={
                k: math.inf if x is None else x for k, x in saved.get("functions", {}).items()
            },
            within_constraints=saved.get("within_constraints"),
            pads=tuple(saved.get("pads", ())),
            limit_gap_db=saved.get("limit_gap_db"),
            models=tuple(Opinion(**each) for each in saved.get("models", ())),
        )
    except (ValueError, TypeError, KeyError):
        raise _damaged(row) from None


def _damaged(row: Mapping[str, Any]) -> DamageError:
    return DamageError(f"the row of trial {row['trial']} is damaged; restore the table.")
