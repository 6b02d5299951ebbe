"""The archive's trials, against Optuna's own reader and writer."""

import math
import sqlite3
from contextlib import closing, contextmanager
from datetime import datetime, timedelta

import optuna
import pytest
from optuna.distributions import IntDistribution

from synth.archive.drafts import StoppedError
from synth.archive.storage import StoredTrial, TrialStore, one_of, storage_in

DIRECTIONS = {"loss": False, "width": True}


@contextmanager
def by_optuna(folder):
    storage = optuna.storages.RDBStorage(f"sqlite:///{folder / 'optuna.db'}")
    try:
        yield storage
    finally:
        storage.remove_session()
        storage.engine.dispose()


def trial(index, state, values):
    attrs = {"user_attrs": {"row": {"k": index}}, "system_attrs": {"generation": index}}
    return StoredTrial(state=state, values=values, params={"case": one_of(index, 3)}, **attrs)


def test_optuna_reads_what_is_written_and_can_go_on(tmp_path):
    outcomes = ("COMPLETE", [0.25, math.inf]), ("FAIL", []), ("PRUNED", [])
    with storage_in(tmp_path) as database:
        store = TrialStore(database, "a", DIRECTIONS)
        store.note("widest", 0.5)
        for index, outcome in enumerate(outcomes):
            store.add(trial(index, *outcome))
    with by_optuna(tmp_path) as storage:
        study = optuna.load_study(study_name="a", storage=storage)
        assert [each.name for each in study.directions] == ["MINIMIZE", "MAXIMIZE"]
        assert (study.metric_names, study.user_attrs) == (list(DIRECTIONS), {"widest": 0.5})
        assert [(x.state.name, x.values or []) for x in study.trials] == list(outcomes)
        for index, each in enumerate(study.trials):
            assert (each.number, each.params) == (index, {"case": index})
            assert each.distributions == {"case": IntDistribution(0, 2)}
            assert (each.user_attrs, each.system_attrs) == (
                {"row": {"k": index}},
                {"generation": index},
            )
            assert abs(datetime.now() - each.datetime_complete) < timedelta(minutes=10)
        study.optimize(lambda new: (new.suggest_int("case", 0, 2), 1), 1)
        assert len(study.trials) == 4


def test_it_goes_on_from_what_optuna_wrote_and_has_the_same_columns(tmp_path):
    def columns(folder):
        with closing(sqlite3.connect(folder / "optuna.db")) as database:
            names = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            return {
                name: [row[1:3] for row in database.execute(f"PRAGMA table_info({name})")]
                for (name,) in names.fetchall()
            }

    with by_optuna(tmp_path) as storage:
        study = optuna.create_study(
            storage=storage, study_name="a", directions=["minimize", "maximize"]
        )
        own = {"params": {"case": 2}, "distributions": {"case": IntDistribution(0, 2)}}
        study.add_trial(optuna.trial.create_trial(values=[1, 2], user_attrs={"row": None}, **own))
    with storage_in(tmp_path) as database:
        store = TrialStore(database, "a", DIRECTIONS)
        assert (store.recall(0), store.params(0), store.recall(1)) == (
            {"row": None},
            {"case": 2},
            None,
        )
        store.add(trial(1, "COMPLETE", [3, 4]))
    with by_optuna(tmp_path) as storage:
        trials = optuna.load_study(study_name="a", storage=storage).trials
        assert [each.values for each in trials] == [[1, 2], [3, 4]]
    (tmp_path / "ours").mkdir()
    with storage_in(tmp_path / "ours"):
        assert columns(tmp_path / "ours") == columns(tmp_path)


@pytest.mark.parametrize(
    "damage",
    [
        "DROP TABLE trials",
        "UPDATE alembic_version SET version_num = 'v99'",
        "UPDATE trial_user_attributes SET value_json = '{'",
    ],
)
def test_a_damaged_file_is_refused_with_the_cure(tmp_path, damage):
    with storage_in(tmp_path) as database:
        TrialStore(database, "a", DIRECTIONS).add(trial(0, "FAIL", []))
        database.executescript(damage)
    with pytest.raises(StoppedError, match="delete it"), storage_in(tmp_path) as database:
        TrialStore(database, "a", DIRECTIONS).recall(0)
