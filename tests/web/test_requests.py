"""What the page asks for, against what the commands give."""

import io
import json
import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import pytest
from oracles import skrf_reflection

import synth
from synth.studies.plan import planned
from synth.web.offers import EXAMPLES
from synth.web.saving import EXPORTS

WHIP = {"load": "20-j10", "bands": ["20m"], "parts": 2}
PCB = {"load": "example:pcb-868", "bands": ["eu868"], "parts": 2}
CONTROLS = {"controls": True}
ROOT = Path(__file__).parents[2]


def vswr_of(view):
    return float(re.search(r"Worst VSWR<b>([\d.]+)", view["html"]["head"])[1])


def by_hand(view, /, **screen):
    tuning = view["tuning"]
    return screen | {
        "mode": "hand",
        "parts": tuning["parts"],
        "context": tuning["context"],
        "files": screen.get("files", {}) | tuning["files"],
    }


def repeated(client, command, tmp_path, **screen):
    """The first design of the command on the page. Its study file must give the same."""
    found = client.done("repeat", **screen)
    (tmp_path / "study.toml").write_text(found["study"], encoding="utf-8")
    for name, key in found["files"].items():
        (tmp_path / name).write_bytes(client.download("file", {"key": key})[1])
    out = tmp_path / "from-file"
    first = synth.run_study(tmp_path / "study.toml", out, overwrite=True).designs[0]
    run = command(*shlex.split(found["command"])[1:], "--json")
    assert run.json["designs"][0]["worst_vswr"] == pytest.approx(first.worst_vswr)
    return first


def test_every_setting_has_a_field(client):
    text = client.request("GET", f"/?token={client.server.token}")[1]
    fields = re.findall(r'data-scope="(\w+)" data-name="(\w+)"', text)
    assert {name for scope, name in fields if scope == "settings"} == set(planned("build"))
    assert {name for _, name in fields} >= set(planned("pareto"))
    assert all(f'id="{scope}-{name}-error"' in text for scope, name in fields)


@pytest.mark.slow
@pytest.mark.parametrize("title", EXAMPLES)
def test_each_example_gives_the_design_of_build(client, title):
    design = synth.build(**EXAMPLES[title]).designs[0]
    view = client.done("design", CONTROLS, settings=EXAMPLES[title])
    assert vswr_of(view) == pytest.approx(design.worst_vswr, abs=5e-4)
    assert client.done("antenna", settings=EXAMPLES[title])["stops"]


def test_the_bare_plot_says_what_lies_at_each_pixel(client, sweep):
    screen = {"settings": {"load": sweep.name, "z0": "75"}, "files": client.files(sweep)}
    found = client.done("antenna", {"width": 600}, **screen)
    pixels, hertz, digits, said = zip(*found["stops"], strict=True)
    assert (hertz[0], hertz[-1]) == (12e6, 17e6)
    assert pixels == pytest.approx(np.interp(hertz, (12e6, 17e6), (pixels[0], pixels[-1])), abs=0.1)
    assert said[digits.index("14.5")] == "VSWR 3.75, 20 ohm"
    assert "20m" in found["names"]
    zoomed = client.done("antenna", view={"span": "14-20MHz"}, **screen)["stops"]
    assert (zoomed[0][1], zoomed[-1][1]) == (14e6, 17e6)
    assert client.ask("antenna", view={"span": "1-2MHz"}, **screen)["field"] == "span"


def test_an_antenna_with_no_frequencies_of_its_own(client):
    assert "VSWR is 2.00" in client.done("antenna", settings={"load": "100"})["said"]
    stops = client.done("antenna", settings={"load": "dipole:length=10m,diameter=2mm"})["stops"]
    best = min(stops, key=lambda stop: float(stop[3].split()[1].strip(",")))
    assert best[1] == pytest.approx(14.5e6, rel=0.02)


def test_a_slider_steps_through_the_kit(client, command, tmp_path):
    view = client.done("design", CONTROLS, settings=PCB)
    screen = by_hand(view, settings=PCB)
    assert vswr_of(client.done("design", **screen)) == vswr_of(view)
    (slider,), pieces = view["tuning"]["controls"][1]["sliders"], screen["parts"][1]["pieces"]
    assert {"6.8 nH", "7.5 nH", "10 nH"} < set(slider["steps"])
    pieces[slider["piece"]] = "10 nH"
    moved = client.done("design", **screen)
    hertz = np.linspace(863e6, 870e6, 15)
    ohms = synth.load(PCB["load"]).impedance(hertz)
    worst = np.abs(skrf_reflection(moved["elements"], hertz, ohms)).max()
    assert moved["elements"][1]["inductance"] == pytest.approx(10e-9)
    assert moved["elements"][1]["parasitics"]
    assert vswr_of(moved) == pytest.approx((1 + worst) / (1 - worst), abs=1e-3)
    again = repeated(client, command, tmp_path, **screen)
    assert again.worst_vswr == pytest.approx(vswr_of(moved), abs=5e-4)


def test_the_smith_charts_readouts(client):
    """15 ohm in series takes 20-j10 to 35-j10. The chart has a radius of 176 pixels."""
    part = {"pieces": ["series 15ohm"], "free": "", "saved": None, "pad": None, "locked": False}
    view = client.done("design", settings=WHIP, mode="hand", parts=[part])
    x, y, text = view["readouts"][-1]
    reflection = (35 - 10j - 50) / (35 - 10j + 50)
    assert text == "Behind R1: 35-j10 ohm, VSWR 1.53"
    assert (x, y) == pytest.approx(
        (210 + 176 * reflection.real, 205 - 176 * reflection.imag), abs=0.1
    )


KINDS = {
    "pads": PCB | {"pads": "pi"},
    "series": WHIP | {"series": "E6", "inductor_q": "50"},
    "balun": WHIP | {"balun": "ferrite-1to1"},
    "feed line": WHIP | {"feedline": ["cable:type=RG-58,length=7m"]},
    "states": WHIP | {"states": ["25-j12"]},
    "a hot coil": {"load": "5-j300", "bands": ["7.1MHz"], "power": "35W", "parts": 2},
    "a pair": {"load": "example:dipole-80m", "bands": ["3.6-3.7MHz"], "vswr": ["1.25"], "parts": 2},
    "microstrip": PCB | {"family": ["stub"], "parts": 1, "line": "microstrip:er=4.4,height=1.6mm"},
    "coax": WHIP | {"family": ["transformer"], "line": "coax:RG-213,RG-11"},
    "trap": WHIP | {"circuit": ["series trap; shunt C"], "kit": "0603"},
    "unun": {"load": "2450", "bands": ["40m"], "family": ["unun"]},
    "gamma": {
        "load": "25",
        "bands": ["145MHz"],
        "family": ["gamma"],
        "element_diameter": "10mm",
        "rod_diameter": "6mm",
        "spacing": "30mm,40mm",
    },
    "two ports": EXAMPLES["Two coupled ports"] | {"parts": 2},
    "ports on pads": EXAMPLES["Two coupled ports"] | {"pads": "pi"},
    "a bridge": {
        "load": "example:pair-868",
        "bands": ["port 1,2: eu868"],
        "bridge": ["1,2"],
        "circuit": ["series L; shunt C"],
    },
    "an aperture": {"load": "example:pair-868", "bands": ["eu868"], "aperture": ["2"], "parts": 2},
    "balanced": WHIP | {"balanced": True},
    "a filter": WHIP | {"stop_bands": ["2f"], "stop_load": "50", "rejection": ["15dB"], "parts": 3},
    "widest": PCB
    | {"bands": ["868MHz"], "objective": "bandwidth", "vswr": ["2"], "family": ["ladder"]},
    "co-design": {
        "load": "dipole:length=9m:11m,diameter=2mm,method=formula",
        "bands": ["20m"],
        "family": ["ladder"],
        "parts": 1,
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_taking_a_design_in_hand_changes_nothing(client, command, tmp_path, monkeypatch, kind):
    monkeypatch.chdir(tmp_path)
    search = "match" if kind in ("widest", "co-design", "series") else "build"
    screen = {"settings": KINDS[kind], "search": search}
    view = client.done("design", CONTROLS, **screen)
    assert view["tuning"]["parts"]
    screen = by_hand(view, **screen)
    held = client.done("design", CONTROLS, **screen)
    assert vswr_of(held) == pytest.approx(vswr_of(view), rel=1e-3)
    parts = [each for each in view["elements"] if each["kind"] != "short-circuit"]  # that is an end
    for one, other in zip(held["elements"], parts, strict=True):
        assert [one.get(key) for key in ("kind", "winding", "parallel", "cable")] == [
            other.get(key) for key in ("kind", "winding", "parallel", "cable")
        ]
    assert repeated(client, command, tmp_path, **screen).worst_vswr == pytest.approx(
        vswr_of(held), abs=1e-3
    )
    assert "earlier" in client.done("design", **screen, earlier=[view["elements"]])["html"]["vswr"]
    for place, controls in enumerate(held["tuning"]["controls"]):
        for slider in controls["sliders"]:
            part = screen["parts"][place]
            step = slider["steps"].index(part["pieces"][slider["piece"]])
            part["pieces"][slider["piece"]], part["saved"] = slider["steps"][step - 1], None
            part.pop("winding", None)
            assert client.done("design", **screen)["elements"] != held["elements"]
    for offer in held["tuning"]["additions"]:
        parts = [*screen["parts"][: offer["at"]], offer["part"], *screen["parts"][offer["at"] :]]
        more = client.done("design", **screen | {"parts": parts})
        assert len(more["elements"]) == len(held["elements"]) + 1
    if kind != "gamma":
        solved = client.done("design", **screen | {"mode": "solved"})
        assert len(solved["elements"]) == len(held["elements"])


def test_a_locked_part_keeps_its_value(client):
    """With no loss, 20-j10 is matched to 50 ohm by j34.5 ohm in series and 0.0245 S in shunt."""
    omega, settings = 2 * np.pi * 14e6, {"load": "20-j10", "bands": ["14MHz"], "parts": 1}
    coil = f"{1e9 * (10 + np.sqrt(20 * 30)) / omega:.4f}nH"
    parts = [
        {"pieces": ["series ", coil], "free": "series L", "locked": True},
        {"pieces": ["shunt ", "1pF"], "free": "shunt C", "locked": False},
    ]
    parts = [part | {"saved": None, "pad": None} for part in parts]
    view = client.done("design", settings=settings, search="match", mode="solved", parts=parts)
    assert f"{1e9 * view['elements'][0]['inductance']:.4f}nH" == coil
    assert view["elements"][1]["capacitance"] * omega == pytest.approx(np.sqrt(1.5) / 50, rel=1e-4)


@pytest.mark.parametrize(
    ("more", "changed", "field"),
    [
        ({"power": "lots"}, "", "power"),
        ({"bands": ["20 MHZZ"]}, "power", "bands"),
        ({"load": "example:pcb-868"}, "", "bands"),
        ({"load": "-5"}, "bands", "load"),
        ({"load": "dipole:length=1m"}, "", "load"),
        ({"vswr": ["0.5"], "z0": "75"}, "z0", "vswr"),
        ({"family": ["laddr"]}, "", "family"),
        ({"parts": "two"}, "", "parts"),
        ({"deembed": ["delay:long"]}, "", "deembed"),
        ({"family": ["stub"], "pads": "pi"}, "pads", "pads"),
        ({"family": ["stub"], "pads": "pi"}, "family", "family"),
    ],
)
def test_an_error_is_the_commands_and_names_its_field(client, more, changed, field):
    with pytest.raises(synth.InputError) as own:
        synth.build(**WHIP | more)
    answer = client.ask("design", settings=WHIP | more, changed=changed)
    assert answer == {"error": str(own.value), "field": field}


def test_an_error_names_no_folder_of_the_servers(client):
    files = {"b.toml": client.upload("b.toml", b"\0")["done"]["key"]}
    files["parts"] = client.upload("parts/a.txt", b"")["done"]["key"].removesuffix("/a.txt")
    for more in ({"board": "b.toml"}, {"library": "parts"}):
        error = client.ask("design", settings=WHIP | more, files=files)["error"]
        assert next(iter(more.values())) in error
        assert str(client.root.parent) not in error


@pytest.mark.slow
def test_each_export_is_the_commands(client, tmp_path):
    result = synth.build(**WHIP)
    for name, content in EXPORTS.items():
        try:
            result.export(tmp_path / name, row=2, content=content)
        except synth.InputError as error:
            assert client.ask("export", {"name": name}, settings=WHIP, row=2)["error"] == str(error)  # noqa: PT017
        else:
            found = client.download("export", {"name": name}, settings=WHIP, row=2)
            assert found == (name, (tmp_path / name).read_bytes())
    assert "no export" in client.ask("export", {"name": "../parts.csv"}, settings=WHIP)["error"]


@pytest.mark.slow
def test_a_tuners_export_has_a_file_for_each_band(client):
    name, data = client.download(
        "export", {"name": "network.s2p"}, settings=EXAMPLES["An automatic tuner"]
    )
    assert name == "network.zip"
    assert len(zipfile.ZipFile(io.BytesIO(data)).namelist()) == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "folder",
    [
        path.parent
        for top in ("tests/archives", "results")
        for path in (ROOT / top).glob("*/manifest.json")
    ],
    ids=lambda folder: folder.name,
)
def test_any_archive_opens_and_can_be_gone_on_from(client, folder):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as packed:
        for path in folder.rglob("*"):
            packed.write(path, path.relative_to(folder.parent))
    work = client.done("unpack", client.upload("a.zip", data.getvalue())["done"])["work"]
    view, study = client.done("design", CONTROLS, **work), synth.open_study(folder)
    design = study.result(study.recommended).designs[0]
    assert vswr_of(view) == pytest.approx(design.worst_vswr, abs=5e-4)
    assert "html" in client.done("design", **work | {"mode": "search", "row": 0})
    if "tuning" in view:
        held = client.done("design", **by_hand(view, **work))
        assert vswr_of(held) == pytest.approx(design.worst_vswr, rel=2e-3)
    again = client.upload("b.zip", client.download("archive", **work)[1])["done"]
    assert client.done("design", **client.done("unpack", again)["work"])["html"] == view["html"]


def with_front(client, **inputs):
    """The work once its front has been found."""
    inputs = {"files": {}, "search": "build"} | inputs
    found = client.done("front", **inputs) | {"inputs": inputs, "picked": []}
    return inputs | {"found": found}


def picked(client, work, row):
    work = work | {"mode": "archive", "archive": work["found"]["archive"], "row": row}
    return work | client.done("pick", **work)


def test_a_front_arrives_in_pieces(client, command):
    inputs = {"settings": PCB | {"vswr": ["2"]}, "front": {"trials": 8}}
    news = client.lines("front", json.dumps({"work": inputs}))
    first, work = next(x["front"] for x in news if "front" in x), with_front(client, **inputs)
    whole = client.done("front-view", **work)["html"]
    assert 0 < first.count("<tr data-row") < whole.count("<tr data-row")
    assert "without the design&#x27;s --vswr" in whole
    words = shlex.split(client.done("repeat", {"front": True}, **work)["command"])
    rows = command(*words[1:], "--json").json["designs"]
    assert len(rows) == whole.count("<tr data-row")
    for number, row in enumerate(rows, 1):
        view = client.done("design", **picked(client, work, number))
        assert vswr_of(view) == pytest.approx(row["worst_vswr"], abs=1e-3)
        assert f"Goal<b>{'met' if row['worst_vswr'] <= 2 else 'missed'}" in view["html"]["head"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["tuner", "gamma", "pads", "two ports", "co-design"])
def test_every_point_of_a_front_is_its_own_design(client, command, tmp_path, monkeypatch, kind):
    monkeypatch.chdir(tmp_path)
    settings = (KINDS | {"tuner": EXAMPLES["An automatic tuner"]})[kind]
    search = "match" if kind == "co-design" else "build"
    work = with_front(client, settings=settings, search=search, front={"trials": 4})
    rows = synth.open_study(client.root / work["found"]["archive"]).to_dict()["designs"]
    for row in (rows[0], rows[-1]):
        point = picked(client, work, row["row"])
        assert vswr_of(client.done("design", CONTROLS, **point)) == pytest.approx(
            row["worst_vswr"], rel=1e-3
        )
        again = repeated(client, command, tmp_path, **point)
        assert again.worst_vswr == pytest.approx(row["worst_vswr"], rel=2e-3)


def test_a_lone_design_shows_itself_in_a_notebook():
    design = synth.match("20-j10", "20m", family="ladder", parts=2).designs[0]
    html = design._repr_html_()
    assert f"VSWR {design.worst_vswr:.3f} at worst" in html
    assert html.count("<svg") == 2
    assert "<script" not in html
    tuner = synth.match("example:dipole-80m", ["3.55MHz", "3.95MHz"], tuner="atu-100").designs[0]
    assert tuner._repr_html_().count('aria-label="Schematic"') == 2


def test_a_front_names_each_of_several_bands(client):
    settings = {"load": "example:dipole-80m", "bands": ["3.5-3.6MHz", "3.8-3.9MHz"], "parts": 1}
    work = with_front(client, settings=settings, front={"trials": 2})
    html = client.done("front-view", **work)["html"]
    assert "<td>3.5-3.6 MHz, 3.8-3.9 MHz<" in html
    assert "worst VSWR against bandwidth" in html


@pytest.mark.parametrize("goal", ["1.5:1", "1,5 : 1", "1.5"])
def test_a_goal_as_amateurs_write_it(goal):
    assert synth.analyze(70, "20m", vswr=goal).designs[0].bands[0].goal_vswr == 1.5


def test_settings_that_a_network_in_hand_overrules_are_named(client):
    view = client.done("design", CONTROLS, settings=WHIP)
    screen = by_hand(view, settings=WHIP | {"series": "E12", "require": ["dc-block"]})
    for mode in ("hand", "solved"):
        notes = client.done("design", **screen | {"mode": mode})["html"]["notes"]
        assert "so --parts, --require had no say" in notes


def test_a_faint_curve_that_cannot_be_drawn_spoils_nothing(client):
    view = client.done("design", settings=WHIP, earlier=[[{"kind": "diode"}]])
    assert "The faint curve cannot be drawn" in view["html"]["warnings"]


@pytest.mark.slow
def test_sliders_step_through_a_library_on_a_board(client, tmp_path):
    """The makers' files are those of single parts in series."""
    texts = {f"l{n}.s2p": f"series {n}nH" for n in (2, 5, 7, 12)}
    texts |= {f"c{n}.s2p": f"series {n}pF" for n in (3, 6, 20)}
    for name, text in texts.items():
        part = synth.analyze(50, "100-3000MHz", elements=text, inductor_q=60, capacitor_q=300)
        part.export(tmp_path / name)
        client.upload(f"library/{name}", (tmp_path / name).read_bytes(), batch="b" * 16)
    board = client.upload("board.toml", b'pads = ["shunt", "series", "shunt"]\ndelay = "40ps"')
    files = {"library": f"{'b' * 16}/library", "board.toml": board["done"]["key"]}
    screen = {"settings": PCB | {"library": "library", "board": "board.toml"}, "files": files}
    view = client.done("design", CONTROLS, **screen)
    screen = by_hand(view, **screen)
    assert vswr_of(client.done("design", **screen)) == pytest.approx(vswr_of(view), abs=1e-3)
    (slider,), part = view["tuning"]["controls"][0]["sliders"], screen["parts"][0]
    names = [re.search(r"\[(.*)\]", step)[1] for step in slider["steps"]]
    assert names in (list(texts)[:4], list(texts)[4:])
    for step, name in zip(slider["steps"], names, strict=True):
        part["pieces"][slider["piece"]] = step
        first = client.done("design", **screen)["elements"][0]
        assert (first["parasitics"]["part"], first["mount"]["pad"]) == (name, part["pad"])
    part["locked"] = True
    solved = client.done("design", **screen | {"mode": "solved"})
    assert solved["elements"][0]["parasitics"]["part"] == names[-1]


@pytest.mark.slow
@pytest.mark.parametrize("more", [{}, {"pads": "pi"}])
def test_the_next_parts_are_tuned_on_the_fitted_board(client, more):
    """On no board, these parts would have a VSWR of over 2."""
    built = "pad 2: series 20pF; pad 3: shunt 6.8nH" if more else "series 20pF; shunt 6.8nH"
    screen = {"settings": PCB | more, "files": client.files(ROOT / "docs/pcb-built.s1p")}
    builds = [{"built": built, "measured": "pcb-built.s1p"}]
    view = client.done("design", CONTROLS, **screen, mode="bench", builds=builds)
    for mode in ("hand", "solved"):
        held = client.done("design", **by_hand(view, **screen) | {"mode": mode})
        assert "on the fitted board" in held["html"]["head"]
        assert vswr_of(held) == pytest.approx(vswr_of(view), abs=0.05)


def test_a_point_is_warned_of_its_own_parts_alone(client):
    settings = {"load": "5-j600", "bands": ["7.1-7.2MHz"], "power": "1kW", "parts": 3}
    work, named = with_front(client, settings=settings, front={"trials": 2}), set()
    for row in range(1, len(synth.open_study(client.root / work["found"]["archive"])) + 1):
        html = client.done("design", **picked(client, work, row))["html"]
        own = set(re.findall(r"\b[LC]\d\b", html["warnings"]))
        assert own <= set(re.findall(r"\b[LC]\d\b", html["circuit"]))
        named |= own
    assert len(named) > 1
