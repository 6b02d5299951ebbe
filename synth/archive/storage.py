"""The trials, in the SQLite format that Optuna and its dashboard open.

Each trial enters whole, in one transaction, so the file is the checkpoint too. Optuna's own writer
takes longer to import than a command takes to run, so the tests hold this one to agree with it.
"""

import json
import math
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from synth.archive.drafts import StoppedError, cannot_write
from synth.archive.manifest import STORAGE

# The schema's version, its revision, and the first Optuna that had that.
_SCHEMA, _REVISION, _OPTUNA = 12, "v3.2.0.a", "3.2.0"
_OF_STUDY = "study_id INTEGER REFERENCES studies (study_id)"
_OF_TRIAL = "trial_id INTEGER REFERENCES trials (trial_id)"
_PAIR = '"key" VARCHAR(512), value_json TEXT'
# By table: its key, and its other columns.
_TABLES = {
    "version_info": ("version_info_id", "schema_version INTEGER, library_version VARCHAR(256)"),
    "studies": ("study_id", "study_name VARCHAR(512) NOT NULL UNIQUE"),
    "study_directions": (
        "study_direction_id",
        f"direction VARCHAR(8), {_OF_STUDY}, objective INTEGER, UNIQUE (study_id, objective)",
    ),
    "trials": (
        "trial_id",
        f"number INTEGER, {_OF_STUDY}, state VARCHAR(8), datetime_start DATETIME, "
        "datetime_complete DATETIME",
    ),
    "trial_params": (
        "param_id",
        f"{_OF_TRIAL}, param_name VARCHAR(512), param_value FLOAT, distribution_json TEXT, "
        "UNIQUE (trial_id, param_name)",
    ),
    "trial_values": (
        "trial_value_id",
        f"{_OF_TRIAL}, objective INTEGER, value FLOAT, value_type VARCHAR(7), "
        "UNIQUE (trial_id, objective)",
    ),
    "trial_intermediate_values": (
        "trial_intermediate_value_id",
        f"{_OF_TRIAL}, step INTEGER, intermediate_value FLOAT, intermediate_value_type VARCHAR(7), "
        "UNIQUE (trial_id, step)",
    ),
    "trial_heartbeats": ("trial_heartbeat_id", f"{_OF_TRIAL} UNIQUE, heartbeat DATETIME"),
    **{
        f"{owner}_{kind}_attributes": (
            f"{owner}_{kind}_attribute_id",
            f'{column}, {_PAIR}, UNIQUE ({owner}_id, "key")',
        )
        for owner, column in (("study", _OF_STUDY), ("trial", _OF_TRIAL))
        for kind in ("user", "system")
    },
}


@dataclass(frozen=True, kw_only=True)
class StoredTrial:
    """A finished trial, in Optuna's terms.

    Attributes:
        state: `COMPLETE`, `PRUNED` or `FAIL`.
        params: Each one's number, and its distribution as JSON.
        begun: If that was not just now.
    """

    state: str
    values: Sequence[float]
    params: Mapping[str, tuple[float, str]]
    user_attrs: Mapping[str, Any]
    system_attrs: Mapping[str, Any] = field(default_factory=dict)
    begun: datetime | None = None


def one_of(index: int, count: int) -> tuple[float, str]:
    """Returns a parameter that is a whole number from 0 to below `count`."""
    attributes = {"log": False, "step": 1, "low": 0, "high": count - 1}
    return float(index), json.dumps({"name": "IntDistribution", "attributes": attributes})


class TrialStore:
    """One study, and whether each of its objectives is maximised. With no file it keeps nothing."""

    def __init__(
        self, database: sqlite3.Connection | None, name: str, maximised: Mapping[str, bool]
    ) -> None:
        self.database, self.trials = database, list[int]()
        if database is None:
            return
        found = database.execute("SELECT study_id FROM studies WHERE study_name = ?", [name])
        with database:
            (self.study,) = found.fetchone() or [self._insert("studies", study_name=name)]
            for k, is_most in enumerate(maximised.values()):
                way = "MAXIMIZE" if is_most else "MINIMIZE"
                self._insert("study_directions", study_id=self.study, objective=k, direction=way)
            # What `Study.set_metric_names` sets, and the dashboard labels its axes with.
            self._set("study", "system", self.study, {"study:metric_names": list(maximised)})
        query = "SELECT trial_id FROM trials WHERE study_id = ? ORDER BY number"
        self.trials = [each for (each,) in database.execute(query, [self.study])]

    def _insert(self, table: str, **fields: object) -> int:
        assert self.database
        names, marks = ", ".join(f'"{name}"' for name in fields), ", ".join("?" * len(fields))
        words = f"INSERT OR REPLACE INTO {table} ({names}) VALUES ({marks})"
        return self.database.execute(words, list(fields.values())).lastrowid or 0

    def _set(self, owner: str, kind: str, row: int, attributes: Mapping[str, Any]) -> None:
        for key, value in attributes.items():
            fields = {f"{owner}_id": row, "key": key, "value_json": json.dumps(value)}
            self._insert(f"{owner}_{kind}_attributes", **fields)

    def _user_attrs(self, owner: str, row: int) -> dict[str, Any]:
        assert self.database
        query = f'SELECT "key", value_json FROM {owner}_user_attributes WHERE {owner}_id = ?'
        return {key: _parsed(text) for key, text in self.database.execute(query, [row])}

    def recall(self, number: int) -> dict[str, Any] | None:
        """Returns the user attributes of a stored trial, or None if it is yet to run."""
        return self._user_attrs("trial", self.trials[number]) if number < len(self.trials) else None

    def params(self, number: int) -> dict[str, float] | None:
        """Returns a stored trial's parameters as numbers; a choice's is its index."""
        if not (self.database and number < len(self.trials)):
            return None
        query = "SELECT param_name, param_value FROM trial_params WHERE trial_id = ?"
        return dict(self.database.execute(query, [self.trials[number]]).fetchall())

    def add(self, trial: StoredTrial) -> None:
        if not self.database:
            return
        now = datetime.now(UTC)
        begun, ended = (
            f"{x.astimezone(UTC):%Y-%m-%d %H:%M:%S.%f}" for x in (trial.begun or now, now)
        )
        with self.database:
            row = self._insert(
                "trials",
                number=len(self.trials),
                study_id=self.study,
                state=trial.state,
                datetime_start=begun,
                datetime_complete=ended,
            )
            for k, value in enumerate(trial.values):
                kind = {math.inf: "INF_POS", -math.inf: "INF_NEG"}.get(value, "FINITE")
                own = value if kind == "FINITE" else None
                self._insert("trial_values", trial_id=row, objective=k, value=own, value_type=kind)
            for name, (number, distribution) in trial.params.items():
                fields = {"param_value": number, "distribution_json": distribution}
                self._insert("trial_params", trial_id=row, param_name=name, **fields)
            self._set("trial", "user", row, trial.user_attrs)
            self._set("trial", "system", row, trial.system_attrs)
        self.trials.append(row)

    def fact(self, key: str) -> Any:
        """Returns a user attribute of the study, or None."""
        return self._user_attrs("study", self.study).get(key) if self.database else None

    def note(self, key: str, value: float | Sequence[str]) -> None:
        if self.database:
            with self.database:
                self._set("study", "user", self.study, {key: value})


def _parsed(text: object) -> Any:
    try:
        return json.loads(text)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise sqlite3.DatabaseError("a trial's figures cannot be read") from None


def _prepare(database: sqlite3.Connection) -> None:
    """Makes the tables in an empty file, all or none, and refuses any other schema."""
    if not database.execute("SELECT name FROM sqlite_master").fetchone():
        tables = (
            f"CREATE TABLE {name} ({key} INTEGER PRIMARY KEY, {rest});"
            for name, (key, rest) in _TABLES.items()
        )
        database.executescript(
            f"BEGIN; {' '.join(tables)}"
            "CREATE INDEX ix_trials_study_id ON trials (study_id);"
            "CREATE TABLE alembic_version (version_num VARCHAR(32) PRIMARY KEY);"
            f"INSERT INTO alembic_version VALUES ('{_REVISION}');"
            f"INSERT INTO version_info VALUES (1, {_SCHEMA}, '{_OPTUNA}'); COMMIT;"
        )
    names = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
    if not names >= {*_TABLES, "alembic_version"}:
        raise sqlite3.DatabaseError("some of its tables are missing")
    if database.execute("SELECT version_num FROM alembic_version").fetchall() != [(_REVISION,)]:
        raise sqlite3.DatabaseError("its tables are of another version")


@contextmanager
def storage_in(folder: Path) -> Iterator[sqlite3.Connection]:
    """Yields the archive's database, made if it has none."""
    try:
        # A dashboard that is reading must not make a write fail.
        with closing(sqlite3.connect(folder / STORAGE, timeout=60)) as database:
            database.execute("PRAGMA synchronous = NORMAL")
            _prepare(database)
            yield database
    except sqlite3.OperationalError as error:
        raise cannot_write(folder, error) from None
    except sqlite3.DatabaseError as error:
        raise StoppedError(
            f"{STORAGE} is damaged ({error}); delete it, and 'matchsynth study resume {folder}' "
            "runs the trials again."
        ) from None
