"""The work that is sent to workers. Each job is a pure function of plain values."""

import os
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from synth.archive.rows import Row, failure, row_of
from synth.errors import InputError
from synth.matching.result import Result, problem_of
from synth.settings.commands import parse_command, settings_of
from synth.settings.pareto import parse_pareto
from synth.solve import solve
from synth.studies.plan import paths_in
from synth.studies.space import Params, Space

_last = threading.local()


@dataclass(frozen=True)
class Case:
    """One case's keywords. Its files are under `root`, or else travel with it in `files`."""

    command: str
    keywords: Mapping[str, Any]
    root: Path
    threads: int | None
    files: Mapping[str, bytes] | None = None
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def shipped(self) -> "Case":
        """For a worker that shares no disk, nor perhaps a kind of path, with this process."""
        names = {p: _Name(p.relative_to(self.root).as_posix()) for p in paths_in(self.keywords)}
        every = (file for path in names for file in (path, *path.rglob("*")) if file.is_file())
        files = {file.relative_to(self.root).as_posix(): file.read_bytes() for file in every}
        keywords = _swapped(self.keywords, Path, names.__getitem__)
        return replace(self, keywords=keywords, root=None, files=files)  # type: ignore[arg-type]

    @contextmanager
    def opened(self) -> Iterator[dict[str, Any]]:
        """The keywords, with files that can be read here. Errors do not name their folder."""
        threads = {"threads": self.threads} if "threads" in settings_of(self.command) else {}
        if self.files is None:
            try:
                yield {**self.keywords, **threads}
            except InputError as error:
                raise InputError(str(error).replace(f"{self.root}{os.sep}", "")) from None
            return
        with tempfile.TemporaryDirectory() as place:
            root = Path(place)
            for name, content in self.files.items():
                (root / name).parent.mkdir(parents=True, exist_ok=True)
                (root / name).write_bytes(content)
            here = _swapped(self.keywords, _Name, root.joinpath)
            with replace(self, keywords=here, root=root, files=None).opened() as keywords:
                yield keywords

    def space(self) -> Space:
        """Kept from one trial to the next, since a file can be slow to read."""
        if getattr(_last, "token", None) != self.token:
            with self.opened() as keywords:
                _last.space, _last.token = Space.of(parse_pareto(keywords)), self.token
        return _last.space  # type: ignore[no-any-return]


class _Name(str):
    """A file's name within an archive."""


def _swapped(value: Any, kind: type, swap: Callable[[Any], object]) -> Any:
    """With each value of this kind swapped, within lists too."""
    if isinstance(value, dict):
        return {key: _swapped(item, kind, swap) for key, item in value.items()}
    if isinstance(value, list):
        return [_swapped(item, kind, swap) for item in value]
    return swap(value) if isinstance(value, kind) else value


def outcome_of(result: Result) -> dict[str, Any]:
    """A case's `rows`, and the `warnings` and `notes` that go with them."""
    rows = [
        row_of(design, problem_of(result), result.bare, result.warnings) | {"load": result.load}
        for design in result.designs
    ]
    none = [failure(" ".join(["No such design exists.", *result.warnings]))]
    return {"rows": rows or none, "warnings": list(result.warnings), "notes": list(result.notes)}


def solve_case(case: Case) -> dict[str, Any]:
    """One case of a batch, as `outcome_of` gives it. No fault in it stops the others."""
    try:
        with case.opened() as keywords:
            return outcome_of(solve(parse_command(case.command, keywords)))
    except InputError as error:
        return {"rows": [failure(str(error))], "refused": True}
    except (ArithmeticError, LookupError, ValueError) as error:
        return {"rows": [failure(f"the search failed: {error!r:.200}")], "refused": True}


def probe(job: tuple[Case, str, int, Params]) -> tuple[dict[int, Row | None], list[str]]:
    """The row for each part count up to the given one, and the notes."""
    case, family, parts, params = job
    space = case.space()
    levels = [level for level in space.levels[family] if level <= parts]
    try:
        rows, found = space.rows(family, parts, params)
        return rows, list(found.notes)
    except InputError as error:
        return dict.fromkeys(levels, failure(str(error))), []
