"""A front of the user's own beside pymoo, and lots, for the manual: python -m benchmarks.own."""

import time
import tracemalloc
from typing import Any

import numpy as np

import objectives
import synth
from benchmarks.speed import timed

CENTER, WIDEST, MOST_VSWR = 3.7e6, 0.2, 3.0
HERTZ = np.linspace(800e6, 940e6, 141)
GOAL = {"vswr": 1.6, "kit": "0402"}


def ripple(response: synth.Response) -> float:
    """The dB between the most and the least power that is delivered in the band."""
    return float(np.ptp(10 * np.log10(response.efficiency + 1e-30)))


def our_front(**more: Any) -> np.ndarray:
    """Rows of minus the bandwidth, and the ripple."""
    given: Any = {
        "objective": ["bandwidth", ripple],
        "family": "ladder",
        "parts": 2,
        "traps": False,
    }
    study = synth.pareto(
        "example:dipole-80m", CENTER, bandwidth=WIDEST, vswr=MOST_VSWR, **given | more
    )
    return np.column_stack((-study.pareto.fractional_bandwidth, study.pareto.ripple))


def their_front(seconds: float) -> np.ndarray:
    """NSGA-II over the bandwidth, and each of two parts' kind and reactance."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    class Ladders(Problem):  # type: ignore[misc]
        def _evaluate(self, x: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
            ratio = 1 + x[:, :1] * np.linspace(-0.5, 0.5, 81)
            ohms = 65 * (1 + 13j * (ratio - 1 / ratio))
            for kind, size in zip(x.T[1:3, :, None].astype(int), x.T[3:, :, None], strict=True):
                part = 50j * 10**size * np.where(kind % 2, ratio, -1 / ratio)
                ohms = np.where(kind < 2, ohms + part, ohms * part / (ohms + part))
            sizes = np.abs((ohms - 50) / (ohms + 50))
            out["F"] = np.column_stack((-x[:, 0], np.ptp(10 * np.log10(1 - sizes**2), axis=1)))
            out["G"] = sizes.max(axis=1) - objectives.reflection_from_vswr(MOST_VSWR)

    low, high = np.array([0, 0, 0, -2, -2]), np.array([WIDEST, 3.999, 3.999, 2, 2])
    problem = Ladders(n_var=5, n_obj=2, n_ieq_constr=1, xl=low, xu=high)
    found = minimize(problem, NSGA2(pop_size=100), TimeBasedTermination(seconds), seed=0)
    return np.asarray(found.F)


def lot_of(count: int, seed: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """Resonators whose resonance and resistance vary by 0.6 % and 6 %, as deviations."""
    rng = np.random.default_rng(seed)
    resonance, ohms = rng.normal((900e6, 18), (5.4e6, 1.08), (count, 2)).T
    detuning = HERTZ / resonance[:, None] - resonance[:, None] / HERTZ
    return [(HERTZ, own) for own in ohms[:, None] * (1 + 12j * detuning)]


def built_for(count: int) -> synth.Design:
    return synth.build("example:pcb-868", "eu868", units=lot_of(count, 0), **GOAL).designs[0]  # type: ignore[arg-type]


def fronts() -> None:
    our_front(trials=4)
    begun = time.perf_counter()
    ours, seconds = our_front(), time.perf_counter() - begun
    theirs = their_front(60 * seconds)
    corner = 0, 1.1 * max(ours[:, 1].max(), theirs[:, 1].max())
    share = objectives.hypervolume(ours, corner) / objectives.hypervolume(theirs, corner)
    print(f"The front takes {seconds:.1f} s. Its hypervolume is {share:.3f} of pymoo's.\n")


def lots() -> None:
    print("| units | seconds | MB | yield | unseen | on 300 fresh |\n" + "| --- " * 6 + "|")
    built_for(30)
    counts = 30, 300
    times = timed(*(lambda count=count: built_for(count) for count in counts), repeats=3)
    for count, seconds in zip(counts, times, strict=True):
        tracemalloc.start()
        design, peak = built_for(count), tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        fresh: Any = {"units": lot_of(300, 1), "network": design, **GOAL}
        own, other = design.lot, synth.analyze("example:pcb-868", "eu868", **fresh).designs[0].lot
        assert own
        assert other
        shares = own.yield_share, own.unseen_yield_share, other.yield_share
        print(f"| {count} | {seconds:.2f} | {peak / 1e6:.0f} |", *(f"{x:.1%} |" for x in shares))


if __name__ == "__main__":
    lots()
    fronts()
