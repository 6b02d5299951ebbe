"""The Optuna storage. Each trial enters whole, in one transaction, so it is the checkpoint too."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import optuna
from optuna.storages import BaseStorage, RDBStorage
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial

from synth.archive.drafts import StoppedError, cannot_write, replacing
from synth.archive.manifest import STORAGE


class TrialStore:
    """One Optuna study. With no storage it remembers nothing."""

    def __init__(
        self, storage: BaseStorage | None, name: str, directions: dict[str, StudyDirection]
    ) -> None:
        self.storage, self.complete = storage, storage is None
        if storage is None:
            return
        try:
            self.study = storage.get_study_id_from_name(name)
        except KeyError:
            self.study = storage.create_new_study(list(directions.values()), name)
        # What `Study.set_metric_names` sets, and the dashboard labels its axes with.
        storage.set_study_system_attr(self.study, "study:metric_names", list(directions))

    def recall(self, number: int) -> dict[str, Any] | None:
        """The user attributes of an earlier run's trial. Ask in rising order."""
        if self.storage is None or self.complete:
            return None
        try:
            found = self.storage.get_trial_id_from_study_id_trial_number(self.study, number)
        except KeyError:
            self.complete = True
            return None
        return self.storage.get_trial_user_attrs(found)

    def params(self, number: int) -> dict[str, Any] | None:
        """The parameters of an earlier run's trial."""
        if self.storage is None:
            return None
        try:
            found = self.storage.get_trial_id_from_study_id_trial_number(self.study, number)
        except KeyError:
            return None
        return self.storage.get_trial_params(found)

    def add(self, trial: FrozenTrial) -> None:
        if self.storage:
            self.storage.create_new_trial(self.study, trial)

    def fact(self, key: str) -> Any:
        """A user attribute of the study, or None."""
        return self.storage.get_study_user_attrs(self.study).get(key) if self.storage else None

    def note(self, key: str, value: float | Sequence[str]) -> None:
        if self.storage:
            self.storage.set_study_user_attr(self.study, key, value)


@contextmanager
def quiet() -> Iterator[None]:
    """Optuna otherwise logs each study that it makes."""
    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(max(level, optuna.logging.ERROR))
    try:
        yield
    finally:
        optuna.logging.set_verbosity(level)


@contextmanager
def storage_in(folder: Path) -> Iterator[BaseStorage]:
    """The archive's storage, made if it has none."""
    from sqlalchemy.exc import SQLAlchemyError

    path = folder / STORAGE
    try:
        if is_new := not path.exists():
            # A stop while the tables are made would leave a file that Optuna cannot open.
            with replacing(path) as draft:
                for stale in (draft, draft.with_name(f"{draft.name}-journal")):
                    stale.unlink(missing_ok=True)
                with _opened(draft, is_new, is_draft=True):
                    pass
        with _opened(path, is_new) as storage:
            yield storage
    except (SQLAlchemyError, optuna.exceptions.StorageInternalError) as error:
        cause: BaseException = error
        while cause.__cause__:
            cause = cause.__cause__
        if isinstance(cause, sqlite3.OperationalError):
            raise cannot_write(folder, cause) from None
        raise StoppedError(
            f"{STORAGE} is damaged ({cause}); delete it, and 'matchsynth study resume {folder}' "
            "runs the trials again."
        ) from None


@contextmanager
def _opened(path: Path, is_new: bool, is_draft: bool = False) -> Iterator[RDBStorage]:
    """A storage that this Optuna has just made needs no check of its version, which is slow."""

    def connect() -> sqlite3.Connection:
        # A dashboard that is reading must not make a write fail.
        connection = sqlite3.connect(path, timeout=60, check_same_thread=False)
        connection.execute(f"PRAGMA synchronous = {'OFF' if is_draft else 'NORMAL'}")
        return connection

    # The path stays out of the URL, where ? and % would mean something else.
    storage = RDBStorage(
        f"sqlite:///{STORAGE}",
        engine_kwargs={"creator": connect},
        skip_compatibility_check=is_new,
        skip_table_creation=is_new and not is_draft,
    )
    try:
        yield storage
    finally:
        storage.remove_session()
        storage.engine.dispose()
