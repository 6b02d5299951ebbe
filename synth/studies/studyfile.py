"""Reads a study file. Its keys are the keywords of its command."""

import glob
import os
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from objectives import Band
from synth.antennas.catalogue import is_model
from synth.archive.confinement import archive_around, check_archive, check_paths
from synth.archive.manifest import FORMAT_VERSION, STUDY, check_version
from synth.errors import InputError, choose, flag_of
from synth.loads import examples
from synth.networks.link_notation import is_notation, link_pieces
from synth.networks.measured import is_two_port_file
from synth.networks.notation import element_pieces
from synth.networks.rods import RODS
from synth.quantities.ports import has_prefix, is_prefix, pieces_of
from synth.quantities.units import FREQUENCY, as_list, read_impedance
from synth.settings.commands import RECORDED, settings_of, unknown_setting
from synth.settings.declaration import NEEDED, declared
from synth.settings.retune import is_saved_network
from synth.settings.running import RunningKeywords
from synth.studies.plan import Plan, paths_in, planned
from synth.textfile import read_text

_HOLDS = {name: each.holds for command in RECORDED for name, each in settings_of(command).items()}
LOADS, TWO_PORTS, ELEMENTS, NETWORKS, STOCKS, FILES, _ONE_FILE = (
    tuple(name for name, holds in _HOLDS.items() if holds in kinds)
    for kinds in (
        ("load", "loads"),
        ("two-ports",),
        ("elements",),
        ("networks",),
        ("stock",),
        ("files",),
        ("load", "file", "folder"),
    )
)
_MOST_CASES = 1_000_000
_FILE_RUNNING = "workers", "threads"
_PLURALS = {
    each.spelling[2:].replace("-", "_"): name
    for command in RECORDED
    for name, each in settings_of(command).items()
    if each.spelling
}
_HINTS = {
    "kind": "design",
    "center": "pareto",
    "elements": "analyze",
    "network": "analyze",
    "built": "retune",
}


def names_file(key: str, value: object) -> bool:
    """Whether this keyword's value is a path."""
    if has_prefix(value):
        return False
    if key in TWO_PORTS and isinstance(value, str):
        return not is_notation(value)
    if key in ELEMENTS and isinstance(value, str):
        return is_two_port_file(value)
    if key in NETWORKS:
        return is_saved_network(value)
    if key not in (*_ONE_FILE, *LOADS, *FILES) or not isinstance(value, str):
        return isinstance(value, os.PathLike)
    built_in = value.startswith(examples.PREFIX) or is_model(value)
    return key not in LOADS or not (built_in or read_impedance(value) is not None)


def with_files_apart(key: str, value: Any) -> Any:
    """Elements or links in which a file is named, as a list in which that name stands alone.

    A port's prefix then stands alone too, before each of its items.
    """
    if is_prefix(value):
        return value
    if key in (*LOADS, *TWO_PORTS, *ELEMENTS, *FILES) and has_prefix(value):
        items = [
            (piece.prefix if piece.ports else None, item)
            for piece in pieces_of(value)
            for item in _items(key, piece.value)
        ]
        is_plain = all(isinstance(x, str) and not names_file(key, x) for _, x in items)
        return value if is_plain else [x for pair in items for x in pair if x is not None]
    if key in TWO_PORTS and isinstance(value, str | list | tuple):
        pieces = link_pieces(value)
        return value if len(pieces) == len(as_list(value)) else pieces
    if key not in ELEMENTS or not any(map(is_two_port_file, pieces := element_pieces(value))):
        return value
    return value if pieces == [value] else pieces


def _items(key: str, value: object) -> list[Any]:
    """Returns one port's values of a setting. A load is one, even if it is a pair of arrays."""
    return [value] if key in LOADS else as_list(with_files_apart(key, value))


def read_study(path: Path) -> tuple[Plan, dict[str, Any]]:
    """The plan, in which every file is a `Path`, and the keywords that say how to run it.

    A study file that lies in an archive may name no file outside it.
    """
    return _read(path, archive_around(path))


def plan_in(folder: Path) -> Plan:
    """An archive's own plan, which may read no file outside it."""
    check_archive(folder)
    return _read(folder / STUDY, folder)[0]


def _read(path: Path, archive: Path | None) -> tuple[Plan, dict[str, Any]]:
    root = path.absolute().parent
    if archive:
        check_paths(archive, root, [root / path.name])
    text = read_text(path)
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = " A backslash needs 'single quotes'." * ("\\" in text)
        hint += _pasted(text, str(error))
        raise InputError(
            f'{path.name} is not TOML: {error}. Write lines such as bands = ["3.5-4MHz"].{hint}'
        ) from None
    check_version(table.pop("format_version", FORMAT_VERSION), path.name)
    try:
        plan, running = _plan(table, root, archive)
        if archive:
            check_paths(archive, root, paths_in([plan.keywords, plan.sweep]))
        return plan, running
    except InputError as error:
        raise InputError(f"in {path.name}, {error}") from None


def _pasted(text: str, error: str) -> str:
    """Names a character at the fault that passes for a plain one, as web pages have them."""
    if not (place := re.search(r"line (\d+), column (\d+)", error)):
        return ""
    found = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1]
    name = "" if found.isascii() else unicodedata.name(found, "").lower()
    return f" There is a {name} at that place; type it again." * bool(name)


def _plan(table: dict[str, Any], root: Path, archive: Path | None) -> tuple[Plan, dict[str, Any]]:
    sweep = table.pop("sweep", {})
    if not isinstance(sweep, dict):
        raise InputError("sweep is not a table; write [sweep], then lines such as parts = [2, 4].")
    given = {_PLURALS.get(key, key) for key in (*table, *sweep)}
    likely = next((command for key, command in _HINTS.items() if key in given), "match")
    command = choose(table.pop("command", likely), RECORDED, "command")
    running = {key: table.pop(key) for key in _FILE_RUNNING if key in table}
    table, sweep = _named(table, command), _named(sweep, command)
    for key in table.keys() & sweep.keys():
        raise InputError(f"{key} is both set and swept; remove one of the two.")
    if _is_pattern(table.get("load"), root):
        sweep = {"load": table.pop("load")} | sweep
    for key, setting in planned(command).items():
        if setting.default is NEEDED and key not in table | sweep:
            raise InputError(f"{key} is missing; the command {command} needs a line {key} = ...")
    for key in table.keys() & FILES:
        table[key] = _choices(command, key, with_files_apart(key, table[key]), root, archive)
    plan = Plan(
        command,
        {key: decoded(command, key, value, root) for key, value in table.items()},
        {key: _choices(command, key, values, root, archive) for key, values in sweep.items()},
    )
    if any(not values for values in plan.sweep.values()) or plan.__len__() > _MOST_CASES:
        raise InputError(f"the sweep has {plan.__len__()} cases; give from 1 to {_MOST_CASES}.")
    return plan, running


def _named(table: Mapping[str, Any], command: str) -> dict[str, Any]:
    """With each key as the keyword that it stands for; a flag's spelling will do."""
    known = planned(command)
    named = {}
    for given, value in table.items():
        key = given.strip().lower().replace("-", "_")
        key = key if key in known else _PLURALS.get(key, key)
        if key in declared(RunningKeywords):
            raise InputError(f"{given} has no place here; give {flag_of(key)} to 'study run'.")
        if key not in known:
            raise unknown_setting(given, [*known, "command", "sweep", *_FILE_RUNNING], command)
        if key in named:
            raise InputError(f"{key} is set twice; set it once.")
        named[key] = value
    return named


def _is_pattern(value: object, root: Path) -> bool:
    if not isinstance(value, str) or not names_file("load", value) or not set(value) & set("*?["):
        return False
    return not os.path.exists(_located(value, root))  # noqa: PTH110 (pathlib can raise)


def _located(text: str, root: Path) -> Path:
    if "\0" in text:
        raise InputError(f"{text!r:.60} cannot be a file's name; remove the null character.")
    return root / os.path.expanduser(text.replace("\\", "/"))  # noqa: PTH111 (pathlib can raise)


def _choices(command: str, key: str, values: object, root: Path, archive: Path | None) -> list[Any]:
    found: list[Any] = []
    for value in values if isinstance(values, list) else [values]:
        if key in (*_ONE_FILE, *FILES) and _is_pattern(value, root):
            if archive:  # before the search, which would follow any link
                check_paths(archive, root, [_located(str(value), root), root])
            pattern = str(_located(str(value), Path()))
            names = glob.glob(pattern, root_dir=root, recursive=True)  # noqa: PTH207 (takes .. too)
            files = [root / name for name in sorted(names) if (root / name).is_file()]
            if not files:
                raise InputError(f"no file matches '{value}'; paths start at the study's folder.")
            found += files
        else:
            found.append(decoded(command, key, value, root))
    return found


def decoded(command: str, key: str, value: Any, root: Path) -> Any:
    """A value of a study file as its keyword takes it, with each file a `Path` from `root`."""
    if isinstance(planned(command)[key].default, bool) and not isinstance(value, bool):
        raise InputError(f"{key} cannot be {value!r:.40}; write true or false, with no quotes.")
    if names_file(key, value := with_files_apart(key, value)):
        return _located(os.fspath(value), root)
    if (
        key in _ONE_FILE
        and not has_prefix(value)
        and not isinstance(value, str | int | float if key in LOADS else str)
    ):
        raise InputError(f"{key} must be one file or value; to try several, list them in [sweep].")
    if isinstance(value, list):
        return [decoded(command, key, item, root) for item in value]
    if not isinstance(value, dict):
        return value
    if key in (*LOADS, *TWO_PORTS):
        raise InputError(f'{key} cannot be a table; write a list, such as ["a.s2p", "b.s2p"].')
    if key in (*ELEMENTS, *NETWORKS):
        # TOML has no null, so a rod with no capacitor leaves it out.
        return {"series_capacitance": None} | value if str(value.get("kind")) in RODS else value
    extras = {
        name: value[name] for name in ("weight", "vswr", "port") if name in value and "bands" in key
    }
    if value.keys() - extras.keys() != {"low", "high"}:
        raise InputError(f"{key} cannot be that table; write a range as {{low = 1, high = 2}}.")
    if "bands" not in key:
        return value["low"], value["high"]
    edges = FREQUENCY.parse(value["low"]), FREQUENCY.parse(value["high"])
    try:
        return Band(*edges, **extras)
    except (ValueError, TypeError) as error:
        raise InputError(f"in bands, {error}.") from None
