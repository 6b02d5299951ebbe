"""The one adapter to the moment-method solver, momwire."""

import logging
import math
import re
import warnings
from dataclasses import replace
from functools import cache, lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from synth.antennas.cache import Arrays, cached
from synth.antennas.links import Source
from synth.antennas.progress import announce
from synth.antennas.wires import Field, Structure, Wire, in_series
from synth.arrays import Complexes, Floats
from synth.errors import InputError
from synth.quantities.units import SPEED_OF_LIGHT, format_frequency

# Gauss points for segments that are so many of their lengths apart. Only nearer ones need more.
_FARTHER = (1.25, 8), (6, 4)
_MANY = 50  # segments
GRAZING = (
    "A wire all but lies on the ground, where a millimetre of height can move the impedance by "
    "many ohms. Measure this antenna before you build its match."
)
# The solver's warnings, by their class, in words for someone who did not call it.
_ADVICE = {
    "SurfaceRadialHeight": GRAZING,
    "ShortSegments": "Some segments are shorter than their wire is thick, where a thin-wire model "
    "is rough.",
    "GapMeshFloor": "A source or a load is on a segment that is shorter than its radius, so the "
    "impedance is doubtful. Put it on a longer one.",
    "CoarseCrossingNode": "The segments are long where a wire enters the ground, which can cost "
    "a few ohms of accuracy.",
    "DuplicateWire": "Two wires lie on each other, and were solved as one.",
    # Buried wires keep the thin-wire kernel, as they do in NEC-4.
    "ExtendedKernelAboveGround": "",
}

# By the OpenMP library that momwire's `_accel.py` names as it falls back to plain Python.
_OPENMP = {
    "libomp140": "it needs libomp140.x86_64.dll; reinstall momwire with pip",
    "libomp": "on macOS it needs libomp; install that with 'brew install libomp'",
    "libgomp": "on Linux it needs libgomp1; install that, as with 'apt install libgomp1'",
}


class _Solution(NamedTuple):
    """`unknowns` are for a volt on each port, and `matrix` has their admittances."""

    solver: Any
    unknowns: Complexes
    matrix: Complexes
    said: list[str]


@cache
def import_solver() -> None:
    """Imports momwire, and says in our own words if it is without its compiled part."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        import momwire  # noqa: F401
    for text in (str(each.message) for each in caught if each.category is RuntimeWarning):
        cause = next((cure for name, cure in _OPENMP.items() if name in text), _gist(text))
        logging.getLogger("synth").warning(
            "The wire solver is running without its compiled part, and so slowly: %s.", cause
        )


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def _metal(structure: Structure) -> Structure:
    """Without what hangs on its ports."""
    return replace(structure, lumped=(), circuit=None)


@lru_cache(maxsize=4096)
def _ports(structure: Structure, frequency: float) -> tuple[Complexes, tuple[str, ...]]:
    def solve() -> Arrays:
        found = _solved(_metal(structure), frequency)
        return {"matrix": found.matrix, "said": np.array(found.said, dtype=str)}

    kept = cached((_metal(structure), frequency), solve, is_slow=structure.segments > _MANY)
    kept["matrix"].flags.writeable = False
    return kept["matrix"], tuple(kept["said"].tolist())


def admittance(structure: Structure, frequency: float) -> Complexes:
    """The short-circuit admittance matrix of the ports in siemens, at a frequency in Hz."""
    return _ports(structure, frequency)[0]


def forget() -> None:
    """Every solve that is held in memory."""
    _ports.cache_clear()
    _solved.cache_clear()


def advice(structure: Structure, frequency: float) -> list[str]:
    """The solver's own warnings."""
    return list(_ports(structure, frequency)[1])


def _nodes(structure: Structure, frequency: float) -> tuple[Complexes, Complexes]:
    """The volts on each port for one on each node, and the wires' admittances at the nodes."""
    matrix, parts = admittance(structure, frequency), slice(1, 1 + len(structure.lumped))
    nodes = [0, *range(parts.stop, len(matrix) if structure.circuit else 0)]
    ohms = np.array([sum(part.at(frequency) for part in own) for own in structure.lumped])
    shares = np.eye(len(matrix), dtype=np.complex128)[:, nodes]
    if ohms.size:
        loaded = np.eye(ohms.size) + ohms[:, None] * matrix[parts, parts]
        shares[parts] = np.linalg.solve(loaded, -ohms[:, None] * matrix[parts, nodes])
    return shares, matrix[nodes] @ shares


def _unfed(frequency: float) -> InputError:
    return InputError(
        f"at {format_frequency(frequency, 5)} the feed is open or shorted; check the model's "
        "source, loads and lines."
    )


def driven(structure: Structure, frequency: float) -> tuple[Complexes, complex, float]:
    """The volts on each port, the feed's ohms, and the watts from all the sources."""
    try:
        (shares, wires), circuit = _nodes(structure, frequency), structure.circuit
        volts, amperes = circuit.solved(wires, frequency) if circuit else (np.ones(1), wires[0])
    except np.linalg.LinAlgError:
        raise _unfed(frequency) from None
    if not (amperes[0] and np.isfinite(amperes).all()):
        raise _unfed(frequency)
    return shares @ volts, complex(volts[0] / amperes[0]), float(np.vdot(amperes, volts).real / 2)


def each_feed(structure: Structure, frequency: float) -> tuple[Complexes, Complexes]:
    """Returns the volts on each port for one on each feed alone, and the feeds' Y in siemens."""
    circuit = structure.circuit
    assert circuit
    drives = np.zeros((len(circuit.feeds), circuit.nodes))
    for row, feed in zip(drives, circuit.feeds, strict=True):
        for node, share in feed:
            row[node] = share
    fed = np.flatnonzero(drives.any(axis=0)).tolist()
    circuits = (replace(circuit, sources=tuple(Source(k, row[k]) for k in fed)) for row in drives)
    try:
        shares, wires = _nodes(structure, frequency)
        volts, amperes = zip(*(each.solved(wires, frequency) for each in circuits), strict=True)
    except np.linalg.LinAlgError:
        raise _unfed(frequency) from None
    return shares @ np.transpose(volts), drives @ np.transpose(amperes)


def feed_ohms(structure: Structure, frequency: float) -> complex:
    """At the first port, with any other sources driven, at a frequency in Hz."""
    ohms = driven(structure, frequency)[1]
    if ohms.real <= 0 and structure.circuit and structure.circuit.sources[1:]:
        raise InputError(
            f"at {format_frequency(frequency, 5)} this source takes power from the others, as its "
            f"resistance of {ohms.real:.3g} ohm shows, so it has no match; give another --port, or "
            "feed them all through lines from one source."
        )
    return ohms


def _flow(structure: Structure, frequency: float, volts: Complexes) -> Arrays:
    def solve() -> Arrays:
        solver, unknowns, *_ = _solved(_metal(structure), frequency)
        places, moments, knots, _ = solver.element_currents(unknowns @ volts, subdiv=4)
        # The knots run wire by wire, and no element joins one wire's last to the next one's first.
        counts = [4 * sum(wire.segments) + 1 for wire in structure.wires]
        lengths = np.delete(
            np.linalg.norm(np.diff(knots, axis=0), axis=1), np.cumsum(counts)[:-1] - 1
        )
        squares = (np.abs(moments) ** 2).sum(axis=1) @ (1 / lengths)
        return {"places": places, "moments": moments, "squares": squares}

    question = _metal(structure), frequency, volts.tolist()
    return cached(question, solve, is_slow=structure.segments > _MANY)


def currents(structure: Structure, frequency: float, volts: Complexes) -> tuple[Floats, Complexes]:
    """Returns short elements' places, and their ampere-metres for these volts on the ports."""
    kept = _flow(structure, frequency, volts)
    return kept["places"], kept["moments"]


def unheated(structure: Structure, frequency: float, volts: Complexes) -> Complexes:
    """Returns the form of the watts that enter the wires and do not heat them.

    Each column of `volts` is one drive of the ports. The heat's cross terms are found from the heat
    of each two drives together, in phase and in quadrature.
    """
    entering = volts.conj().T @ admittance(structure, frequency) @ volts
    entering = (entering + entering.conj().T) / 4
    if not (structure.coating or any(w.conductivity or w.per_metre[0] for w in structure.wires)):
        return np.asarray(entering)

    def solve() -> Arrays:
        solver, unknowns, *_ = _solved(_metal(structure), frequency)
        drives = (unknowns @ volts).T
        heat = np.diag([solver.wire_loss_power(each)[0] + 0j for each in drives])
        for j, k in combinations(range(len(drives)), 2):
            both = [solver.wire_loss_power(drives[j] + turn * drives[k])[0] for turn in (1, -1j)]
            heat[j, k] = complex(*(np.array(both) - (heat[j, j] + heat[k, k]).real)) / 2
            heat[k, j] = heat[j, k].conjugate()
        return {"heat": heat}

    question = "heat", _metal(structure), frequency, volts.tolist()
    return np.asarray(entering - cached(question, solve, structure.segments > _MANY)["heat"])


def squared_current(structure: Structure, frequency: float) -> float:
    """∫|I|² dl over all the wires, for each watt. It rises with the antenna's Q."""
    volts, _, watts = driven(structure, frequency)
    return float(_flow(structure, frequency, volts)["squares"]) / max(watts, 1e-300)


@lru_cache(maxsize=1)
def _solved(structure: Structure, frequency: float) -> _Solution:
    import_solver()
    from momwire import BSplineSolver

    announce(structure.segments, frequency)
    feeds: list[tuple[int, float, float]] = []
    rows = []
    for index, port in enumerate(structure.ports):
        for field in port:
            places, volts = _segments(structure.wires[field.wire], field)
            feeds += [(field.wire, place, 1.0) for place in places.tolist()]
            rows.append(np.outer(volts, np.arange(len(structure.ports)) == index))
    # Threads only get in each other's way on matrices this small.
    with _blas().limit(limits=1), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            solver = BSplineSolver(
                wires=[np.array(wire.points) for wire in structure.wires],
                n_per_edge_per_wire=[list(wire.segments) for wire in structure.wires],
                wire_radius=[wire.radius for wire in structure.wires],
                feeds=feeds,
                feed_model="segment",
                wavelength=SPEED_OF_LIGHT / frequency,
                extended_kernel=True,
                n_qp_pair=structure.order,
                pair_order_ladder=_FARTHER,
                **_materials(structure, frequency),
            )
            found = solver.compute_port_solution()
        except (ValueError, NotImplementedError) as error:
            if "per-wire radii" in str(error):
                raise InputError(
                    "where a wire enters the ground, the solver takes one radius above it and one "
                    "below; give all the buried wires one radius, and all the others one."
                ) from None
            raise InputError(
                f"the wire model has no solution ({_gist(error)}); check its dimensions."
            ) from None
    if not np.isfinite(found.y).all():
        raise InputError("the wire model has no solution; check the units of every dimension.")
    drive = np.vstack(rows)
    said = (
        _ADVICE.get(each.category.__name__, f"The solver warns: {_gist(each.message)}.")
        for each in caught
        if issubclass(each.category, UserWarning)
    )
    matrix = np.asarray(drive.T @ found.y @ drive, dtype=np.complex128)
    return _Solution(solver, found.coeffs @ drive, matrix, [*dict.fromkeys(filter(None, said))])


def _gist(message: object) -> str:
    """Its first sentence."""
    return re.split(r"\.\s|\s--\s|\s\N{EM DASH}\s", str(message))[0][:200].rstrip(".")


def _materials(structure: Structure, frequency: float) -> dict[str, Any]:
    from momwire import DistributedRLC

    options: dict[str, Any] = {}
    wires, coating, omega = structure.wires, structure.coating, math.tau * frequency
    if structure.ground:
        options["ground_z"] = 0.0
        if (permittivity := structure.ground.at(frequency)) is not None:
            options |= {"ground_eps": permittivity, "ground_model": "sommerfeld"}
    plain = [wire.conductivity if wire.permeability == 1 else None for wire in wires]
    if any(plain):
        options["wire_conductivity"] = [each or math.nan for each in plain]
    if coating and (coating.permittivity > 1 or coating.loss_tangent):
        options["insulation_radius"] = coating.radius
        options["insulation_eps_r"] = coating.permittivity
        options["insulation_loss_tangent"] = coating.loss_tangent
    # A magnetic coating adds μ0 Q/2π henries a metre.
    henries = 2e-7 * coating.q if coating else 0j
    own = (in_series(wire, frequency) for wire in wires)
    series = [(ohms - omega * henries.imag, each + henries.real) for ohms, each in own]
    if any(map(any, series)):
        options["distributed_rlc"] = [
            DistributedRLC("series", *each) if any(each) else None for each in series
        ]
    return options


def _segments(wire: Wire, field: Field) -> tuple[Floats, Floats]:
    """The middles of the segments that the field covers, in metres along the wire, and volts."""
    runs = np.linalg.norm(np.diff(wire.points, axis=0), axis=1)
    widths = np.repeat(runs / wire.segments, wire.segments)
    middles = np.cumsum(widths) - widths / 2
    inside = (middles > field.start) & (middles < field.stop)
    return middles[inside], field.volts * widths[inside] / (field.stop - field.start)
