"""A command's flags, from its settings, and its help.

Values stay text, and the public functions check them. Help is laid out here because Typer's tables
cut long syntax short.
"""

import re
import textwrap
from collections.abc import Iterator

from synth.errors import flag_of
from synth.settings.commands import settings_of
from synth.settings.declaration import NEEDED, Setting

_JSON = Setting(None, "Print one JSON document, in SI units.", name="json")
_HELP = Setting(None, "Show this help.", name="help")
_COLUMN = 24

# The settings that most people need. A command that is not here leads with those in no group.
_COMMON = {
    "match": "bands vswr power family parts z0 series inductor_q out json",
    "build": "bands vswr power kit parts z0 out json",
    "retune": "bands built measured vswr kit pads board power out json",
    "pareto": "center bands bandwidth vswr power family parts z0 out json",
    "limit": "bands center vswr z0 json",
    "potential": "bands vswr parts centers limit z0 out json",
    "design": "center band bandwidth ripple parts power z0 out json",
    "analyze": "bands elements network row vswr power z0 inductor_q out json",
    "measure": "bands out overwrite device points json",
    "study run": "out overwrite workers json",
    "study show": "vswr family parts row pick json",
}
# They follow the example in the command's docstring.
_EXAMPLES = {
    "match": (
        "25-j40 --band 20m --vswr 1.5 --power 100W --inductor-q 150",
        "example:pcb-868 --band eu868 --pads pi --series E24 --out run",
    ),
    "build": (
        "25-j40 --band 20m --vswr 1.5 --power 100W",
        "example:pcb-868 --band eu868 --kit 0402 --power 14dBm",
    ),
    "retune": (
        "--band 40m --built first.json --measured first.s1p --built next.json --measured next.s1p",
    ),
    "pareto": ("example:dipole-80m --center 80m --parts 3 --vswr 2",),
    "limit": ("example:pcb-868 --band lte-20",),
    "potential": ("example:pcb-868 --band 800-950MHz --centers 6 --limit",),
    "design": ("l-section 200-j100 --center 500MHz", "single-stub 0.72@-116deg --center ble"),
    "analyze": (
        '100 --band 2m --element "line 70.7ohm 90deg" --vswr 1.2',
        "antenna.s1p --band 80m --network saved.json --power 400W",
    ),
    "load": ("dipole:length=10m,diameter=14AWG --band 20m", "sweep.csv --columns MHz,R,X"),
}


def flags_of(command: str) -> list[Setting]:
    """With its arguments."""
    own = [each for each in settings_of(command).values() if each.spelling != ""]
    return own if command == "serve" else [*own, _JSON]


def help_of(command: str, about: str, width: int) -> str:
    """Examples, then the common flags, then the rest by group. `about` is the docstring."""
    settings = {each.name: each for each in (*flags_of(command), _HELP)}
    arguments = [each for each in settings.values() if each.is_argument]
    usage = (each.metavar if each.default is NEEDED else f"[{each.metavar}]" for each in arguments)
    lines = [" ".join(["Usage: matchsynth", command, *map(str, usage), "[FLAGS]"])]

    example = re.compile(r"^(?:Examples?:)? *(matchsynth .*)|^Examples?:$", re.MULTILINE)
    for paragraph in filter(str.strip, example.sub("", about).split("\n\n")):
        lines += ["", *_wrapped(paragraph, width)]
    more = (f"matchsynth {command} {words}" for words in _EXAMPLES.get(command, ()))
    if examples := dict.fromkeys(filter(None, (*example.findall(about), *more))):
        lines += ["", "Examples:", *(line for each in examples for line in _example(each, width))]

    flags = {name: each for name, each in settings.items() if not each.is_argument}
    common = _COMMON.get(command, "").split() or [n for n, each in flags.items() if not each.group]
    groups = {"Arguments": arguments, "Common flags": [flags.pop(n) for n in common if n in flags]}
    for each in sorted(flags.values(), key=lambda each: not each.group):
        groups.setdefault(each.group or "Other flags", []).append(each)
    for title, members in groups.items():
        lines += ["", f"{title}:"] * bool(members)
        lines += [line for each in members for line in _entry(each, width)]
    return "\n".join(lines)


def _wrapped(text: str, width: int) -> list[str]:
    """No word is split, so syntax can be copied."""
    words = " ".join(text.split())
    return textwrap.wrap(words, width, break_long_words=False, break_on_hyphens=False)


def _example(text: str, width: int) -> list[str]:
    """A long one goes on before a flag, as in a shell."""
    first, *rest = re.split(" (?=--)", text)
    lines = [f"  {first}"]
    for flag in rest:
        if len(f"{lines[-1]} {flag} \\") > width:
            lines[-1] += " \\"
            lines.append(" " * 5)
        lines[-1] += f" {flag}"
    return lines


def _entry(setting: Setting, width: int) -> Iterator[str]:
    names = [flag_of(setting.name), "/"] * (setting.default is True)
    names += [setting.flag] * (not setting.is_argument) + [setting.metavar or ""]
    head = f"  {' '.join(names)}".rstrip()
    needed = " Required." * (setting.default is NEEDED and not setting.is_argument)
    if len(head) + 2 > _COLUMN:
        yield head
        head = ""
    for line in _wrapped(setting.description + needed, max(width - _COLUMN, 20)):
        if len(line) > width - _COLUMN:  # one long word, which starts further left
            yield from [head] * bool(head)
            yield line.rjust(width)
        else:
            yield head.ljust(_COLUMN) + line
        head = ""
