"""Touchstone version 1, and scikit-rf's own form of it."""

import io
from typing import Any, NamedTuple

import numpy as np

from synth.arrays import Complexes, Floats
from synth.errors import InputError
from synth.networks.cascade import cascade
from synth.report.exports.comments import comments
from synth.report.exports.multiport import antenna_ports, fed_matrices, network_matrices
from synth.report.exports.twoport import cautions, frequencies, network_of
from synth.report.view import NEARLY_DC, DesignView
from synth.scoring.coupled import CoupledProblem

CONTENTS = "network", "matched", "bare"
_ON_A_LINE = 4  # entries of a matrix, which is the most that version 1 allows


class _Matrices(NamedTuple):
    """S by frequency in Hz, row and column, and what is to be `said` of it."""

    frequency: Floats
    s: Complexes
    said: list[str]


def port_count(view: DesignView, content: str) -> int:
    """Returns how many ports the file of the network, or of the antenna, has."""
    problem = view.problem
    touched = antenna_ports(problem) if isinstance(problem, CoupledProblem) else problem.wiring.fed
    return len(problem.wiring.fed) + len(touched) * (content == "network")


def touchstone(view: DesignView, count: int, content: str | None) -> str:
    """Returns a file of so many ports. By default it holds whichever content has that many."""
    counts = {name: port_count(view, name) for name in ([content] if content else CONTENTS[:2])}
    if not (fitting := [name for name in counts if counts[name] == count]):
        names = " or ".join(f".s{own}p for the {_noun(name)}" for name, own in counts.items())
        raise InputError(f"a .s{count}p file cannot hold this design; name it {names}.")
    is_network = fitting[0] == "network"
    frequency, s, said = _network(view) if is_network else _antenna(view, fitting[0] == "matched")
    if frequency.size < (own := view.problem.load.frequency.size):
        said.append(f"This has {frequency.size} of the antenna's {own} frequencies.")
    head = [*comments(view, said, "!"), f"# Hz S RI R {view.reference:.12g}"]
    return "\n".join([*head, _rows(frequency, s)])


def _noun(content: str) -> str:
    return content if content == "network" else f"{content} antenna"


def _network(view: DesignView) -> _Matrices:
    problem = view.problem
    if not isinstance(problem, CoupledProblem):
        said = "The network alone: port 1 is the source, and port 2 the antenna."
        return _Matrices(*network_of(view), [said, *cautions(view)])
    frequency = frequencies(view)
    with np.errstate(all="ignore"):
        s = network_matrices(problem, view.design.elements, frequency)
    names = [f"the source of port {port}" for port in problem.wiring.fed]
    names += [f"the antenna's port {port}" for port in antenna_ports(problem)]
    said = f"The network alone. In order, its ports go to {', '.join(names)}."
    return _known(frequency, s, [said, *cautions(view)])


def _antenna(view: DesignView, is_matched: bool) -> _Matrices:
    frequency, problem = frequencies(view), view.problem
    elements = view.design.elements if is_matched else problem.unfitted
    said = [f"The antenna {'behind' if is_matched else 'without'} its network."]
    with np.errstate(all="ignore"):
        if isinstance(problem, CoupledProblem):
            said.append(f"These are its fed ports, {', '.join(map(str, problem.wiring.fed))}.")
            s = fed_matrices(view, elements, frequency)
        else:
            load = view.ohms((view.faced if is_matched else problem).load, frequency)
            source = np.full_like(load, view.reference)
            s = cascade(elements, np.maximum(frequency, NEARLY_DC), load, source)[0][:, None, None]
    sources = {own.feed for own in view.port_views}
    said += ["This is against 50 ohm, and not against the source."] * (sources != {view.reference})
    return _known(frequency, s, said)


def _known(frequency: Floats, s: Complexes, said: list[str]) -> _Matrices:
    is_known = np.isfinite(s).all(axis=(1, 2))
    return _Matrices(frequency[is_known], s[is_known], said)


def _rows(frequency: Floats, s: Complexes) -> str:
    """Writes a two-port by columns on one line, and a larger matrix with each row on new lines."""
    count, pair = s.shape[1], " %.12g %.12g"
    row = "\n".join(pair * min(count - k, _ON_A_LINE) for k in range(0, count, _ON_A_LINE))
    entries = np.ascontiguousarray(s.mT if count == 2 else s).reshape(len(s), count**2)
    text = io.StringIO()
    form = "%.17g" + ("" if count == 2 else "\n").join([row] * count)
    np.savetxt(text, np.column_stack((frequency, entries.view(np.float64))), form)
    return text.getvalue()


def skrf_network(view: DesignView) -> Any:
    import skrf

    frequency, s, _ = _network(view)
    grid = skrf.Frequency.from_f(frequency, unit="Hz")
    return skrf.Network(frequency=grid, s=s, z0=view.reference, name=f"design {view.number}")
