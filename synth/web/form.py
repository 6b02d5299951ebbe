"""The page itself. Its fields are made from the settings' declaration."""

import json
from collections.abc import Iterable
from importlib.resources import files
from string import Template

import synth
from synth.parts.kits import KITS
from synth.quantities.bands import named_bands
from synth.quantities.units import format_band
from synth.report.page import asset
from synth.report.pictures.canvas import escaped
from synth.report.pictures.smith import grid
from synth.settings.declaration import Setting
from synth.studies.plan import planned
from synth.textfile import LARGEST
from synth.web.saving import EXPORTS
from synth.web.screen import FRONT

_IN_VIEW = "load", "bands", "vswr", "power", "kit"
_FILES = "load", "loads", "two-ports", "elements", "file", "files", "folder"
EXAMPLES = {
    "An 80 m dipole": {"load": "example:dipole-80m", "bands": ["3.5-3.8MHz"]},
    "A PCB antenna at 868 MHz": {"load": "example:pcb-868", "bands": ["eu868"], "vswr": ["1.5"]},
    "An LTE antenna in two bands": {"load": "example:lte", "bands": ["791-861MHz", "1710-1880MHz"]},
    "A typed impedance": {"load": "25-j40", "bands": ["20m"]},
    "A model of a wire": {"load": "dipole:length=9m,diameter=2mm", "bands": ["20m"]},
    "An automatic tuner": {
        "load": "example:dipole-80m",
        "bands": ["3.55MHz", "3.95MHz"],
        "tuner": "atu-100",
    },
}


def static_text(name: str) -> str:
    return files("synth.web").joinpath("static", name).read_text(encoding="utf-8")


def _field(setting: Setting, scope: str) -> str:
    """`scope` is the part of the screen's state that holds it."""
    name, key = setting.name, f"{scope}-{setting.name}"
    own = f'id="{key}" data-scope="{scope}" data-name="{name}" data-flag="{setting.flag}"'
    own += f' aria-describedby="{key}-help {key}-error"'
    if setting.metavar is None:
        control = f'<input type="checkbox" {own} data-usual="{json.dumps(setting.default)}">'
    elif setting.repeats:
        control = f'<textarea rows="1" {own} spellcheck="false"></textarea>'
    else:
        control = f'<input {own} spellcheck="false"{" data-whole" * (setting.metavar == "N")}>'
    if setting.holds in _FILES:
        what = "files" if setting.holds == "folder" else "a file"
        control += (
            f'<button type="button" data-upload="{key}" data-holds="{setting.holds}" '
            f'aria-label="Choose {what} for {name}">File…</button>'
        )
    label = name.replace("_", " ") if setting.default is True else setting.flag.removeprefix("--")
    said = setting.description.replace("May repeat", "One a line")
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


def _options(labels: dict[str, str]) -> str:
    return "".join(f'<option value="{escaped(k)}">{escaped(v)}</option>' for k, v in labels.items())


def page(token: str) -> str:
    front = (planned("pareto")[name] for name in (*FRONT, "objective", "vswr"))
    return Template(static_text("page.html")).substitute(
        token=token,
        largest=LARGEST,
        report_style=asset("page.css"),
        smith_grid=grid().group(),
        examples="".join(
            f'<button type="button" data-example="{escaped(json.dumps(table))}">{title}</button>'
            for title, table in EXAMPLES.items()
        ),
        models=_options({each.example: each.summary for each in synth.models()}),
        band_names=_options({name: format_band(*ends) for name, ends in named_bands().items()}),
        kits=_options({name: name for name in KITS}),
        groups=_groups(each for name, each in planned("build").items() if name not in _IN_VIEW),
        front_fields="".join(_field(each, "front") for each in front),
        exports=_options({name: name for name in EXPORTS}),
    )
