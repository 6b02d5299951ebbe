"""The functions that give networks."""

from typing import Any, Unpack

from synth.matching.result import Result
from synth.quantities.units import Value
from synth.settings.analyze import AnalyzeKeywords
from synth.settings.build import BuildKeywords
from synth.settings.commands import takes
from synth.settings.design import DesignKeywords
from synth.settings.match import MatchKeywords
from synth.settings.pareto import ParetoKeywords
from synth.settings.retune import RetuneKeywords
from synth.settings.values import Bands
from synth.studies.commands import run_command, run_pareto
from synth.studies.study import Study


@takes("build")
def build(load: Any, bands: Bands, **settings: Unpack[BuildKeywords]) -> Result:
    """The one design to build, from real parts, as `designs[0]`.

    Of the designs within 0.5 dB of the least loss, in all but the worst 5 % of builds, those that
    meet the goals come first, and each part must save 0.1 dB. The arguments are those of `match`.

    Raises:
        InputError: If the input cannot be used.
    """
    return run_command("build", {"load": load, "bands": bands, **settings})


@takes("retune")
def retune(load: Any, bands: Bands, **settings: Unpack[RetuneKeywords]) -> Result:
    """Why some builds measure as they do, as `retune`, and the next parts, as `designs[0]`.

    Args:
        load: The bare sweep, or None if there is none.
        bands: As in `match`.
        settings: `built` and `measured` are lists with an item for each build, the oldest first.
            A build is text or a `Design`, and a sweep is anything that `load` may be.

    Raises:
        InputError: If the input cannot be used.
    """
    return run_command("retune", {"load": load, "bands": bands, **settings})


@takes("match")
def match(load: Any, bands: Bands, **settings: Unpack[MatchKeywords]) -> Result:
    """Finds the best network of each family and part count.

    Keywords mirror the flags of `matchsynth match`. Text needs its unit, and numbers are SI.

    Args:
        load: A file, ohms, an antenna model, a `skrf.Network`, or arrays of Hz and ohms.
        bands: Such as `["3.5-4MHz"]`, `[(3.5e6, 4e6)]` or a list of `Band`.
        settings: `objective` may also be a function from a `Response` to a score, of which
            lower is better.

    Raises:
        InputError: If the input cannot be used.
    """
    return run_command("match", {"load": load, "bands": bands, **settings})


@takes("pareto")
def pareto(load: Any, center: Value | None = None, **settings: Unpack[ParetoKeywords]) -> Study:
    """Finds the designs that no other beats in every objective.

    Args:
        load: As in `match`.
        center: The frequency about which the band grows.
        settings: `objective` and `constraint` may have functions of a `Response` among their names,
            and `sampler` may be Optuna's own. A script that uses more than one of `workers`
            must make this call under `if __name__ == "__main__":`.

    Raises:
        InputError: If the input cannot be used.
    """
    return run_pareto({"load": load, "center": center, **settings})


@takes("design")
def design(kind: str, load: Any, **settings: Unpack[DesignKeywords]) -> Result:
    """Every solution of a closed form at the centre frequency, scored against the real load.

    Args:
        kind: `l-section`, `quarter-wave`, `binomial`, `chebyshev`, the tapers `exponential`,
            `triangular` and `klopfenstein`, `single-stub`, `double-stub`, `gamma`, `omega`, `tee`,
            `hairpin`, or `balun` for the `balun` alone.
        load: As in `match`.
        settings: With one value for each size. Two stubs are by default at the load and an eighth
            of a wave on. An omega needs `rod_length`. A taper is sized at the band's lowest edge.
    """
    return run_command("design", {"kind": kind, "load": load, **settings})


@takes("analyze")
def analyze(load: Any, bands: Bands, **settings: Unpack[AnalyzeKeywords]) -> Result:
    """Scores one network; with none, the bare load.

    Args:
        load: As in `match`.
        bands: As in `match`.
        settings: `elements` may also be objects or JSON mappings, and `network` a `Design`. Loss
            and `velocity_factor` go to elements that have none of their own. Tubing and `model`
            apply to any rod. A `balun` goes after a rod, and otherwise next to the load.
    """
    return run_command("analyze", {"load": load, "bands": bands, **settings})
