"""`build` against `match` with the same kit, on fresh random builds.

python -m benchmarks.builds antenna.s1p=3.5-3.8MHz other.s1p=791-861MHz,1710-1880MHz
"""

import argparse
from pathlib import Path

import numpy as np

import synth
from synth.networks.batch import responses, tunables
from synth.networks.elements import Network
from synth.scoring.steps import built_values
from synth.settings.build import parse_build
from synth.settings.request import Request

_BUILDS = 4000
_USUAL = ["example:dipole-80m=3.5-3.8MHz", "example:pcb-868=868mhz-ism"]


def loss_db(request: Request, network: Network) -> float:
    """The 95th percentile of the worst loss in band, of trimmed builds that no search has seen."""
    assert request.tolerance
    samples, elements = (
        request.problem.samples.thinned(200),
        request.trimming.applied(network),
    )
    draws = np.random.default_rng(2718).uniform(-1, 1, (_BUILDS, len(tunables(elements))))
    values = built_values(request.problem, elements, 1 + draws * request.tolerance.shares(elements))
    efficiency = responses(elements, values, *samples.ends)[1]
    return float(np.quantile(-10 * np.log10(efficiency.min(axis=1)), 0.95))


def compared(load: str, bands: list[str]) -> tuple[str, synth.Design, float, synth.Design, float]:
    """The kit; the design of `build` and its loss; and that of `match` that does best as built."""
    request = parse_build({"load": load, "bands": bands}).request
    kit = request.materials.kit
    assert kit
    ours = synth.build(load, bands).designs[0]
    power = ours.stresses[0].power if ours.stresses else None
    rivals = synth.match(load, bands, kit=kit.name, family="ladder", power=power).designs
    losses = [loss_db(request, each.elements) for each in rivals]
    best = int(
        np.argmin([loss + 0.1 * each.parts for loss, each in zip(losses, rivals, strict=True)])
    )
    return kit.name, ours, loss_db(request, ours.elements), rivals[best], losses[best]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", default=_USUAL, metavar="LOAD=BAND,BAND")
    print(
        "| load | bands | kit | `build`: parts | dB | `match`: parts | dB |\n" + "| --- " * 7 + "|"
    )
    for job in parser.parse_args().jobs:
        load, _, bands = job.rpartition("=")
        kit, ours, own, rival, theirs = compared(load, bands.split(","))
        cells = Path(load).name, bands, kit, ours.parts, f"{own:.2f}", rival.parts, f"{theirs:.2f}"
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
