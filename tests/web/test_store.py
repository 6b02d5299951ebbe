"""Work that is kept in the user's data folder, and in a zip file."""

import io
import json
import os
import shutil
import zipfile
from pathlib import Path

import pytest

import synth
from synth.web.store import Store, data_folder
from synth.web.zips import zipped

NAME, OTHER = "a" * 16, "b" * 16
WHIP = {"load": "20-j10", "bands": ["20m"], "parts": 2}


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "page")


def kept(stamp="1", past=(), **work):
    return {"work": work, "past": list(past), "future": [], "stamp": stamp}


def test_it_is_in_the_users_own_data_folder(monkeypatch, tmp_path):
    monkeypatch.delenv("MATCHSYNTH_DATA")
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    assert data_folder().is_relative_to(Path.home())
    folder = Store(tmp_path / "page").folder.parent
    assert os.name != "posix" or folder.stat().st_mode & 0o077 == 0


def test_a_folder_that_cannot_be_made(saved):
    with pytest.raises(synth.InputError, match="set MATCHSYNTH_DATA"):
        Store(saved("") / "page")


def test_a_restarted_server_has_the_work_and_its_files(client, another_server, sweep):
    work = {"settings": WHIP | {"load": sweep.name}, "files": client.files(sweep)}
    own = {"name": NAME, "past": [{"settings": WHIP}], "stamp": "1", "after": []}
    client.done("save", own, **work)
    with another_server() as later:
        assert later.server.token != client.server.token
        assert [x["title"] for x in later.done("list")] == ["my whip.s1p, 20m"]
        found = later.done("open", {"name": NAME})
        assert found == kept(past=own["past"], **work)
        assert later.done("design", **found["work"]) == client.done("design", **work)


def test_deleting_takes_the_files_that_no_other_work_has(store):
    shared, own, old = (store.uploads.kept("a.s1p", bytes([k])) for k in range(3))
    store.write(NAME, kept(files={"a.s1p": old}), [])
    store.write(NAME, kept(files={"a.s1p": shared}, past=[{"files": {"a.s1p": own}}]), ["1"])
    store.write(OTHER, kept(files={"a.s1p": shared}), [])
    store.delete(NAME)
    assert [store.uploads.path(key).exists() for key in (shared, own, old)] == [True, False, False]
    with pytest.raises(synth.InputError, match="has been deleted"):
        store.read(NAME)
    store.delete(OTHER)
    assert not [path for path in store.folder.parent.rglob("*") if path.is_file()]


def test_two_tabs_of_one_work_do_not_overwrite_each_other(store):
    store.write(NAME, kept(), [])
    assert store.write(NAME, kept("2", row=2), ["1"]) == NAME
    copy = store.write(NAME, kept("3", row=3), ["1"])
    assert [store.read(name)["work"]["row"] for name in (NAME, copy)] == [2, 3]


def test_only_old_files_that_no_work_names_are_tidied_away(store):
    used, old, new = (store.uploads.kept("a.s1p", bytes([k])) for k in range(3))
    store.write(NAME, kept(files={"a.s1p": used}), [])
    for key in (used, old):
        os.utime(store.uploads.path(key).parent, (0, 0))
    later = Store(store.folder.parent).uploads
    assert [later.path(key).exists() for key in (used, old, new)] == [True, False, True]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"format_version": 1', '"format_version": 2', "a later matchsynth wrote it"),
        ('"row": 2', '"row": "2"', "'row' is not as the page writes it"),
        ('"row": 2', '"row": NaN', "it is damaged"),
        ('"future"', "", "it is damaged"),
    ],
)
def test_work_that_cannot_be_read_is_listed_and_never_overwritten(store, old, new, said):
    store.write(NAME, kept(row=2), [])
    path = store.folder / f"{NAME}.json"
    path.write_text(text := path.read_text().replace(old, new))
    with pytest.raises(synth.InputError, match=said):
        store.read(NAME)
    assert [each["title"] for each in store.listed()] == ["Work that cannot be opened"]
    assert store.write(NAME, kept("2"), []) != NAME
    assert path.read_text() == text


@pytest.mark.parametrize("name", ["../x", "", None, 5, "A" * 16, NAME + "/.."])
@pytest.mark.parametrize("asked", ["open", "delete", "save"])
def test_a_name_is_never_a_path(client, asked, name):
    more = {"name": name, "stamp": "1", "after": []}
    assert "no work has that name" in client.ask(asked, more)["error"]


def repacked(data, edit):
    with zipfile.ZipFile(io.BytesIO(data)) as packed:
        members = {name: packed.read(name) for name in packed.namelist()}
    edit(saved := json.loads(members["work.json"]))
    return zipped(members | {"work.json": json.dumps(saved).encode()})


def opened(client, data):
    return client.ask("unpack", client.upload("a.zip", data)["done"])


@pytest.fixture(scope="module")
def whips_zip(client):
    return client.download("archive", settings=WHIP)[1]


def test_an_archive_shows_its_own_design_if_the_search_now_finds_another(client, whips_zip):
    assert opened(client, whips_zip)["done"]["work"]["mode"] == "search"
    other = repacked(whips_zip, lambda saved: saved["work"]["settings"].update(parts=1))
    work = opened(client, other)["done"]["work"]
    assert work["mode"] == "archive"
    stored = client.done("design", settings=WHIP)["elements"]
    assert client.done("design", **work)["elements"] == stored


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (lambda saved: saved.update(format_version=2), "a later matchsynth"),
        (lambda saved: saved.pop("work"), "it is damaged"),
        (lambda saved: saved["work"].update(locks=["1"]), "'locks' is not as"),
        (lambda saved: saved["work"].update(files={"a": "files/a"}), "files/a is missing"),
        (lambda saved: saved["work"].update(files={"a": "../../a"}), "cannot be a file's name"),
    ],
)
def test_a_zip_file_whose_work_cannot_be_read(client, whips_zip, edit, said):
    error = opened(client, repacked(whips_zip, edit))["error"]
    assert said in error
    assert "Zip its folder 'study' alone" in error


@pytest.mark.slow
def test_work_of_format_1_opens_whole(client):
    """It has a front, a build, and a network in hand on the fitted board with a part locked."""
    recorded = Path(__file__).parent / "format-1"
    shutil.copytree(recorded / "page", client.root.parent, dirs_exist_ok=True)
    (name,) = (path.stem for path in (recorded / "page/work").iterdir())
    stored = client.done("open", {"name": name})
    unpacked = opened(client, (recorded / "study.zip").read_bytes())["done"]["work"]
    figures = json.loads((recorded / "figures.json").read_text())
    for work in (stored["work"], unpacked):
        assert (work["mode"], work["locks"], len(work["builds"])) == ("hand", [1], 1)
        assert f"<b>{figures['vswr']:.3f}" in client.done("design", **work)["html"]["head"]
        assert client.done("front-view", **work)["html"].count("<tr data-row") == figures["points"]
        assert "Build 1" in client.done("design", **work | {"mode": "bench"})["html"]["learnt"]
    for step in stored["past"][2:]:
        assert "vswr" in client.done("design", **step)["html"]
