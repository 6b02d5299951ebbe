"""Time and memory to read a file, against its points: python -m benchmarks.reading."""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

import synth

# Each kind's header, separator and decimal mark.
KINDS = {
    "Touchstone": ("# Hz Z RI R 1", " ", "."),
    "CSV": ("Hz,R,X", ",", "."),
    "CSV, decimal commas": ("Hz;R;X", ";", ","),
}


def main() -> None:
    print("| file | points | seconds | peak MB |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as place:
        path = Path(place, "sweep")
        path.write_text("# Hz S RI\n1e6 0 0\n")
        synth.load(path)  # so that no row pays for the imports
        for kind, (header, separator, mark) in KINDS.items():
            for count in (10_000, 100_000, 1_000_000):
                hertz = np.linspace(10e6, 20e6, count)
                table = np.column_stack((hertz, hertz / 4e5, hertz / 1e5 - 150))
                np.savetxt(path, table, "%.6f", separator, header=header, comments="")
                path.write_text(path.read_text().replace(".", mark))
                begun = time.perf_counter()
                synth.load(path)
                seconds = time.perf_counter() - begun
                tracemalloc.start()
                synth.load(path)
                peak = tracemalloc.get_traced_memory()[1]
                tracemalloc.stop()
                print(f"| {kind} | {count:,} | {seconds:.2f} | {peak / 1e6:.0f} |", flush=True)


if __name__ == "__main__":
    main()
