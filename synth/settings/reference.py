"""The manual's table of settings. `python -m synth.settings.reference` prints it."""

import sys
from collections import defaultdict
from dataclasses import replace

from synth.errors import flag_of
from synth.settings.commands import COMMANDS, settings_of
from synth.settings.declaration import NEEDED, Setting, applies_to

_HEAD = """# Settings

Each setting is a flag, a keyword in [Python](python.md) and a key of a [study file](studies.md).
The keyword is the flag with `_` for `-`, unless it is given in brackets.

A setting that nothing in a request would use gets a warning that names it. One that cannot go with
another is refused, with exit status 2. A setting at its default counts as not given. One that is
marked "By port" may have a [prefix](ports.md#settings-by-port) such as `port 2:`.

`python -m synth.settings.reference > docs/settings.md` makes this page from the code.
"""


def reference() -> str:
    commands: dict[Setting, list[str]] = defaultdict(list)
    for command in COMMANDS:
        for each in settings_of(command).values():
            if not each.is_argument and each.spelling != "":
                # One row serves, whether or not a command can do without it.
                own = replace(each, default=None) if each.default is NEEDED else each
                commands[own].append(command)
    rows: dict[str, list[str]] = defaultdict(list)
    for each, names in commands.items():
        keyword = f" (`{each.name}`)" * (each.flag != flag_of(each.name))
        flag = f"`{' '.join(filter(None, (each.flag, each.metavar)))}`{keyword}"
        text = each.description + f" It applies to {applies_to(each)}." * bool(each.uses)
        text += " By port." * (each.per_port and bool({"match", "analyze"} & set(names)))
        cells = flag, text.replace("|", "\\|").replace("<", "&lt;"), ", ".join(names)
        rows[each.group or "General"].append(f"| {' | '.join(cells)} |\n")
    titles = "| flag | meaning | commands |\n| --- | --- | --- |\n"
    return _HEAD + "".join(f"\n## {group}\n\n{titles}{''.join(own)}" for group, own in rows.items())


if __name__ == "__main__":
    sys.stdout.write(reference())
