"""Times `build` on varied jobs, and beside its rival: python -m benchmarks.build_speed."""

import argparse
import random
import statistics
import time
from itertools import count
from typing import Any

import synth
from benchmarks import rivals
from benchmarks.builds import loss_db
from benchmarks.speed import timed
from synth.settings.build import parse_build

Job = tuple[Any, list[tuple[float, float]], dict[str, Any]]
_DIPOLE, _PCB = "example:dipole-80m", "example:pcb-868"
_80M, _40M, _868 = [(3.5e6, 3.8e6)], [(7e6, 7.2e6)], [(863e6, 870e6)]
_HARMONIC = {"stop_bands": "1726-1740MHz", "rejection": "20dB", "stop_load": 50}
_LOW_PASS = {"stop_bands": "14-14.4MHz", "power": "5W"}
JOBS: dict[str, Job] = {
    "80 m dipole": (_DIPOLE, _80M, {}),
    "the same at 1 kW, for a VSWR of 2": (_DIPOLE, _80M, {"power": "1kW", "vswr": 2}),
    "the same under 400 V": (_DIPOLE, _80M, {"max_voltage": "400V"}),
    "the same, not trimmed": (_DIPOLE, _80M, {"trim": "none"}),
    "whip, 12 - j900 ohm": ("12-j900", [(7.14e6, 7.16e6)], {}),
    "end-fed wire, 2500 - j300 ohm": ("2500-j300", _40M, {}),
    "loop with variable capacitors": ("0.3+j250", [(14.1e6, 14.1e6)], {}),
    "2 m Yagi, for a VSWR of 1.5": ("25-j20", [(144e6, 146e6)], {"vswr": 1.5}),
    "NFC coil": ("1.5+j120", [(13.56e6, 13.56e6)], {}),
    "PCB antenna": (_PCB, _868, {}),
    "the same on a pi, for a VSWR of 2": (_PCB, _868, {"pads": "pi", "vswr": 2}),
    "the same with a stop band": (_PCB, _868, _HARMONIC),
    "LTE antenna, two bands": ("example:lte", [(791e6, 861e6), (1710e6, 1880e6)], {}),
    "dipole on 40 m with a stop band": ("70+j20", _40M, _LOW_PASS | {"rejection": "20dB"}),
    "filter of 30 dB": (50, _40M, _LOW_PASS | {"rejection": "30dB"}),
    "filter of 43 dB": (50, _40M, _LOW_PASS | {"rejection": "43dB"}),
}
_RANDOM_MHZ = (
    *((1.81, 1.85), (3.5, 3.6), (7, 7.2), (14, 14.35), (28, 28.5)),
    *((50, 52), (144, 146), (433, 435), (902, 928), (2400, 2484)),
)
_SHIFTS = count()


def _build(job: Job) -> synth.Design:
    """Moves the bands by a hair each time, as a drag would, so that no kit is at hand."""
    load, bands, keywords = job
    factor = 1 + 1e-9 * next(_SHIFTS)
    moved = [(low * factor, high * factor) for low, high in bands]
    return synth.build(load, moved, **keywords).designs[0]


def _random_job(seed: int) -> Job:
    """A load of 6 to 1000 ohm on one band. A third of the jobs have a harmonic to reject."""
    dice = random.Random(seed)
    (low, high), ohms = dice.choice(_RANDOM_MHZ), 10 ** dice.uniform(0.8, 3)
    keywords: dict[str, Any] = {"vswr": dice.choice([None, None, None, 1.2, 1.5, 2])}
    if low < 200:
        keywords["power"] = dice.choice([None, None, "5W", "400W", "1kW"])
    if seed % 3 == 0:
        keywords |= {"stop_bands": "2f", "rejection": dice.choice([20, 30]), "stop_load": 50}
    return ohms * complex(1, dice.uniform(-4, 4)), [(1e6 * low, 1e6 * high)], keywords


def _ideal() -> None:
    synth.match(_DIPOLE, "3.5-4MHz", family="ladder", parts=4)


def _measured(job: Job) -> tuple[int, float, float]:
    """The first design's parts, and the time in seconds and in ideal searches."""
    parts = _build(job).parts
    ours, unit = timed(lambda: _build(job), _ideal, repeats=5)
    return parts, ours, ours / unit


def against_searches() -> None:
    print("| job | parts | ms | ideal searches |\n| --- | --- | --- | --- |")
    ratios = []
    for name, job in JOBS.items():
        parts, seconds, ratio = _measured(job)
        ratios.append(ratio)
        print(f"| {name} | {parts} | {1e3 * seconds:.0f} | {ratio:.1f} |", flush=True)
    print(f"| median | | | {statistics.median(ratios):.1f} |")


def on_random_jobs(how_many: int) -> None:
    ratios = [_measured(_random_job(seed))[2] for seed in range(how_many)]
    print("\n| random jobs | median | worst | over 12 |\n| --- | --- | --- | --- |")
    figures = f"{statistics.median(ratios):.1f} | {max(ratios):.1f} | {sum(x > 12 for x in ratios)}"
    print(f"| {how_many} | {figures} |")


def against_rival(names: list[str], runs: int = 5) -> None:
    print(
        "\n| job | `build`: ms | parts | dB | SciPy: s | parts | dB | ratio |\n"
        + "| --- " * 8
        + "|"
    )
    for name in names:
        load, bands, keywords = job = JOBS[name]
        request, found = parse_build({"load": load, "bands": bands, **keywords}).request, []
        for seed in range(runs):
            (ours,), begun = timed(lambda job=job: _build(job), repeats=5), time.perf_counter()  # type: ignore[misc]
            network = rivals.evolve_builds(request, 4, seed)
            theirs = time.perf_counter() - begun
            found.append((theirs / ours, ours, theirs, network))
        ratio, ours, theirs, network = sorted(found, key=lambda each: each[0])[runs // 2]
        own = _build(job).elements
        left, right = (f"{len(x)} | {loss_db(request, x):.2f}" for x in (own, network))
        print(
            f"| {name} | {1e3 * ours:.0f} | {left} | {theirs:.0f} | {right} | {ratio:.0f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    words = "the jobs to give SciPy too, five times each; one with trimmed coils takes half an hour"
    parser.add_argument("--rival", nargs="*", default=["PCB antenna"], choices=JOBS, help=words)
    parser.add_argument("--random", type=int, default=150, help="how many random jobs to time")
    given = parser.parse_args()
    _ideal()
    against_searches()
    if given.random:
        on_random_jobs(given.random)
    if given.rival:
        against_rival(given.rival)


if __name__ == "__main__":
    main()
