"""Each piece of work with its undo, in the user's own data folder."""

import json
import os
import re
import secrets
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs

from synth.errors import InputError
from synth.quantities.units import as_list
from synth.web.uploads import BATCH, Uploads
from synth.web.work import FORMAT_VERSION, Work, check_format, strict_json

Kept = dict[str, Any]

_KEY = re.compile(rf'"({BATCH.pattern})/')
# In seconds. Another server may be about to name a file that is newer.
_GRACE = 24 * 3600
_MOST_SHOWN = 3  # settings in a title


def data_folder() -> Path:
    given = os.environ.get("MATCHSYNTH_DATA")
    return Path(given or platformdirs.user_data_path("matchsynth", appauthor=False)) / "page"


class Store:
    """A piece of work is known by a random name, and its files are among the `uploads`."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._lock = folder / "work", threading.Lock()
        try:
            folder.mkdir(0o700, parents=True, exist_ok=True)
            for name in ("work", "files"):
                (folder / name).mkdir(exist_ok=True)
            self.uploads = Uploads(folder / "files")
            self._tidy()
        except OSError as error:
            raise InputError(
                f"work cannot be kept in '{folder}' ({error.strerror}); set MATCHSYNTH_DATA to a "
                "folder that you can write to."
            ) from None

    def _path(self, name: object) -> Path:
        if not (isinstance(name, str) and BATCH.fullmatch(name)):
            raise InputError("no work has that name; open one from the list.")
        return self.folder / f"{name}.json"

    def _batches(self, path: Path) -> set[str]:
        """Returns those that a stored work names, even if it is damaged."""
        try:
            return set(_KEY.findall(path.read_text(encoding="utf-8", errors="replace")))
        except FileNotFoundError:
            return set()

    def _in_use(self) -> set[str]:
        return {batch for path in self.folder.glob("*.json") for batch in self._batches(path)}

    def _tidy(self) -> None:
        used = self._in_use()
        for path in self.uploads.root.iterdir():
            if path.name not in used and path.stat().st_mtime < time.time() - _GRACE:
                self.uploads.remove(path.name)

    def read(self, name: object) -> Kept:
        """Returns the `work`, its `past` and `future`, and the `stamp` of its last saving."""
        path = self._path(name)
        try:
            check_format(saved := strict_json(path.read_bytes()))
            for each in (saved["work"], *saved["past"], *saved["future"]):
                Work.of(each)
            return {key: saved[key] for key in ("work", "past", "future", "stamp")}
        except FileNotFoundError:
            raise InputError("that work has been deleted; open another, or start anew.") from None
        except (OSError, ValueError, KeyError, TypeError, RecursionError) as error:
            cause = error if isinstance(error, InputError) else "it is damaged"
            raise InputError(f"that work cannot be opened: {cause}. It is in '{path}'.") from None

    def write(self, name: object, kept: Kept, after: Sequence[object]) -> str:
        """Saves it, and returns its name.

        That is a new one if the stored work has none of the stamps that it comes `after`, since
        another tab has then changed it.
        """
        with self._lock:
            path = self._path(name)
            if path.exists() and not self._has_stamp(path, after):
                path = self._path(secrets.token_hex(8))
            text = json.dumps(kept)
            # Files that have left its undo are still its own, to be deleted with it.
            batches = sorted({*self._batches(path), *_KEY.findall(text)})
            head = {"format_version": FORMAT_VERSION, "batches": [f"{x}/" for x in batches]}
            try:
                (new := path.with_suffix(".new")).write_text(json.dumps(head | kept), "utf-8")
                new.replace(path)
            except OSError as error:
                raise InputError(
                    f"your work cannot be kept ({error.strerror}); make room, or download its "
                    "archive."
                ) from None
            return path.stem

    def _has_stamp(self, path: Path, stamps: Sequence[object]) -> bool:
        with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
            saved = json.loads(path.read_bytes())
            return saved["format_version"] == FORMAT_VERSION and saved["stamp"] in stamps
        return False

    def delete(self, name: object) -> None:
        """Deletes it, with the files that no other work has."""
        with self._lock:
            own = self._batches(path := self._path(name))
            path.unlink(missing_ok=True)
            for batch in own - self._in_use():
                self.uploads.remove(batch)

    def listed(self) -> Iterator[Kept]:
        """Yields each one's `name`, a `title`, and when it was `saved`; the newest first."""
        paths = [x for x in self.folder.glob("*.json") if BATCH.fullmatch(x.stem)]
        for saved, path in sorted(((x.stat().st_mtime, x) for x in paths), reverse=True):
            try:
                title = _title(Work.of(self.read(path.stem)["work"]))
            except InputError:
                title = "Work that cannot be opened"
            yield {"name": path.stem, "title": title, "saved": saved}


def _title(work: Work) -> str:
    words = [work.settings.get("load", "No antenna"), *as_list(work.settings.get("bands"))]
    others = (x for name, x in work.settings.items() if name not in ("load", "bands"))
    words += [x for own in others for x in as_list(own) if isinstance(x, str)][:_MOST_SHOWN]
    words += ["tuned by hand"] * bool(work.parts) + ["trade-offs"] * bool(work.found)
    count = sum(bool(each["measured"]) for each in work.builds)
    return ", ".join(map(str, words + [f"{count} measured"] * bool(count)))
