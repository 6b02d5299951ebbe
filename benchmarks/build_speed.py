"""Times `build` on varied jobs, and beside its rival: python -m benchmarks.build_speed."""

import argparse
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
_SHIFTS = count()


def _build(job: Job) -> synth.Design:
    """Moves the bands by a hair each time, as a drag would, so that no kit is at hand."""
    load, bands, keywords = job
    factor = 1 + 1e-9 * next(_SHIFTS)
    moved = [(low * factor, high * factor) for low, high in bands]
    return synth.build(load, moved, **keywords).designs[0]


def _ideal() -> None:
    synth.match(_DIPOLE, "3.5-4MHz", family="ladder", parts=4)


def against_searches() -> None:
    print("| job | parts | ms | ideal searches |\n| --- | --- | --- | --- |")
    ratios = []
    for name, job in JOBS.items():
        parts = _build(job).parts
        ours, unit = timed(lambda job=job: _build(job), _ideal, repeats=5)  # type: ignore[misc]
        ratios.append(ours / unit)
        print(f"| {name} | {parts} | {1e3 * ours:.0f} | {ratios[-1]:.1f} |", flush=True)
    print(f"| median | | | {statistics.median(ratios):.1f} |")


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
    names = parser.parse_args().rival
    _ideal()
    against_searches()
    if names:
        against_rival(names)


if __name__ == "__main__":
    main()
