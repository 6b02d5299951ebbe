"""`manifest.json`: what an archive is, what made it, and the hash of each file."""

import hashlib
import json
import platform
import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field, fields
from functools import cache
from importlib import metadata
from pathlib import Path, PurePath, PureWindowsPath

from synth.errors import InputError
from synth.textfile import read_text

FORMAT_VERSION = 1
# It rises when a correction changes what a saved design simulates as. The first release wrote none.
REVISION = 3
MANIFEST, STUDY, INPUTS, STORAGE = "manifest.json", "study.toml", "inputs", "optuna.db"
TRIALS, PARETO, PARETO_CSV = "trials.parquet", "pareto.parquet", "pareto.csv"
REPORT = "report.html"
BOM = "bom.csv"
ELEMENTS, UNITS = "elements.parquet", "units.csv"
# These are made from the tables, and can be made again. With several ports, the network's
# Touchstone file has more, and the matched antenna has one too.
OUTPUTS = REPORT, "schematic.svg", "parts.csv", BOM, "network.s2p", "network.cir"

# A design with tunable parts has this too, and the last four of those for each band.
SETTINGS = "settings.csv"
# An archive of `retune` has the board that it fitted.
BOARD = "board.toml"
_FOR_BAND = re.compile(r"-band[1-9]\d?(?=\.\w+$)")
_TOUCHSTONE = re.compile(r"(network|matched)\.s\d+p")
_FORMAT = "matchsynth archive"
_PACKAGES = "matchsynth", "momwire", "numba", "numpy", "optuna", "pandas", "pyarrow", "scipy"


def for_band(name: str, number: int) -> str:
    """The name of the file for one band's setting, from 1."""
    return PurePath(name).with_stem(f"{PurePath(name).stem}-band{number}").name


def is_output(name: str) -> bool:
    plain = _FOR_BAND.sub("", name)
    return (
        name in (SETTINGS, BOARD, ELEMENTS, UNITS)
        or plain in OUTPUTS
        or bool(_TOUCHSTONE.fullmatch(plain))
    )


class DamageError(InputError):
    """An archive that is not as it was written."""


def versions() -> dict[str, str]:
    """Those of Python and of the packages that can change a result."""
    return {"python": platform.python_version()} | {name: _version(name) for name in _PACKAGES}


@cache
def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "unknown"


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """`hashes` maps each file's path within the archive to its SHA-256.

    `chosen` is the row, from 1, that its maker took in place of the recommended one; or else 0.
    """

    format: str = _FORMAT
    format_version: int = FORMAT_VERSION
    revision: int = REVISION
    command: str
    finished: bool = False
    seed: int = 0
    packages: dict[str, str] = field(default_factory=versions)
    objectives: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    chosen: int = 0
    hashes: dict[str, str] = field(default_factory=dict)

    def encoded(self) -> bytes:
        saved = {name: x for name, x in asdict(self).items() if name != "chosen" or x}
        return json.dumps(saved, indent=2).encode() + b"\n"

    def changes(self, folder: Path) -> Iterator[str]:
        """How the files differ from their hashes."""
        for name, expected in self.hashes.items():
            cure = " 'matchsynth study report' makes it again." * is_output(name)
            try:
                if digest(folder / name) != expected:
                    yield f"{name} has been changed.{cure}"
            except (OSError, ValueError):
                yield f"{name} is missing or cannot be read.{cure}"


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hashes_of(folder: Path, names: Iterable[str]) -> dict[str, str]:
    return {name: digest(folder / name) for name in names}


def is_inside(name: str) -> bool:
    """Whether this path stays within its folder on every system."""
    path = PureWindowsPath(name)
    return not path.anchor and ".." not in path.parts


def check_version(version: object, name: str) -> None:
    """Refuses a format that this release does not know. `name` is that of the file."""
    if version in (FORMAT_VERSION, str(FORMAT_VERSION)):
        return
    if isinstance(version, int | float) and version > FORMAT_VERSION:
        raise InputError(
            f"{name} has format version {version}, and this matchsynth reads up to version "
            f"{FORMAT_VERSION}; upgrade it with 'pip install --upgrade matchsynth'."
        )
    raise DamageError(f"{name} has the format version {version!r:.40}; give {FORMAT_VERSION}.")


def is_archive(folder: Path) -> bool:
    """Whether the folder has a manifest of ours, of any version and in any state."""
    try:
        return _FORMAT in read_text(folder / MANIFEST)
    except InputError:
        return False


def read_manifest(folder: Path) -> Manifest:
    if not (folder / MANIFEST).is_file():
        again = " If that run was stopped as it began, run it again." * (not folder.suffix)
        raise InputError(
            f"'{folder}' is not an archive, since it has no {MANIFEST}; name a folder that --out "
            f"wrote.{again}"
        )
    damaged = DamageError(
        f"{MANIFEST} is damaged; restore it, or repeat the study with 'matchsynth study run "
        f"{folder / STUDY} --out NEW'."
    )
    try:
        saved = json.loads(read_text(folder / MANIFEST))
    except (ValueError, RecursionError):
        raise damaged from None
    if not isinstance(saved, dict) or saved.get("format") != _FORMAT:
        raise damaged
    check_version(saved.get("format_version"), f"the archive '{folder}'")
    blank = Manifest(command="", packages={})
    saved = {"revision": 0, "chosen": 0} | saved
    values = {each.name: saved.get(each.name) for each in fields(Manifest)}
    for name, value in values.items():
        inner = value.values() if isinstance(value, dict) else value
        texts = not isinstance(value, dict | list) or all(isinstance(x, str) for x in inner)  # type: ignore[union-attr]
        if type(value) is not type(getattr(blank, name)) or not texts:
            raise damaged
    manifest = Manifest(**values)  # type: ignore[arg-type]  # the types are checked above
    needed = {STUDY, TRIALS, PARETO, PARETO_CSV} if manifest.finished else {STUDY}
    if not needed <= set(manifest.hashes) or not all(map(is_inside, manifest.hashes)):
        raise damaged
    return manifest
