"""The kernel's builds, and its settling of trimmed values, against NumPy and SciPy."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import sweep
from scipy.optimize import minimize

import synth
from synth.families.ladder import Ladder
from synth.networks.batch import values_of, with_values
from synth.networks.elements import Capacitor, Inductor, Line, Trap
from synth.parts.parasitics import Parasitics, part_impedance
from synth.scoring.assess import assess
from synth.scoring.objective.base import Metric
from synth.scoring.tolerance import Simulator
from synth.search import compiling
from synth.search.stock.simulator import CompiledSimulator
from synth.search.stock.terms import Terms
from synth.search.stock.trimmed import Settler
from synth.search.task import Task
from synth.settings.build import parse_build

MORE = [
    {},
    {"vswr": 3},
    {"trim": ["coils", "capacitors"]},
    {"trim": "none", "weight": [1, 2]},
    {"stop_bands": "125-130MHz", "rejection": 8},
    {"max_voltage": "150V", "source": 75},
]


def job(seed, **more):
    given = {"load": sweep(seed), "bands": ["96-98MHz", "102-103MHz"], "power": "20W"}
    return parse_build(given | more).search


def ladder(request, rng, count):
    """Parts of some tens of ohms, with a trap, a fixed line or a balanced pair now and then."""
    network = []
    for _ in range(count):
        connection, kind = str(rng.choice(["series", "shunt"])), rng.integers(8)
        ohms = rng.uniform(8, 60) if connection == "series" else rng.uniform(80, 400)
        coil, plate = ohms / 6.3e8, 1 / (ohms * 6.3e8)
        part = Inductor(connection, coil) if kind % 2 else Capacitor(connection, plate)
        others = Trap(connection, coil, plate / 3), Line(60, 0.1), replace(part, legs=2)
        network.append(others[kind] if kind < len(others) else part)
    return request.fitted(network)


@pytest.mark.parametrize("seed", range(36))
def test_the_kernel_builds_as_the_cascade_does(seed):
    request, rng = job(seed, **MORE[seed % len(MORE)]).request, np.random.default_rng(seed)
    problem, counts_heat = request.problem, seed % 4 > 0
    network = ladder(request, rng, 1 + seed % 5)
    if problem.has_vswr_goal:  # one that about half of the builds meet
        vswr = assess(problem, network).worst_vswr
        problem = problem.with_bands([replace(band, vswr=vswr) for band in problem.bands])
    how = problem, [network], request.tolerance, counts_heat, 4000, 0
    with compiling.started(1):
        (ours,), (theirs,) = CompiledSimulator().prospects(*how), Simulator().prospects(*how)
    # A line takes a column of the cascade's draws, so the builds are then others of the same kind.
    is_same = not any(isinstance(each, Line) for each in network)
    assert ours.reflection == pytest.approx(theirs.reflection, abs=6e-4 if is_same else 0.01)
    assert ours.passing == pytest.approx(theirs.passing, abs=0.002 if is_same else 0.04)
    design = assess(problem, network)
    assert ours.is_over_limits == (
        design.within_ratings is False or any(x.rejection_db < x.goal_db for x in design.stop_bands)
    )
    if counts_heat and "weight" not in MORE[seed % len(MORE)]:
        assert ours.floor_db == pytest.approx(-design.worst_efficiency_db, rel=1e-3)


def test_many_parts_at_once_have_each_ones_impedance():
    flaws = [
        None,
        Parasitics(q=40),
        Parasitics(q=40, q_frequency=5e7, self_resonance=9e8, esr=0.3),
        Parasitics(q=90, q_frequency=2e8, q_exponent=0.4, stray=3e-13),
    ]
    parts = [(is_coil, own) for is_coil in (True, False) for own in flaws]
    omega, values = 2 * np.pi * np.geomspace(1e7, 5e8, 7), np.repeat([8e-8, 2e-11], len(flaws))
    ohms, siemens, _ = Terms.of(parts, omega).at(values)
    for k, (is_coil, own) in enumerate(parts):
        expected = part_impedance(own or Parasitics(), is_coil, values[k], omega)
        assert ohms[:, k] == pytest.approx(expected, rel=1e-12)
        assert siemens[:, k] == pytest.approx(1 / expected, rel=1e-12)


def settled(asked, network, metric):
    problem = asked.request.problem
    with compiling.started(1) as running:
        task = Task(running, Ladder(problem, asked.limits), problem)
        return Settler(task).settled([asked.request.fitted(network)], {"inductance"}, metric)[0]


@pytest.mark.parametrize("metric", [Metric.WORST_LOSS, Metric.WORST_REFLECTION])
@pytest.mark.parametrize("seed", range(6))
def test_settled_coils_are_where_nelder_and_mead_put_them(seed, metric):
    rng = np.random.default_rng(seed)
    load = complex(rng.uniform(5, 30), -rng.uniform(100, 700))
    asked = parse_build({"load": load, "bands": [(7e6, 7e6 * rng.uniform(1, 1.02))]}).search
    start = [Inductor("series", -load.imag / 4.8e7), Inductor("shunt", 1e-6)]
    network, problem = settled(asked, start, metric), asked.request.problem

    def score(logs):
        other = with_values(network, values_of(network) * np.exp(logs))
        return metric.score(problem.respond(other, problem.samples))

    best = minimize(score, np.zeros(2), method="Nelder-Mead", options={"xatol": 1e-7}).fun
    assert score(np.zeros(2)) < best + 0.004  # values have four digits
    for coil in network:
        alike = (
            x for x in asked.request.materials.kit.inductors if x.parasitics is coil.parasitics
        )
        assert coil.inductance == pytest.approx(next(alike).value, rel=0.1)


@pytest.mark.parametrize(
    "limit", [{"stop_bands": "14-14.4MHz", "rejection": 14}, {"max_current": "1.75A"}]
)
def test_settled_coils_stop_at_a_limit(limit):
    def design(keywords):
        asked = parse_build(given | keywords).search
        start = [Capacitor("shunt", 200e-12), Inductor("series", 2e-6)]
        return assess(limited, settled(asked, start, Metric.WORST_LOSS))

    given = {"load": 200, "bands": ["7-7.2MHz"], "power": "80W"}
    limited = parse_build(given | limit).request.problem
    free, held = design({}), design(limit)
    assert False in (free.within_ratings, free.meets_goal)
    assert False not in (held.within_ratings, held.meets_goal)
    assert held.stop_bands[0].rejection_db < 14.1 if held.stop_bands else held.within_ratings


@pytest.mark.parametrize("keywords", [{}, {"vswr": 2}, {"objective": "worst"}])
def test_no_reported_figure_comes_from_the_kernel(keywords, monkeypatch):
    """A kernel that is wrong by the same small factor throughout chooses alike, and shows alike."""
    words = "example:pcb-868", "860-876MHz"
    usual, real = synth.build(*words, **keywords), CompiledSimulator.prospects

    def wrong(*given):
        return [each._replace(reflection=each.reflection * 1.02) for each in real(*given)]

    monkeypatch.setattr(CompiledSimulator, "prospects", wrong)
    other = synth.build(*words, **keywords)
    assert other.designs[0].to_dict() == usual.designs[0].to_dict()
    assert other.notes[0].split("With")[0] == usual.notes[0].split("With")[0]
