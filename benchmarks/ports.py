"""The search of several ports, for docs/benchmarks.md: python -m benchmarks.ports."""

from functools import partial
from typing import Any

import numpy as np
import skrf
from scipy.optimize import differential_evolution

import synth
from benchmarks.speed import timed

LIMITS: dict[str, Any] = {
    "parts": 2,
    "traps": False,
    "inductors": "0.5nH:100nH",
    "capacitors": "0.1pF:100pF",
    "inductor_q": 50,
    "capacitor_esr": 0.3,
}
HERTZ, BAND = np.linspace(860e6, 900e6, 9), "860-900MHz"


def array_of(count: int, seed: int = 0) -> skrf.Network:
    """Unequal resonators in a row, which share radiation resistance with their neighbours."""
    rng, places = np.random.default_rng(seed), np.arange(count)
    ohms, resonance = rng.uniform(12, 60, count), rng.uniform(800e6, 960e6, count)
    apart = 1.9 * np.abs(places[:, None] - places)
    mutual = np.sinc(apart / np.pi) + 1j * np.cos(apart) / np.where(apart, apart, np.inf)
    detuning = HERTZ[:, None] / resonance - resonance / HERTZ[:, None]
    z = np.sqrt(np.outer(ohms, ohms)) * (mutual + 6j * detuning[..., None] * np.eye(count))
    return skrf.Network(f=HERTZ, f_unit="Hz", z=z, z0=50, name="array")


def evolved(hertz: np.ndarray, s: np.ndarray, seed: int, generations: int) -> float:
    """The worst port's dB that SciPy's differential evolution reaches within the `LIMITS`."""
    count, omega = s.shape[1], 2 * np.pi * hertz[:, None]
    z = 50 * np.linalg.solve(np.eye(count) - s, np.eye(count) + s)

    def loss_db(x: Any) -> Any:
        """Each part is a kind (none, or L or C in series or in shunt), and a share of its range."""
        kinds, shares = x.reshape(2, 2, count, -1).swapaxes(2, 3)[:, :, :, None]
        ohms = np.full((x.shape[1], hertz.size, count), 50 + 0j)
        volts = np.full_like(ohms, np.sqrt(200))
        for kind, share in zip(kinds.astype(int), shares, strict=True):  # Thevenin, from the source
            coil, plate = omega * 0.5e-9 * 200**share, omega * 0.1e-12 * 1000**share
            part = np.where(kind % 2, coil * (1j + 1 / 50), 0.3 - 1j / plate)
            divided = np.where(kind > 2, part / (part + ohms), 1)
            volts, ohms = volts * divided, ohms * divided + part * ((kind > 0) & (kind < 3))
        eye = np.eye(count)
        amperes = np.linalg.solve(z + ohms[..., None] * eye, volts[..., None] * eye)
        watts = (amperes.conj() * (z @ amperes)).real.sum(axis=-2)
        return np.asarray(-10 * np.log10(watts.min(axis=(1, 2))))

    bounds: Any = [(0, 4.999)] * (2 * count) + [(0, 1)] * (2 * count)
    how: Any = {
        "vectorized": True,
        "updating": "deferred",
        "polish": False,
        "tol": 0,
        "popsize": 30,
    }
    return -differential_evolution(loss_db, bounds, maxiter=generations, seed=seed, **how).fun


def search(count: int, seed: int = 0) -> partial[synth.Result]:
    return partial(synth.match, array_of(count, seed), f"port 1-{count}: {BAND}", **LIMITS)


def main() -> None:
    ideal = partial(synth.match, "example:dipole-80m", "3.5-4MHz", family="ladder", parts=4)
    counts = 2, 3, 6, 12, 24
    ideal(), search(2)()
    one, *seconds = timed(ideal, *map(search, counts), repeats=5)
    print(f"One four-part search takes {1e3 * one:.1f} ms.\n")
    print("| ports | seconds | four-part searches | power of the growth |\n" + "| --- " * 4 + "|")
    powers = np.diff(np.log(seconds), prepend=np.nan) / np.diff(np.log(counts), prepend=np.nan)
    for count, taken, power in zip(counts, seconds, powers, strict=True):
        print(f"| {count} | {taken:.2f} | {taken / one:.0f} | {power:.1f} |".replace("nan", ""))
    print("\n| ports | antennas | most dB behind SciPy | mean dB ahead |\n" + "| --- " * 4 + "|")
    for count in (2, 3, 4):
        ahead = [
            search(count, seed)().designs[0].worst_efficiency_db
            - evolved(HERTZ, array_of(count, seed).s, seed, 600)
            for seed in range(6)
        ]
        print(f"| {count} | {len(ahead)} | {max(-min(ahead), 0):.3f} | {np.mean(ahead):.3f} |")


if __name__ == "__main__":
    main()
