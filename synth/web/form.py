"""The page itself. Its fields are made from the settings' declaration."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from importlib.resources import files
from string import Template

import synth
from synth.quantities.bands import named_bands
from synth.quantities.units import format_band
from synth.report.page import asset
from synth.report.pictures.canvas import escaped
from synth.report.pictures.smith import grid
from synth.settings.declaration import Setting
from synth.studies.plan import planned
from synth.textfile import LARGEST
from synth.web.asking import FRONT, NOT_FOR_FRONTS
from synth.web.offers import EXAMPLES, KINDS, Kind

_IN_VIEW = "load", "bands", "vswr", "power", "kit"
_FILES = "load", "loads", "two-ports", "elements", "file", "files", "folder"
_LABELS = {
    "traps": "Traps",
    "z0": "Feed impedance",
    "parts": "Most parts",
    "line": "Line material",
    "line_z0": "Line impedance",
    "model": "Rod model",
    "builds": "Builds to draw",
    "units": "Units of a lot",
    "front-vswr": "VSWR of the trade-offs",
    "front-objective": "Objectives of the trade-offs",
    "front-constraint": "Constraint on the trade-offs",
}


def static_text(name: str) -> str:
    return files("synth.web").joinpath("static", name).read_text(encoding="utf-8")


def _label(setting: Setting, scope: str) -> str:
    words = setting.flag.removeprefix("--").replace("-", " ").capitalize()
    words = re.sub(r"\b(q|esr|srf)\b", lambda found: found[0].upper(), words)
    return _LABELS.get(f"{scope}-{setting.name}") or _LABELS.get(setting.name, words)


def _control(setting: Setting, key: str, own: str, choices: Sequence[str]) -> str:
    own += " data-list" * (setting.repeats and bool(setting.choices))
    if choices:
        usual = '<option value="">automatic</option>'
        return f"<select {own}>{usual}{_options({each: each for each in choices})}</select>"
    if setting.metavar is None:
        return f'<input type="checkbox" {own} data-usual="{json.dumps(setting.default)}">'
    own += ' spellcheck="false"' + " data-whole" * (setting.metavar == "N")
    if setting.choices:
        offered = _options(dict.fromkeys(setting.choices, ""))
        return f'<input {own} list="{key}-list"><datalist id="{key}-list">{offered}</datalist>'
    return f'<textarea rows="1" {own}></textarea>' if setting.repeats else f"<input {own}>"


def _field(setting: Setting, scope: str, place: str = "", choices: Sequence[str] = ()) -> str:
    """`scope` is the part of the work that holds it. One at another `place` is a second field."""
    name, key = setting.name, f"{place or scope}-{setting.name}"
    own = f'id="{key}" data-scope="{scope}" data-name="{name}" data-flag="{setting.flag}"'
    control = _control(setting, key, f'{own} aria-describedby="{key}-help {key}-error"', choices)
    label = _label(setting, scope)
    if setting.holds in _FILES and not place:
        what = "files" if setting.holds == "folder" else "a file"
        control += (
            f'<button type="button" data-upload="{key}" data-holds="{setting.holds}" '
            f'aria-label="Choose {what} for {label}">File…</button>'
        )
    several = (
        "Part several with semicolons"
        if setting.choices
        else "One a line; Shift+Enter gives another"
    )
    said = "" if choices else setting.description.replace("May repeat", several)
    return (
        f'<div class="field"><label for="{key}">{label}</label><div class="row">{control}</div>'
        f'<p class="error" id="{key}-error"></p>'
        f'<p class="quiet" id="{key}-help">{escaped(said)}</p></div>'
    )


def _groups(settings: Iterable[Setting]) -> str:
    groups: dict[str, list[str]] = {}
    for each in settings:
        groups.setdefault(each.group or "Kind of network", []).append(_field(each, "settings"))
    return "".join(
        f'<details class="group"><summary>{escaped(title)}<span class="count"></span></summary>'
        f"{''.join(fields)}</details>"
        for title, fields in groups.items()
    )


def _kind(name: str, kind: Kind) -> str:
    settings = (planned("build")[each] for each in kind.fields)
    fields = (_field(x, "settings", name, kind.choices.get(x.name, x.choices)) for x in settings)
    said = f'<p class="quiet">{escaped(kind.said)}</p>'
    return f'<div class="kind" id="kind-{name}" hidden>{said}{"".join(fields)}</div>'


def _options(labels: dict[str, str]) -> str:
    return "".join(f'<option value="{escaped(k)}">{escaped(v)}</option>' for k, v in labels.items())


def page(token: str) -> str:
    front = (planned("pareto")[name] for name in (*FRONT, "objective", "vswr"))
    told = {
        "largest": LARGEST,
        "kinds": {name: asdict(kind) for name, kind in KINDS.items()},
        "models": [asdict(each) for each in synth.models()],
        "notForFronts": NOT_FOR_FRONTS,
    }
    return Template(static_text("page.html")).substitute(
        token=token,
        told=escaped(json.dumps(told, default=lambda _: None)),
        report_style=asset("page.css"),
        smith_grid=grid().group(),
        examples="".join(
            f'<button type="button" data-example="{escaped(json.dumps(table))}">{title}</button>'
            for title, table in EXAMPLES.items()
        ),
        kind_buttons="".join(
            f'<button type="button" data-kind="{name}">{kind.title}</button>'
            for name, kind in KINDS.items()
        ),
        kinds="".join(_kind(*each) for each in KINDS.items()),
        band_names=_options({name: format_band(*ends) for name, ends in named_bands().items()}),
        kits=_options({name: name for name in planned("build")["kit"].choices}),
        groups=_groups(each for name, each in planned("build").items() if name not in _IN_VIEW),
        front_fields="".join(_field(each, "front") for each in front),
    )
