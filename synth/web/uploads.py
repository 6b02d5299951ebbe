"""The files that were dropped on the page, and those that it made for a piece of work."""

import hashlib
import re
import secrets
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from synth.archive.manifest import is_inside
from synth.errors import InputError

MOST_BYTES, MOST_FILES = 1_000_000_000, 20_000
BATCH = re.compile(r"[0-9a-f]{16}")
# What some system refuses in a name, or takes for a device or a stream.
_UNFIT = re.compile(
    r'[\x00-\x1f\\:*?"<>|]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE
)


def checked(name: str) -> PurePosixPath:
    """Returns a name as a path that stays in its folder on every system."""
    path = PurePosixPath(name)
    if not (path.parts and is_inside(name)) or any(map(_UNFIT.search, path.parts)):
        raise InputError(f"{name!r:.80} cannot be a file's name here; rename the file.")
    return path


def _measured(path: Path) -> tuple[int, int]:
    """Returns the bytes and the count of the files at a path or below it."""
    files = [each for each in (path, *path.rglob("*")) if each.is_file()]
    return sum(each.stat().st_size for each in files), len(files)


class Uploads:
    """A file is known by its key: the name of its batch, and then its own. It never changes."""

    def __init__(self, root: Path) -> None:
        self.root, self._lock = root.resolve(), threading.Lock()
        self._bytes, self._files = _measured(self.root)

    def new_key(self, name: str, batch: str | None = None) -> str:
        """Files that are given one `batch` can make a folder."""
        if batch is not None and not BATCH.fullmatch(batch):
            raise InputError("the upload has no proper batch; reload the page.")
        return f"{batch or secrets.token_hex(8)}/{checked(name)}"

    def path(self, key: str) -> Path:
        batch, _, name = key.partition("/")
        if not BATCH.fullmatch(batch):
            raise InputError(f"{key!r:.80} was not uploaded; drop that file on the page.")
        return self.root / batch / checked(name)

    def key(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def save(self, key: str, data: bytes) -> None:
        path = self.path(key)
        self._count(len(data), 1)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                file.write(data)
        except OSError as error:
            self._count(-len(data), -1)
            raise InputError(
                f"{path.name} cannot be kept ({error.strerror}); rename it, or make room."
            ) from None

    def kept(self, name: str, data: bytes) -> str:
        """Returns a file's key, which follows from its name and its bytes, and stores it once."""
        named = name.encode(errors="replace") + b"\0"
        key = self.new_key(name, hashlib.sha256(named + data).hexdigest()[:16])
        if not ((path := self.path(key)).is_file() and path.stat().st_size == len(data)):
            with self.scratch() as folder:
                (folder / "new").write_bytes(data)
                self.move_in(folder / "new", key)
        return key

    def move_in(self, made: Path, key: str) -> None:
        """Stores a file or a folder from the scratch space, whole or not at all."""
        path = self.path(key)
        self._count(*_measured(made))
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            made.replace(path)
        except OSError as error:
            self._count(*(-each for each in _measured(made)))
            raise InputError(
                f"{path.name} cannot be kept ({error.strerror}); rename it, or make room."
            ) from None

    def _count(self, size: int, files: int) -> None:
        with self._lock:
            if files > 0 and (self._bytes + size > MOST_BYTES or self._files + files > MOST_FILES):
                raise InputError(
                    f"the page holds at most {MOST_BYTES / 1e6:g} MB in {MOST_FILES} files; delete "
                    "some of your work, or use the commands."
                )
            self._bytes, self._files = self._bytes + size, self._files + files

    def remove(self, batch: str) -> None:
        """Deletes a batch, and gives back the room that it took."""
        size, files = _measured(self.root / batch)
        shutil.rmtree(self.root / batch, ignore_errors=True)
        self._count(-size, -files)

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """Yields a folder for what is being made."""
        with tempfile.TemporaryDirectory(dir=self.root, ignore_cleanup_errors=True) as folder:
            yield Path(folder)

    def unnamed(self, text: str) -> str:
        """Returns the text without the folders that the user never sees."""
        return re.sub(re.escape(str(self.root)) + r"[\\/]\w+[\\/]", "", text)
