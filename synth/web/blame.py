"""Finds the setting that an error is about, so that the page can show it there."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from synth.errors import InputError
from synth.settings.antenna import parse_load
from synth.settings.bands import parse_bands
from synth.settings.commands import parse_command
from synth.settings.declaration import NEEDED
from synth.settings.pareto import parse_pareto
from synth.studies.plan import planned
from synth.studies.space import Space
from synth.web.jobs import FieldError, Job

Keywords = Mapping[str, object]


@contextmanager
def blaming(command: str, keywords: Keywords, changed: str, job: Job) -> Iterator[None]:
    """`changed` is the setting that the user changed last, which is likelier than its rivals."""
    try:
        yield
    except FieldError:
        raise
    except InputError as error:
        found = _culprits(command, keywords, str(error), job)
        raise FieldError(error, changed if changed in found else next(iter(found), None)) from None


def _fails(parse: Callable[[], object], message: str) -> bool:
    try:
        parse()
    except InputError as error:
        return str(error) == message
    return False


def _parse(command: str, keywords: Keywords) -> object:
    if command == "load":
        return parse_load(keywords)
    if command == "pareto":
        return Space.of(parse_pareto(keywords))
    return parse_command(command, keywords)


def _culprits(command: str, keywords: Keywords, message: str, job: Job) -> list[str]:
    """Those without which the error goes away, or else those that it names."""
    settings = planned(command)
    flags = {settings[name].flag: name for name in keywords}
    named = [flags[flag] for flag in re.findall(r"--[a-z0-9-]+", message) if flag in flags]
    if "bands" in keywords and _fails(lambda: parse_bands(keywords["bands"]), message):
        return ["bands"]
    if not _fails(lambda: _parse(command, keywords), message):  # it arose in the search
        return named
    found = []
    for name in (name for name in keywords if name not in ("load", "bands")):
        job.progress(1.0, "looking for the cause")
        rest = {key: value for key, value in keywords.items() if key != name}
        if settings[name].default is not NEEDED and not _fails(
            lambda rest=rest: _parse(command, rest),  # type: ignore[misc]
            message,
        ):
            found.append(name)
    if found or named:
        return sorted(found, key=lambda name: name not in named) or named
    unbanded = {key: value for key, value in keywords.items() if key != "bands"}
    return ["load" if _fails(lambda: parse_load(unbanded), message) else "bands"]
