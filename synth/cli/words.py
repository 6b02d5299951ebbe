"""Reads a well-formed command line without Typer, which takes longer to start than a search.

It gives up on all else, so help and every error are still Typer's.
"""

import re
from collections.abc import Sequence
from typing import Any

from synth.cli.flags import flags_of
from synth.errors import flag_of
from synth.quantities.ports import has_prefix
from synth.settings.commands import COMMANDS
from synth.settings.declaration import NEEDED

_COUNT = re.compile(r"[0-9]{1,18}")


def command_in(words: Sequence[str]) -> str:
    """The name that they start with, or an empty one."""
    return next((name for name in COMMANDS if name.split() == words[: name.count(" ") + 1]), "")


def given_in(words: Sequence[str]) -> dict[str, Any] | None:
    """What Typer would pass to the command, less each None; or None if that is in any doubt."""
    if not (command := command_in(words)):
        return None
    settings = flags_of(command)
    places = (each for each in settings if each.is_argument)
    flags = {flag_of(each.name): each for each in settings if each.default is True}
    flags |= {each.flag: each for each in settings if not each.is_argument}
    given: dict[str, Any] = {}
    left = iter(words[len(command.split()) :])
    for word in left:
        flag, joined, value = word.partition("=")
        each = flags.get(flag) if word.startswith("-") else next(places, None)
        if each is None:
            return None
        if each.is_argument:
            given[each.name] = word
        elif each.metavar is None:
            if joined:
                return None
            given[each.name] = each.default is not True or flag != each.flag
        elif (value := value if joined else next(left, ""))[:1] in ("", "-"):
            return None
        elif each.metavar == "N" and not has_prefix(value):
            if not _COUNT.fullmatch(value):
                return None
            given[each.name] = int(value)
        else:
            given[each.name] = [*given.get(each.name, ()), value] if each.repeats else value
    if any(each.default is NEEDED and each.name not in given for each in settings):
        return None
    return {each.name: given[each.name] for each in settings if each.name in given}
