"""Times the search beside its rivals, in one run: python -m benchmarks.speed [LOAD BAND]."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import synth
from benchmarks import rivals

IMPORTS = [sys.executable, "-c", "import numba, scipy.optimize, skrf"]
# Run from a small parent, since a child's peak memory starts from that of its parent.
MEMORY = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True, "
    "check=True); print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def timed(*jobs: Callable[[], object], repeats: int = 9) -> list[float]:
    """Each job's median seconds. They take turns, so that a busy spell slows them alike."""
    seconds: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats):
        for job, taken in zip(jobs, seconds, strict=True):
            begun = time.perf_counter()
            job()
            taken.append(time.perf_counter() - begun)
    return [statistics.median(taken) for taken in seconds]


def run(words: list[str], **env: str) -> str:
    # An installed package has its bytecode, so a checkout must be allowed to keep its own.
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | env
    return subprocess.run(words, env=env, capture_output=True, text=True, check=True).stdout


def against_rivals(load: str, band: str) -> None:
    search = partial(synth.match, load, [band], family="ladder", parts=4)
    ours = search().designs[0].worst_reflection
    inside = synth.load(load, band)
    points = inside.frequency, inside.impedance(inside.frequency)
    found: list[float] = []
    runs = []
    for _ in range(5):
        before = timed(search, partial(search, threads=1))
        rival = timed(lambda: found.append(rivals.evolve(*points, 4)), repeats=1)
        runs.append([*np.mean([before, timed(search, partial(search, threads=1))], axis=0), *rival])
    fast, alone, slow = sorted(runs, key=lambda each: each[2] / each[0])[2]  # the median run
    sampled, given = rivals.tpe(*points, 4, seconds=30)
    print("| method | worst reflection | seconds | times as long |\n| --- | --- | --- | --- |")
    for name, score, seconds in (
        ("`synth.match`", ours, fast),
        ("`synth.match`, one thread", ours, alone),
        ("SciPy differential evolution, 58 ladders, NumPy cascade", found[0], slow),
        ("Optuna TPE, scikit-rf cascade", sampled, given),
    ):
        print(f"| {name} | {score:.4f} | {seconds:.3g} | {seconds / fast:.3g} |")


def scaling(load: str, band: str) -> None:
    search = partial(synth.match, bands=[band], family="ladder", parts=4)
    inside = synth.load(load, band)
    finer = np.linspace(inside.frequency[0], inside.frequency[-1], 10 * inside.frequency.size)
    sweeps = [(frequency, inside.impedance(frequency)) for frequency in (inside.frequency, finer)]
    command = [sys.executable, "-m", "synth", "match", load, "--band", band]
    ladders = [*command, "--family", "ladder"]
    larger = (partial(search, load, parts=6, threads=count) for count in (2, 1))
    four, six, alone = timed(partial(search, load), *larger)
    few, many = timed(*(partial(search, sweep) for sweep in sweeps))

    def archived() -> None:
        with tempfile.TemporaryDirectory() as folder:
            run([*ladders, "--out", f"{folder}/study"])

    commands = (partial(run, words) for words in (IMPORTS, ladders, command))
    floor, one, every, saved = timed(*commands, archived)
    print("\n| measure | seconds | against | ratio |\n| --- | --- | --- | --- |")
    for name, seconds, other, base in (
        ("whole command, ladders", one, "importing Numba, SciPy and scikit-rf", floor),
        ("whole command, all families", every, "the same imports", floor),
        ("ladders with `--out`", saved, "without", one),
        ("6 parts", six, "4 parts", four),
        ("6 parts, one thread", alone, "two threads", six),
        (f"{finer.size} points in band", many, f"{inside.frequency.size} points", few),
    ):
        print(f"| {name} | {seconds:.3g} | {other}: {base:.3g} s | {seconds / base:.3g} |")
    if sys.platform == "linux":
        probe = [sys.executable, "-c", MEMORY, *command, "--parts", "6"]
        with tempfile.TemporaryDirectory() as empty:
            first, later = (int(run(probe, NUMBA_CACHE_DIR=empty)) / 1024 for _ in range(2))
        print(f"\nPeak memory, all families, 6 parts: {later:.0f} MB; first run {first:.0f} MB.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("load", nargs="?", default="example:dipole-80m")
    parser.add_argument("band", nargs="?", default="3.5-4MHz")
    given = parser.parse_args()
    against_rivals(given.load, given.band)
    scaling(given.load, given.band)


if __name__ == "__main__":
    main()
