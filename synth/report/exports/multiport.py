"""A design of several ports as S matrices, all against `REFERENCE` ohms."""

import math
from dataclasses import replace

import numpy as np

from objectives import Band
from synth.arrays import Complexes, Floats
from synth.chain_matrix import ABCD
from synth.loads.load import Constant
from synth.loads.waves import Waves, among, ended, junction, through
from synth.networks.elements import Network, network_abcd
from synth.quantities.units import REFERENCE
from synth.report.view import NEARLY_DC, DesignView
from synth.scoring.coupled import Branch, CoupledProblem, matched, reflections, terminations


def antenna_ports(problem: CoupledProblem) -> list[int]:
    """Returns the antenna's ports that some branch touches."""
    return sorted({port for branch in problem.branches for port in branch.terminal})


def network_matrices(problem: CoupledProblem, elements: Network, frequency: Floats) -> Complexes:
    """Returns S of the network alone: the fed ports' sources first, then the `antenna_ports`."""
    hertz, ports = np.maximum(frequency, NEARLY_DC), antenna_ports(problem)
    terminals = [branch.terminal for branch in problem.branches]
    wiring = junction(problem.terminals[0].voltages(terminals, ports)) + 0j
    s = np.broadcast_to(wiring, (hertz.size, *wiring.shape))
    gamma = reflections([_at_reference(x) for x in problem.branches], elements, hertz)
    chains: dict[int, ABCD] = {}
    ends = {}
    for k, branch in enumerate(problem.branches):
        if branch.is_fed:
            chains[len(ports) + k] = network_abcd(branch.own(elements), math.tau * hertz)
        else:
            ends[len(ports) + k] = gamma[:, k]
    whole = ended(through(Waves(s, s, s, s), chains), ends).s
    order = np.roll(np.arange(whole.shape[1]), -len(ports))
    return among(whole, order.tolist())


def fed_matrices(view: DesignView, elements: Network, frequency: Floats) -> Complexes:
    """Returns S between the fed ports of the antenna behind these elements, in its first state."""
    problem, hertz = view.problem, np.maximum(frequency, NEARLY_DC)
    assert isinstance(problem, CoupledProblem)
    antenna = problem.terminals[0].within([Band(*span) for span in view.windows])
    ends = terminations([_at_reference(x) for x in problem.branches], elements, hertz)
    return among(matched(antenna.waves(frequency), ends)[0], list(problem.fed.values()))


def _at_reference(branch: Branch) -> Branch:
    return replace(branch, end=Constant(REFERENCE)) if branch.is_fed else branch
