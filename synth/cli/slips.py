"""Slips in a command's flags that Typer would pass over, or explain badly."""

from collections.abc import Iterator

from synth.cli.words import command_in
from synth.errors import InputError
from synth.quantities.ports import has_prefix
from synth.settings.commands import settings_of


def check_flags(words: list[str]) -> list[str]:
    """A warning for each flag whose later value overrules an earlier one."""
    command = command_in(words)
    if not command or "--help" in words:
        return []
    valued = {each.flag: each for each in settings_of(command).values() if each.metavar}
    found: dict[str, list[str]] = {}
    for flag, value in _pairs(words, set(valued)):
        found.setdefault(flag, []).append(value)
    if command == "analyze" and (other := found.keys() & {"--circuit", "--tuner"}):
        raise InputError(
            f"'analyze' takes no {min(other)}, since it chooses nothing; give each part with its "
            "value as an --element, or use 'matchsynth match'."
        )
    twice = {
        flag: values[-1]
        for flag, values in found.items()
        if flag in valued and not valued[flag].repeats and len(set(values)) > 1
    }
    if "--tuner" in twice:
        raise InputError("--tuner is given twice, and a run sets one; give each a run of its own.")
    return [
        f"Warning: {flag} is given more than once, and only the last, {value.strip()}, is used."
        for flag, value in twice.items()
    ]


def joined_by_port(words: list[str]) -> list[str]:
    """Returns the words with all the values of a flag in one, if it is given port by port.

    Such a flag does not repeat otherwise, and its later value would overrule the earlier.
    """
    settings = settings_of(command).values() if (command := command_in(words)) else ()
    single = {each.flag for each in settings if each.metavar and not each.repeats}
    found: dict[str, list[str]] = {}
    for flag, value in _pairs(words, {each.flag for each in settings if each.metavar}):
        found.setdefault(flag, []).append(value)
    joined = {
        flag: "; ".join(sorted(values, key=has_prefix))
        for flag, values in found.items()
        if flag in single and has_prefix(values)
    }
    kept, left = [], iter(words)
    for word in left:
        flag, is_joined, _ = word.partition("=")
        if flag in joined and not is_joined:
            next(left, None)
        kept += [flag, joined[flag]] if flag in joined else [word]
    return kept


def _pairs(words: list[str], valued: set[str]) -> Iterator[tuple[str, str]]:
    """Each flag with its value, which is empty unless it is one of the `valued`."""
    left = iter(words)
    for word in left:
        if word == "--":
            return
        flag, joined, value = word.partition("=")
        if flag.startswith("--"):
            yield flag, next(left, "") if flag in valued and not joined else value
