"""Turns a plan into the files that repeat it anywhere: `study.toml`, and its inputs."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from objectives import Band
from synth.archive.manifest import FORMAT_VERSION, INPUTS, STUDY, is_inside
from synth.errors import InputError
from synth.loads.load import Constant, Sweep, traits
from synth.loads.presented import to_present
from synth.loads.reading import Reading
from synth.loads.resolve import resolve
from synth.networks.baluns import Balun
from synth.networks.baluns.balun import LENGTHS
from synth.networks.board import Board
from synth.networks.board_file import board_text
from synth.networks.elements import PLACEMENT, Element
from synth.networks.links import parse_two_port
from synth.parts.library import part_files
from synth.quantities.ports import has_prefix, is_prefix, pieces_of
from synth.quantities.units import as_list, is_sequence
from synth.scoring.design import Design, is_tunable, wiring_of
from synth.scoring.ports import Wiring
from synth.settings.declaration import NEEDED, declared
from synth.settings.match import parse_match
from synth.settings.pareto import parse_pareto
from synth.settings.ports import CouplingKeywords, TerminalKeywords
from synth.settings.reading import RadiationKeywords, paths_of
from synth.settings.retune import is_one_sweep
from synth.studies.copies import antenna_text, one_port_text
from synth.studies.plan import Plan, planned
from synth.studies.space import Space
from synth.studies.studyfile import (
    ELEMENTS,
    FILES,
    LOADS,
    STOCKS,
    TWO_PORTS,
    names_file,
    with_files_apart,
)
from synth.textfile import note_input, read_bytes, read_text

_TWO_PORTS = (*TWO_PORTS, *ELEMENTS)


def packed(plan: Plan, root: Path | None, taken: Iterable[str] = ()) -> dict[str, bytes | Path]:
    """The files by their names in the archive, none of which is among those `taken`.

    Inputs under `root` keep their subfolders.
    """
    packer = _Packer(root, taken, _names_ports(plan))
    keywords = {
        key: packer.plain(key, value, plan.keywords.get("port"))
        for key, value in _filled(plan).items()
        if key not in plan.sweep and value is not None and value is not NEEDED
    }
    if not names_file("load", plan.keywords.get("load", Path())) and not packer.is_whole:
        keywords.pop("port", None)  # the copy of a network has that port first
    table = {"format_version": FORMAT_VERSION, "command": plan.command} | keywords
    if plan.sweep:
        table["sweep"] = {
            key: [packer.plain(key, value, None) for value in values]
            for key, values in plan.sweep.items()
        }
    return {STUDY: tomli_w.dumps(table).encode(errors="replace")} | packer.files


def _names_ports(plan: Plan) -> bool:
    """Tells whether the request depends on more of the antenna than one port and what it leaks."""
    own = (*declared(CouplingKeywords), *declared(TerminalKeywords), *declared(RadiationKeywords))
    values = plan.case(0)
    return any(map(has_prefix, values.values())) or any(
        as_list(values.get(key)) not in ([], [False]) for key in own
    )


def _filled(plan: Plan) -> dict[str, Any]:
    """With the defaults written out. A single case is checked on the way."""
    keywords = plan.case(0)
    usual: dict[str, Any] = {name: each.implied for name, each in planned(plan.command).items()}
    if plan.command in ("build", "retune"):  # it follows from the kit
        del usual["power"]
    if keywords["source"] is not None or keywords["present"] is not None:
        del usual["z0"]
    if plan.command not in ("match", "pareto"):  # a rod's model is then not always the usual one
        del usual["model"]
    for key, value in plan.keywords.items():
        for item in as_list(with_files_apart(key, value)):
            if key in FILES and names_file(key, item):
                _ = [read_bytes(each) for each in paths_of(key, item) if not os.path.isfile(each)]  # noqa: PTH113 (pathlib can raise)
            elif key != "library" and names_file(key, item) and not os.path.isfile(str(item)):  # noqa: PTH113 (pathlib can raise)
                # These refuse a missing file by the name that it was given.
                if key in ("network", "board", "built"):
                    read_text(Path(str(item)))
                _ = parse_two_port(item, None) if key in _TWO_PORTS else resolve(item)
    if not plan.sweep and plan.command in ("match", "pareto"):
        space = Space.of(parse_pareto(keywords)) if plan.command == "pareto" else None
        asked = space.asked if space else parse_match(keywords)
        usual |= {"objective": asked.request.objective.name or None}
        usual |= space.defaults if space else {}
        if space and space.as_built:  # `build` chooses these itself
            usual = {key: usual[key] for key in usual if key not in ("power", "model")}
        elif not (asked.request.circuit or asked.branches or asked.request.lot):
            usual |= {
                "parts": asked.parts,
                "family": None if asked.untried else list(asked.families),
            }
    return keywords | {key: value for key, value in usual.items() if keywords[key] is None}


def _storable(name: str) -> str:
    """A name that a table can hold. Bytes that are not UTF-8 are read as Latin-1."""
    name = re.sub("[\udca0-\udcff]", lambda byte: chr(ord(byte[0]) - 0xDC00), name)
    return re.sub(r"[\\\x00-\x1f\x7f-\x9f\ud800-\udfff]", "_", name)


class _Packer:
    """If it `is_whole`, an antenna that is no file is written with all of its ports."""

    def __init__(self, root: Path | None, taken: Iterable[str], is_whole: bool) -> None:
        self.root, self.is_whole = root, is_whole
        self.files: dict[str, bytes | Path] = {}
        self._names: dict[Path, str] = {}
        self._taken = {name.casefold() for name in taken}

    def plain(self, key: str, value: Any, port: int | None) -> Any:
        """A value that TOML can hold."""
        if key == "library":
            return self._folder(Path(os.path.expanduser(value)))  # noqa: PTH111 (pathlib can raise)
        if key == "measured" and is_one_sweep(value):
            value = [value]
        if key in ("states", "measured") and isinstance(value, list | tuple):
            return [self.plain("load", item, port) for item in value]
        if key in FILES:
            return [
                name
                for piece in pieces_of(value)
                for own in self._files(key, piece.value, port)
                for name in [piece.prefix] * bool(piece.ports) + [own]
            ]
        if key == "built" and isinstance(value, list | tuple):
            return [self.plain(key, item, port) for item in value]
        if isinstance(value, Board):
            return self._written("board.toml", board_text(value))
        if names_file(key, value := with_files_apart(key, value)):
            return self._copied(Path(os.path.expanduser(value)))  # noqa: PTH111 (pathlib can raise)
        if key in LOADS and isinstance(value, list) and any(map(is_prefix, value)):
            return [self.plain(key, item, None) for item in value]
        if key in LOADS and not isinstance(value, str | int | float):
            return self._load(key, value, port if key == "load" else None)
        if key in _TWO_PORTS and hasattr(value, "write_touchstone"):
            text = value.write_touchstone("-", return_string=True, skrf_comment=False, r_ref=50)
            return self._written("cable.s1p" if value.nports == 1 else "fixture.s2p", text)
        if isinstance(value, Design):
            saved = value.to_dict()
            more = ["bands"] * is_tunable(value) + ["pads"] * bool(value.pads)
            more += ["ports", "bridges"] * (wiring_of(value) != Wiring())
            kept = more and {key: saved[key] for key in ("elements", *more)}
            return self._written("network.json", json.dumps(kept or saved["elements"], indent=2))
        if isinstance(value, Balun) and key == "balun":
            settings = (
                f"{k}={v}{'m' * (k in LENGTHS)}"
                for k, v in asdict(value).items()
                if k not in PLACEMENT
            )
            return f"{value.style}:{','.join(settings)}"
        if isinstance(value, Element | Band):
            value = value.to_dict() if isinstance(value, Element) else asdict(value)
            value.pop("state", None)
        if key in STOCKS and isinstance(value, tuple) and len(value) == 2:
            value = {"low": value[0], "high": value[1]}
        if isinstance(value, Mapping):
            return {str(k): self.plain("", v, None) for k, v in value.items() if v is not None}
        if is_sequence(value):
            return [self.plain(key if key in _TWO_PORTS else "", item, None) for item in value]
        value = value.item() if isinstance(value, np.generic | np.ndarray) else value
        if isinstance(value, complex):
            return f"{value.real!r}{value.imag:+}j"
        if not isinstance(value, str | int | float):
            raise InputError(
                f"an archive cannot hold {key or 'a value'} as a {type(value).__name__}; give text "
                "or numbers, or leave out= out."
            )
        return value

    def _files(self, key: str, given: object, port: int | None) -> list[str]:
        """Returns the names of the copies of some files. A unit may be a sweep that is no file."""
        if key == "units" and not isinstance(given, str | os.PathLike):
            return [self._load("unit", given, port)]
        return list(map(self._copied, paths_of(key, given)))

    def _load(self, key: str, given: object, port: int | None) -> str:
        load = resolve(given, Reading(port=port))
        load = to_present(load) if key == "present" else load
        if isinstance(load, Constant):
            return str(self.plain("", complex(load.value), None))
        if text := traits(load).text:
            return text
        if not isinstance(load, Sweep):
            raise InputError(f"an archive cannot hold this {key}; give arrays of Hz and ohms.")
        count, text = (
            antenna_text(load, self.is_whole) if key == "load" else (1, one_port_text(load))
        )
        return self._written(f"{key}.s{count}p", text)

    def _folder(self, folder: Path) -> str:
        if folder not in self._names:
            name = self._names[folder] = self._free("library")
            parts = {file.relative_to(folder).as_posix(): file for file in part_files(folder)}
            for own, file in parts.items():
                below = _storable(own)
                while below != own and (below in parts or f"{name}/{below}" in self.files):
                    below = f"_{below}"
                self.files[f"{name}/{below}"] = file
        return self._names[folder]

    def _written(self, name: str, text: str) -> str:
        self.files[name := self._free(name)] = text.encode()
        return name

    def _copied(self, path: Path) -> str:
        if path not in self._names:
            note_input(path)
            name = path.name
            if self.root and path.is_relative_to(self.root):
                below = path.relative_to(self.root).as_posix().removeprefix(f"{INPUTS}/")
                name = below if is_inside(below) else name
            self._names[path] = self._free(name)
            # A file that cannot be read stays out, and fails its own cases.
            if os.path.isfile(path) and os.access(path, os.R_OK):  # noqa: PTH113 (pathlib can raise)
                self.files[self._names[path]] = path
        return self._names[path]

    def _free(self, name: str) -> str:
        """A name in `inputs` that is new even where case does not count."""
        name = _storable(name)
        found, number = f"{INPUTS}/{name}", len(self._taken)
        while found.casefold() in self._taken:
            number += 1
            found = f"{INPUTS}/{number}/{name}"
        self._taken.add(found.casefold())
        return found
