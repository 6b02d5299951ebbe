"""What circuits and tuners cost in time: python -m benchmarks.circuits."""

import argparse
from collections.abc import Callable
from functools import partial

import numpy as np

import synth
from benchmarks.speed import timed

BANDS = "80m-r1 80m 60m 40m 30m 20m 17m 15m 12m 10m".split()


def _doublet() -> synth.Load:
    """A lossy open line of 20 m and 450 ohm, which swings as widely as a doublet does."""
    hertz = np.linspace(3e6, 30e6, 2701)
    return synth.load((hertz, 450 / np.tanh(0.15 + 2j * np.pi * hertz * 20 / 3e8)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("load", nargs="?", help="a sweep from 3.5 to 30 MHz")
    given = parser.parse_args()
    load = synth.load(given.load) if given.load else _doublet()
    tuned = partial(synth.match, load, BANDS)
    jobs: dict[str, Callable[[], object]] = {
        "four-part search, one band": partial(synth.match, load, "80m", family="ladder", parts=4),
        "a circuit of four free parts": partial(
            synth.match, load, "80m", circuit="shunt L; shunt C; series L; series C"
        ),
        "`atu-100`, ten bands": partial(tuned, tuner="atu-100"),
        "`manual-t`, ten bands": partial(tuned, tuner="manual-t"),
        "`atu-100` and a feed line's length": partial(
            tuned, tuner="atu-100", circuit="line 450ohm 5m:25m"
        ),
        "`--family unun`, ten bands": partial(tuned, family="unun"),
        "a switch of two free coils, and two free parts": partial(
            synth.match,
            "example:lte",
            ["791-861MHz", "1710-1880MHz"],
            inductor_q=60,
            circuit="series L | L, on 1ohm, off 270fF; shunt L; series C",
        ),
    }
    for job in jobs.values():
        job()
    seconds = timed(*jobs.values(), repeats=5)
    print("| job | seconds | ratio |\n| --- | --- | --- |")
    for name, taken in zip(jobs, seconds, strict=True):
        print(f"| {name} | {taken:.3f} | {taken / seconds[0]:.2f} |")


if __name__ == "__main__":
    main()
