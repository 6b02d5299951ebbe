"""What loss, standard values and tolerance cost in time: python -m benchmarks.real_parts."""

import argparse
from collections.abc import Callable
from functools import partial

import synth
from benchmarks.speed import timed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("load", nargs="?", default="example:dipole-80m")
    parser.add_argument("band", nargs="?", default="3.5-4MHz")
    given = parser.parse_args()
    load = synth.load(given.load)
    ideal = partial(synth.match, load, given.band, family="ladder", parts=4)
    best = ideal().designs[0]
    goal = 1.15 * best.worst_vswr
    jobs: dict[str, Callable[[], object]] = {
        "ideal search, 4 parts": ideal,
        "with loss": partial(ideal, inductor_q=50, capacitor_q=200),
        "E24": partial(ideal, series="E24"),
        "10,000 builds of its best": partial(
            synth.analyze, load, given.band, network=best, tolerance="5%", vswr=goal
        ),
        "`--objective yield`": partial(ideal, objective="yield", tolerance="5%", vswr=goal),
        "the same with E24": partial(
            ideal, objective="yield", tolerance="5%", vswr=goal, series="E24"
        ),
        "the limit": partial(synth.limit, load, given.band),
    }
    for job in jobs.values():
        job()
    seconds = timed(*jobs.values())
    print("| job | seconds | ratio |\n| --- | --- | --- |")
    for name, taken in zip(jobs, seconds, strict=True):
        print(f"| {name} | {taken:.3f} | {taken / seconds[0]:.2f} |")


if __name__ == "__main__":
    main()
