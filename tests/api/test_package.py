"""The public names, and their keywords."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from oracles import sweep

import objectives
import synth


def test_public_names():
    """Released names may be added to, and never removed."""
    assert set(synth.__all__) == {
        *("build", "match", "design", "analyze", "load", "measure"),
        *("pareto", "run_study", "resume_study", "open_study", "verify_study", "compare_studies"),
        *("Attenuation", "Budget", "Limit", "Parasitics", "Spread", "StopFigures", "limit"),
        *("Model", "Parameter", "Pattern", "models", "pattern"),
        *("potential", "Potential", "WidestBand"),
        *("retune", "Advice", "Board", "BuildFit", "Diagnosis", "Finding", "Mount"),
        *("Step", "Trim"),
        *("Port", "Bridge", "Coupling", "Short", "LotFigures", "UnitFigures"),
        *("Study", "report_study", "Verdict", "Comparison"),
        *("Result", "Design", "BandFigures", "Band", "Response", "Load", "InputError"),
        *("Element", "Inductor", "Capacitor", "Trap", "Line", "Stub"),
        *("Taper", "Unun", "Resistor", "Switch", "TwoPort", "Position", "CoreFigures"),
        *("Gamma", "Omega", "Tee", "Balun", "BalunFigures", "Opinion", "Sensitivity", "Stress"),
    }
    assert set(objectives.__all__) == {
        *("Band", "Response", "worst_reflection", "mean_mismatch_loss", "covered_share"),
        *("equivalent_reflection", "worst_loss", "mean_loss", "reflection_limit"),
        *("non_dominated", "hypervolume", "knee"),
        *("vswr", "reflection_from_vswr", "return_loss_db", "mismatch_loss_db"),
    }


def test_slow_libraries_load_only_when_needed():
    slow = {"numba", "scipy", "pandas", "skrf", "optuna", "pyarrow"}
    code = f"import sys, synth.cli; print({slow} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_frame_has_a_design_a_row():
    result = synth.match(sweep(0), ["92-108MHz"], parts=2)
    frame = result.to_frame()
    assert list(frame.worst_reflection) == [design.worst_reflection for design in result.designs]
    assert frame.fractional_bandwidth[0] == pytest.approx(0.16)
    assert frame.elements[0] == result.to_dict()["designs"][0]["elements"]


@pytest.mark.parametrize(
    ("load", "bands", "message"),
    [
        (100, (1e6, 2e6), "one band or two frequencies"),
        (100, [], "0 bands"),
        (100, [synth.Band(1, 2, vswr=2), synth.Band(3, 4)], "only some"),
        (None, "1MHz", "cannot be a load"),
        (([1, 2], [50]), "1Hz", "not a sweep"),
        (([1, 2], [50, float("nan")]), "1Hz", "not finite"),
    ],
)
def test_bad_arguments(load, bands, message):
    with pytest.raises(synth.InputError, match=message):
        synth.match(load, bands)


def test_every_library_that_is_imported_is_declared():
    root = Path(synth.__file__).parents[1]
    project = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]
    listed = [*project["dependencies"], *project["optional-dependencies"]["dask"]]
    declared = {re.match(r"[\w-]+", each)[0] for each in listed}
    imported = {
        (node.module if isinstance(node, ast.ImportFrom) else alias.name).partition(".")[0]
        for path in [*root.glob("synth/**/*.py"), *root.glob("objectives/*.py")]
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    }
    owners = packages_distributions()
    outside = imported - {"synth", "objectives", *sys.stdlib_module_names}
    assert {owners[name][0].lower().replace("_", "-") for name in outside} == declared
