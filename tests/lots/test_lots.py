"""One network for a production lot."""

import numpy as np
import pandas as pd
import pytest
from oracles import skrf_reflection

import synth
from benchmarks.own import HERTZ, lot_of

TYPICAL, BAND = "example:pcb-868", (863e6, 870e6)
LADDER = {"family": "ladder", "parts": 2, "traps": False}
INSIDE = (BAND[0] <= HERTZ) & (BAND[1] >= HERTZ)


def ratios_by_skrf(design, units):
    elements = design.to_dict()["elements"]
    sizes = np.array(
        [np.abs(skrf_reflection(elements, HERTZ[INSIDE], z[INSIDE])).max() for _, z in units]
    )
    return (1 + sizes) / (1 - sizes)


def written(folder, units):
    folder.mkdir()
    for number, (hertz, ohms) in enumerate(units):
        rows = np.column_stack((hertz, ohms.real, ohms.imag))
        np.savetxt(folder / f"sn{number:03}.s1p", rows, header="Hz Z RI R 1")
    return f"{folder}/*.s1p"


def test_each_unit_has_the_figures_that_scikit_rf_gives_it():
    units = lot_of(20, 3)
    design = synth.match(TYPICAL, [BAND], units=units, vswr=1.4, **LADDER).designs[0]
    wanted = ratios_by_skrf(design, units)
    assert [unit.worst_vswr for unit in design.units] == pytest.approx(wanted, rel=1e-4)
    assert [unit.meets_goal for unit in design.units] == list(wanted <= 1.4)
    assert design.lot.yield_share == pytest.approx(np.mean(wanted <= 1.4))
    unseen = [unit.meets_goal for unit in design.units if not unit.was_seen]
    assert (len(unseen), design.lot.unseen_yield_share) == (5, np.mean(unseen))


def test_the_design_serves_the_lot_and_not_the_sweep_beside_it():
    units, odd = lot_of(24, 4), lot_of(1, 0)[0][1] + 9j
    alone, together = (
        synth.match((HERTZ, odd), [BAND], units=x, **LADDER).designs[0] for x in (None, units)
    )
    assert ratios_by_skrf(together, units).max() < ratios_by_skrf(alone, units).max() - 0.3


def test_the_unseen_units_have_no_say():
    units = lot_of(16, 5)
    first = synth.match(TYPICAL, [BAND], units=units, vswr=1.5, **LADDER).designs[0]
    moved = [
        x if own.was_seen else (HERTZ, x[1] + 4j) for x, own in zip(units, first.units, strict=True)
    ]
    second = synth.match(TYPICAL, [BAND], units=moved, vswr=1.5, **LADDER).designs[0]
    assert second.elements == first.elements


@pytest.mark.parametrize("goal", [1.6, None])
def test_outliers_are_named_and_spoil_nothing(goal):
    units = lot_of(40, 6)
    clean = synth.match(TYPICAL, [BAND], units=units, vswr=goal, **LADDER).designs[0]
    units[7], units[20] = (HERTZ, 0.3 - 400j + 0 * HERTZ), (HERTZ, units[20][1] + 45j)
    result = synth.match(TYPICAL, [BAND], units=units, vswr=goal, **LADDER)
    assert [x.name for x in result.designs[0].units if x.is_outlier] == ["unit 8", "unit 21"]
    assert any("unit 8, unit 21" in text for text in result.warnings)
    rest = np.delete(ratios_by_skrf(result.designs[0], units), [7, 20])
    assert rest.max() < max(unit.worst_vswr for unit in clean.units) + 0.03
    assert result.succeeded


@pytest.mark.slow
@pytest.mark.parametrize("goal", [1.35, 1.6])
def test_the_stated_yield_is_that_of_fresh_units_and_parts(goal):
    given = {"vswr": goal, "kit": "0402", "tolerance": "3%"}
    result = synth.build(TYPICAL, [BAND], units=lot_of(300, 0), **given)
    design, rng, passed = result.designs[0], np.random.default_rng(0), []
    for _, ohms in lot_of(300, 1):
        elements = design.to_dict()["elements"]
        for each, name in ((x, name) for x in elements for name in ("inductance", "capacitance")):
            if name in each:
                each[name] *= 1 + rng.uniform(-0.03, 0.03)
        size = np.abs(skrf_reflection(elements, HERTZ[INSIDE], ohms[INSIDE])).max()
        passed.append((1 + size) / (1 - size) <= goal)
    assert design.tolerance.yield_share == design.lot.yield_share
    assert design.lot.yield_share == pytest.approx(np.mean(passed), abs=0.06)
    assert design.lot.unseen_yield_low < np.mean(passed) < design.lot.unseen_yield_high
    assert "that the search did not see" in result.notes[0]


@pytest.mark.parametrize("more", [{"units": lot_of(2, 0)}, {"constraint": "vswr<=2"}], ids=min)
def test_retune_refuses_a_lot_and_a_constraint(more):
    with pytest.raises(synth.InputError, match=f"takes no --{min(more)}"):
        synth.retune(TYPICAL, "eu868", built="series 3pF", measured=TYPICAL, **more)


def test_a_lot_of_files_is_archived_drawn_and_verified(command, tmp_path):
    pattern, out = written(tmp_path / "lot", lot_of(12, 2)), tmp_path / "run"
    words = "--band", "eu868", "--vswr", 1.6, "--family", "ladder", "--parts", 2, "--out", out
    run = command("match", TYPICAL, "--units", pattern, *words, "--tolerance", "2%", "--json")
    units = run.json["designs"][0]["units"]
    assert [unit["name"] for unit in units] == [f"sn{k:03}.s1p" for k in range(12)]
    assert list(pd.read_csv(out / "units.csv").worst_vswr) == pytest.approx(
        [x["worst_vswr"] for x in units]
    )
    assert "The spread of the units" in (out / "report.html").read_text("utf-8")
    assert synth.verify_study(out).problems == ()
    met = sum(unit["worst_vswr"] <= 1.6 for unit in units)
    assert f"{met} of 12 meet the goal" in command("study", "show", out, "--row", 1).out


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"units": lot_of(1, 0)}, "give from 2 to"),
        ({"states": "20-j10"}, "--units and --state"),
        ({"tuner": "atu-100"}, "no --tuner"),
        ({"units": [*lot_of(2, 0), (HERTZ / 2, HERTZ * 0 + 50)]}, "in --units, unit 3"),
        ({"units": "nowhere/*.s1p"}, "--units has 1 sweep"),
    ],
)
def test_what_a_lot_cannot_go_with_is_refused(settings, words):
    with pytest.raises(synth.InputError, match=words):
        synth.match(TYPICAL, [BAND], **{"units": lot_of(3, 0)} | settings)


def test_an_alternative_is_judged_by_the_lot_and_not_by_the_load(tmp_path, command):
    pattern = written(tmp_path / "lot", lot_of(12, 3))
    words = "build", tmp_path / "lot/sn000.s1p", "--band", "eu868", "--units", pattern
    designs = command(*words, "--vswr", 1.4, "--json").json["designs"]
    lines = command(*words, "--vswr", 1.4).out.partition("Alternatives")[2].splitlines()
    assert designs[1:]
    for design, line in zip(designs[1:], lines[1:], strict=False):
        worst = max(unit["worst_vswr"] for unit in design["units"] if not unit["is_outlier"])
        assert f"VSWR {worst:.2f}, " in line
        assert ("meets the VSWR goal" in line) == design["meets_goal"]
