"""Times commands from an empty cache of machine code: python -m benchmarks.first_run."""

import statistics
import sys
import tempfile
from functools import partial

from benchmarks.speed import IMPORTS, run, timed

_JOB = "example:dipole-80m --band 3.5-3.8MHz"
_STOP = "--stop-band 7-7.6MHz --rejection 20dB --stop-load 50"
COMMANDS = (
    f"build {_JOB}",
    f"match {_JOB}",
    "potential example:dipole-80m",
    *(
        f"{name} {_JOB} {more}"
        for more in (_STOP, "--max-voltage 400V")
        for name in ("build", "match")
    ),
)


def main() -> None:
    runs = []
    for _ in range(5):
        with tempfile.TemporaryDirectory() as empty:
            commands = ([sys.executable, "-m", "synth", *each.split()] for each in COMMANDS)
            (floor,) = timed(partial(run, IMPORTS), repeats=3)
            seconds = timed(*(partial(run, x, NUMBA_CACHE_DIR=empty) for x in commands), repeats=1)
            runs.append((floor, seconds[0], max(seconds[1:]), sum(seconds)))
    print("| from an empty cache | seconds | times the imports |\n| --- | --- | --- |")
    names = "the imports", "the first `build`", "the slowest of the other six", "all seven"
    for k, name in enumerate(names):
        ratio = statistics.median(each[k] / each[0] for each in runs)
        print(f"| {name} | {statistics.median(each[k] for each in runs):.1f} | {ratio:.1f} |")


if __name__ == "__main__":
    main()
