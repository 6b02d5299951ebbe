"""What one would write without this project: general optimisers over a plain cascade."""

import itertools
import time
from collections.abc import Iterator
from functools import cache

import numpy as np
import optuna
import skrf
from scipy.optimize import Bounds, differential_evolution
from skrf.media import DefinedGammaZ0

from synth.arrays import Complexes, Floats
from synth.networks.elements import Capacitor, Element, Inductor, Network
from synth.settings.request import Request

# A part is (is_shunt, is_inductor). Its variable is the log of its reactance at the centre.
Ladder = tuple[tuple[bool, ...], ...]
LOG_OHMS = (float(np.log(0.5)), float(np.log(5000)))


def ladders(parts: int) -> Iterator[Ladder]:
    """Every distinct ladder without traps: in one arm, a capacitor and then an inductor at most."""
    kinds = list(itertools.product((False, True), repeat=2))
    for ladder in itertools.product(kinds, repeat=parts):
        if all(a[0] != b[0] or a[1] < b[1] for a, b in itertools.pairwise(ladder)):
            yield ladder


def evolve(frequency: Floats, load: Complexes, parts: int) -> float:
    """The least worst |S11| that SciPy's default differential evolution finds in any ladder."""
    s = 1j * frequency / np.sqrt(frequency[0] * frequency[-1])

    def worst(x: Floats, ladder: Ladder) -> float:
        z = load
        for (is_shunt, is_inductor), ohms in zip(ladder, np.exp(x), strict=True):
            part = ohms * s if is_inductor else ohms / s
            z = z * part / (z + part) if is_shunt else z + part
        return float(np.abs((z - 50) / (z + 50)).max())

    bounds = Bounds(*(np.full(parts, end) for end in LOG_OHMS))
    runs = (differential_evolution(worst, bounds, args=(each,), rng=0) for each in ladders(parts))
    return min(float(run.fun) for run in runs)


def evolve_builds(request: Request, most_parts: int, seed: int) -> Network:
    """Returns the ladder that SciPy's default differential evolution would have `build` choose.

    It has the same kit and the same simulated builds: as many as `build` first ranks by, at fewer
    frequencies. Each part is charged as `build` charges it.
    """
    kit, within, problem = request.materials.kit, request.tolerance, request.problem
    assert kit
    assert within
    samples = problem.samples.thinned(9)

    @cache
    def part(is_shunt: bool, is_inductor: bool, index: int) -> Element:
        own, make = (
            (kit.inductors[index], Inductor) if is_inductor else (kit.capacitors[index], Capacitor)
        )
        element = make("shunt" if is_shunt else "series", own.value, parasitics=own.parasitics)
        return within.trimming.applied([element])[0]

    def network(x: Floats, ladder: Ladder) -> Network:
        return [part(*kind, round(index)) for kind, index in zip(ladder, x, strict=True)]

    def cost(x: Floats, ladder: Ladder) -> float:
        own = network(x, ladder)
        passed = problem.responses(own, within.drawn(problem, own, 200, 2), samples)[1]
        return float(-10 * np.log10(np.quantile(passed.min(axis=1), 0.05)) + 0.1 * len(own))

    found = []
    for ladder in (each for parts in range(most_parts) for each in ladders(parts + 1)):
        sizes = np.array(
            [len(kit.inductors if is_coil else kit.capacitors) for _, is_coil in ladder]
        )
        bounds = Bounds(0.0 * sizes, sizes - 1.0)
        run = differential_evolution(cost, bounds, (ladder,), rng=seed, integrality=sizes > 0)
        found.append((run.fun, network(run.x, ladder)))
    return min(found, key=lambda each: each[0])[1]


def tpe(frequency: Floats, load: Complexes, parts: int, seconds: float) -> tuple[float, float]:
    """The least worst |S11| that Optuna's TPE finds over scikit-rf, and the seconds it took."""
    grid = skrf.Frequency.from_f(frequency, unit="Hz")
    medium = DefinedGammaZ0(grid, z0=50)
    antenna = skrf.Network(frequency=grid, s=(load - 50) / (load + 50), z0=50)
    omega = 2 * np.pi * np.sqrt(frequency[0] * frequency[-1])
    kinds = ("inductor", "capacitor", "shunt_inductor", "shunt_capacitor")

    def worst(trial: optuna.Trial) -> float:
        network = antenna
        for place in range(parts):
            kind = trial.suggest_categorical(f"kind{place}", kinds)
            ohms = np.exp(trial.suggest_float(f"size{place}", *LOG_OHMS))
            value = ohms / omega if kind.endswith("inductor") else 1 / (ohms * omega)
            network = getattr(medium, kind)(value) ** network
        return float(np.abs(network.s).max())

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study, begun = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0)), time.monotonic()
    study.optimize(worst, timeout=seconds)
    return study.best_value, time.monotonic() - begun
