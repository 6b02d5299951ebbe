"""Fronts against closed forms, brute force and another library."""

import numpy as np
import optuna
import pytest
from oracles import antenna, chebyshev_ripple, skrf_reflection, sweep
from pymoo.indicators.hv import HV
from pymoo.util.nds.non_dominated_sorting import find_non_dominated

import objectives
import synth

DIPOLE = "example:dipole-80m"
QUICK = {"family": "ladder", "parts": 2, "trials": 16}


@pytest.mark.parametrize("columns", [2, 3, 4])
@pytest.mark.parametrize("seed", range(3))
def test_fronts_and_hypervolumes_agree_with_pymoo(seed, columns):
    points = np.random.default_rng(seed).integers(0, 12, (60, columns)).astype(float)
    points = points[points.sum(axis=1) > 4 * columns]
    corner = np.full(columns, 10.5)
    assert objectives.hypervolume(points, corner) == pytest.approx(HV(ref_point=corner)(points))
    ours = sorted(map(tuple, points[objectives.non_dominated(points)]))
    assert ours == sorted(set(map(tuple, points[find_non_dominated(points)])))


def test_the_knee_is_the_corner_on_any_scale():
    assert objectives.knee([(0, 900), (1, 500), (2, 100), (6, 50), (10, 0)]) == 2


def test_a_plateau_keeps_only_its_widest_point():
    """A parallel pair leaves this load's 18 ohm as it is at the centre, over a range of widths."""
    study = synth.pareto("example:pcb-868", "868MHz", family="ladder", parts=2, trials=16)
    assert np.isclose(study.pareto.worst_reflection, 32 / 68, rtol=1e-8, atol=0).sum() == 1


@pytest.mark.slow
def test_transformers_lie_on_the_chebyshev_front(command, tmp_path):
    line = "pareto 300 --center 1GHz --family transformer --parts 4 --line-z0 5:1500 --out"
    assert command(*line.split(), tmp_path / "out").status == 0
    table = synth.open_study(tmp_path / "out").pareto
    assert set(table.parts) == {1, 2, 3, 4}
    for parts, rows in table.groupby("parts"):
        widths = rows.fractional_bandwidth.to_numpy()
        assert len(rows) >= 8
        assert widths.max() >= 1.2
        assert np.diff(widths, prepend=0).max() < widths.max() / 15
        exact = chebyshev_ripple(6, parts, widths)
        assert rows.worst_reflection.to_numpy() == pytest.approx(exact, rel=0.005)


@pytest.mark.parametrize("sampler", ["nsga2", "tpe"])
def test_no_family_would_beat_a_point_of_the_front(sampler):
    keywords = {"family": ["ladder", "stub"], "parts": 2}
    study = synth.pareto(sweep(1), "100MHz", sampler=sampler, trials=44, **keywords)
    table = study.pareto
    costs = np.column_stack((-table.fractional_bandwidth, table.worst_reflection, table.parts))
    assert len(find_non_dominated(costs)) == len(table) >= 16
    assert 43 <= len(study.trials) <= 44
    for row in table[table.trial >= 32].itertuples():
        best = synth.match(sweep(1), [(row.low, row.high)], **keywords | {"parts": row.parts})
        assert row.worst_reflection <= 1.002 * best.designs[0].worst_reflection


def test_the_front_ends_where_it_stops_being_useful_or_at_the_data():
    table = synth.pareto(DIPOLE, "3.7MHz", **QUICK).pareto
    assert (
        3
        < table[table.fractional_bandwidth == table.fractional_bandwidth.max()].worst_vswr.min()
        < 4.2
    )
    assert synth.pareto(
        DIPOLE, "3MHz", family="ladder", trials=4
    ).pareto.low.min() == pytest.approx(2.96e6)


def test_stored_figures_agree_with_scikit_rf():
    study = synth.pareto(sweep(2, 801), "100MHz", bandwidth="0.1:0.3", parts=2, trials=12)
    for saved, design in zip(study.to_dict()["designs"], study.designs, strict=True):
        hertz = np.linspace(saved["low"], saved["high"], 301)
        load = antenna(2)(hertz)
        reflection = skrf_reflection(saved["elements"], hertz, load)
        assert saved["worst_reflection"] == pytest.approx(np.abs(reflection).max(), abs=1e-4)
        assert design.worst_reflection == pytest.approx(saved["worst_reflection"])
        moves = []
        for place, element in enumerate(saved["elements"]):
            for key in element.keys() & {"inductance", "capacitance", "z0", "length"}:
                wrong = list(saved["elements"])
                wrong[place] = element | {key: 1.01 * element[key]}
                moves.append(np.abs(skrf_reflection(wrong, hertz, load) - reflection).max())
        assert saved["sensitivity"] == pytest.approx(max(moves), rel=0.01)


def test_length_against_reflection_equals_brute_force():
    keywords = {"family": "transformer", "parts": 1, "line_z0": "20:300", "trials": 12}
    table = synth.pareto(200, bands="0.9-1.1GHz", objective="length,reflection", **keywords).pareto
    assert len(table) >= 8
    ohms = np.geomspace(20, 300, 2000)[:, None]
    for row in table.itertuples():
        tan = np.tan(2 * np.pi * np.linspace(0.9e9, 1.1e9, 21) * row.total_length / 299_792_458)
        z = ohms * (200 + 1j * ohms * tan) / (ohms + 200j * tan)
        best = np.abs((z - 50) / (z + 50)).max(axis=1).min()
        assert row.worst_reflection == pytest.approx(best, rel=0.005)


def test_sensitivity_is_traded_and_a_limit_on_it_steers_the_search():
    keywords = {"bands": "3.5-4MHz", "family": "ladder", "parts": 3, "trials": 24}
    free = synth.pareto(DIPOLE, objective="sensitivity,reflection", **keywords).pareto
    assert len(free) >= 8
    assert free.sensitivity.min() < 0.3 * free.sensitivity.max()
    limit = 0.6 * free.sensitivity.max()
    held = synth.pareto(
        DIPOLE, objective="parts,reflection", constraint=f"sensitivity<={limit}", **keywords
    ).pareto
    assert held.sensitivity.max() == pytest.approx(limit, rel=0.02)
    assert held.sensitivity.max() <= limit
    assert held.worst_reflection.min() <= free[free.sensitivity <= limit].worst_reflection.min()


def test_one_band_against_another():
    bands = ["3.5-3.55MHz", "3.9-3.95MHz"]
    study = synth.pareto(DIPOLE, bands=bands, objective=["band1", "band2"], **QUICK)
    table = study.pareto.sort_values("band1_reflection")
    assert len(table) >= 5
    assert table.band2_reflection.is_monotonic_decreasing
    even = synth.match(DIPOLE, bands, family="ladder", parts=2).designs[0].worst_reflection
    assert table.band1_reflection.min() < even / 2 > table.band2_reflection.min()
    assert table.worst_reflection.min() >= even / 1.001


def test_constraints_bound_the_front_and_reach_optuna(tmp_path):
    study = synth.pareto(
        DIPOLE, "3.7MHz", vswr=2, constraint="bandwidth>=3%", out=tmp_path, **QUICK
    )
    assert study.pareto.worst_vswr.max() <= 2 < study.trials.worst_vswr.max()
    assert study.pareto.fractional_bandwidth.min() == pytest.approx(0.03)
    storage = optuna.storages.RDBStorage(f"sqlite:///{tmp_path / 'optuna.db'}")
    stored = optuna.load_study(study_name=None, storage=storage)
    assert stored.metric_names == ["bandwidth", "reflection", "parts"]
    assert len(stored.trials) == 16
    front = study.pareto[["fractional_bandwidth", "worst_reflection", "parts"]].to_numpy()
    assert {tuple(trial.values) for trial in stored.best_trials} == set(map(tuple, front))
    storage.remove_session()
    storage.engine.dispose()


def test_impossible_constraints_are_status_1(command):
    run = command(
        *f"pareto {DIPOLE} --band 3.5-4MHz --objective loss,parts --parts 1 --vswr 1.1".split()
    )
    assert run.status == 1
    assert "keeps to the constraints" in run.err


def test_rods_compete_on_the_same_drifting_load(tmp_path):
    tubing = {"element_diameter": "12mm", "rod_diameter": "8mm", "spacing": "100mm", "parts": 1}
    study = synth.pareto(
        "30-j25", "28MHz", bandwidth="2%", family="ladder,gamma", trials=2, out=tmp_path, **tubing
    )
    assert set(study.trials.family) == {"ladder", "gamma"}
    assert study.trials.bare_reflection.nunique() == 1
    assert study.trials.bare_reflection[0] > abs((-20 - 25j) / (80 - 25j)) + 0.05
    assert synth.verify_study(tmp_path).verified


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "--center or --band"),
        ("--center 3.7MHz --band 3.5-4MHz", "--center or --band"),
        ("--center 2.96MHz", "no room"),
        ("--center 3.7MHz --bandwidth 0.1:0.9", "not within"),
        ("--band 3.5-4MHz --bandwidth 0.1", "width of its own"),
        ("--center 3.7MHz --objective parts", "two to four"),
        ("--center 3.7MHz --objective parts,lenght", "did you mean 'length'"),
        ("--center 3.7MHz --objective parts,band2", "not a known objective"),
        ("--center 3.7MHz --objective parts,loss --bandwidth 0.1:0.2", "one value"),
        ("--center 3.7MHz --constraint length=3m", "cannot read the constraint"),
        ("--center 3.7MHz --constraint length<=3", "no unit"),
        ("--center 3.7MHz --sampler cmaes", "nsga2"),
        ("--center 3.7MHz --trials 0", "whole number"),
        ("--center 3.7MHz --workers 0", "whole number"),
        ("--center 3.7MHz --family gamma", "tubing"),
    ],
)
def test_bad_requests_leave_nothing_behind(command, tmp_path, flags, cause):
    run = command("pareto", DIPOLE, *flags.split(), "--out", tmp_path / "out")
    assert (run.status, run.out) == (2, "")
    assert cause in run.err
    assert not (tmp_path / "out").exists()


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(synth.InputError, match=r"'famly'.*'family'"):
        synth.pareto(100, "1GHz", famly="ladder")
