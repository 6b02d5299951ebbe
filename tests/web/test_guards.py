"""The page is for one user on their own computer."""

import io
import json
import os
import re
import signal
import socket
import subprocess
import sys
import zipfile
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

import synth
from synth.studies.plan import planned
from synth.textfile import confined_to
from synth.web import app, jobs, uploads, zips

WHIP = {"load": "20-j10", "bands": ["20m"], "parts": 2}
LONG = {"load": "example:dipole-80m", "bands": ["80m"]}


def zipped(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return data.getvalue()


def unpacked(client, data):
    return client.ask("unpack", {"key": client.upload("a.zip", data)["done"]["key"]})


def test_it_listens_on_loopback_alone(client):
    assert client.server._listener.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize(
    ("method", "path"),
    [
        ("GET", "/"),
        ("GET", "/?token="),
        ("GET", "/?token=wrong"),
        ("GET", "/?token=%C3%A9"),
        ("GET", "/wrong/static/main.js"),
        ("GET", "/wrong/static/main.js?token={}"),
        ("GET", "//static/main.js"),
        ("GET", "/?work=0123456789abcdef"),
        *(
            ("POST", f"/wrong/{name}")
            for name in ("design", "list", "open", "save", "delete", "file")
        ),
        ("POST", "/wrong/upload?name=a.s1p"),
    ],
)
def test_it_needs_its_token(client, method, path):
    response, text = client.request(method, path.format(client.server.token))
    assert response.status == 403
    assert "with its token" in text
    assert client.server.token not in text


@pytest.mark.parametrize(
    ("header", "value", "status"),
    [
        ("Host", "localhost:{}", 200),
        ("Origin", "http://127.0.0.1:{}", 200),
        ("Host", "rebound.test:{}", 403),
        ("Host", "127.0.0.1:1", 403),
        ("Host", "127.0.0.1", 403),
        ("Origin", "http://other.test", 403),
        ("Origin", "http://127.0.0.1:1", 403),
        ("Origin", "null", 403),
    ],
)
def test_it_refuses_another_host_or_origin(client, header, value, status):
    token, headers = client.server.token, {header: value.format(client.server.port)}
    assert client.request("GET", f"/?token={token}", **headers)[0].status == status
    assert client.request("POST", f"/{token}/upload?name=a", b"", **headers)[0].status == status


def test_the_page_may_load_nothing_from_elsewhere(client):
    response, text = client.request("GET", f"/?token={client.server.token}")
    assert "default-src 'none'; script-src 'self';" in response.headers["content-security-policy"]
    assert response.headers["referrer-policy"] == "no-referrer"
    assert not re.search(r'(src|href)="(?!/|data:|#)', text)


@pytest.mark.parametrize("name", ["..%2Fapp.py", "%2e%2e", "page.html", "absent.js"])
def test_only_its_own_scripts_are_served(client, name):
    assert client.request("GET", f"/{client.server.token}/static/{name}")[0].status == 404


@pytest.mark.parametrize(
    "name", ["out", "overwrite", "scheduler", "workers", "threads", "device", "progress"]
)
@pytest.mark.parametrize("request_name", ["design", "front", "archive"])
def test_no_setting_says_where_to_run_or_write(client, tmp_path, name, request_name):
    for place in ({"settings": WHIP | {name: str(tmp_path / "x")}}, {"front": {name: "1"}}):
        if request_name == "front" or "settings" in place:
            answer = client.ask(request_name, **{"settings": WHIP} | place)
            assert f"the page has no setting '{name}'" in answer["error"]
    assert not list(tmp_path.iterdir())


FILED = [name for name, each in planned("build").items() if each.holds not in (None, "stock")]


@pytest.mark.parametrize("name", FILED)
def test_no_setting_can_name_a_path(client, sweep, name):
    (path := sweep.with_name("other.s2p")).write_text("# Hz S RI\n1e6 0 0 1 0 1 0 0 0\n")
    for text in (str(path), os.path.relpath(path, client.root), "~/other.s2p"):
        answer = client.ask("design", settings=WHIP | {name: text})
        assert "has been dropped on the page" in answer["error"]
        assert answer["field"] == name


@pytest.mark.parametrize(
    "screen",
    [
        {"settings": WHIP | {"deembed": ["open:{}"]}},
        {"settings": WHIP | {"circuit": ["series L; {}.s2p"]}},
        {"settings": WHIP, "mode": "bench", "builds": [{"built": "series 1uH", "measured": "{}"}]},
        {"settings": WHIP, "mode": "bench", "builds": [{"built": "{}.json", "measured": "50"}]},
        {"settings": WHIP | {"load": "a"}, "files": {"a": "{}"}},
        {"settings": WHIP | {"load": "a"}, "files": {"a": "0123456789abcdef/../../..{}"}},
        {"mode": "archive", "archive": "{}"},
    ],
)
def test_nor_can_anything_else(client, sweep, screen):
    answer = client.ask("design", **json.loads(json.dumps(screen).replace("{}", sweep.as_posix())))
    assert re.search("dropped on the page|not uploaded|cannot be a file's name", answer["error"])


def test_the_readers_are_confined_too(sweep, tmp_path):
    """In case some notation can name a file without the settings knowing."""
    (inside := tmp_path / "inside").mkdir()
    (inside / "own.s1p").write_bytes(sweep.read_bytes())
    (inside / "link.s1p").symlink_to(sweep)
    with confined_to(inside):
        assert synth.load(inside / "own.s1p").frequency.size == 201
        for path in (sweep, inside / "link.s1p", Path(__file__).parents[2] / "docs/yagi.nec"):
            with pytest.raises(synth.InputError, match="was not uploaded"):
                synth.load(path)
    assert synth.load(sweep).frequency.size == 201


@pytest.mark.parametrize(
    "name", ["../x", "/x", "a/../../x", "C:x", "a\\..\\x", "", "nul.s1p", "a\0"]
)
def test_an_upload_stays_in_its_folder(client, name):
    before = set(client.root.rglob("*"))
    assert "cannot be a file's name" in client.upload(name, b"x")["error"]
    assert "no proper batch" in client.upload("x", b"x", batch="..")["error"]
    assert set(client.root.rglob("*")) == before


def test_an_upload_replaces_no_other(client):
    key = client.upload("x", b"1", batch="a" * 16)["done"]["key"]
    assert "cannot be kept" in client.upload("x", b"2", batch="a" * 16)["error"]
    assert (client.root / key).read_bytes() == b"1"


def test_uploads_have_limits(client, monkeypatch):
    monkeypatch.setattr(app, "LARGEST", 10_000)
    assert "over 0.01 MB" in client.upload("x", bytes(10_001))["error"]
    monkeypatch.setattr(uploads, "MOST_BYTES", client.server.jobs.uploads._bytes + 15_000)
    assert "done" in client.upload("x", bytes(10_000))
    assert "the page holds at most" in client.upload("y", bytes(10_000))["error"]
    monkeypatch.setattr(uploads, "MOST_FILES", 1)
    assert "the page holds at most" in client.upload("x", b"")["error"]


@pytest.mark.parametrize("name", ["../escaped", "a/../../escaped", "..\\escaped", "{}/escaped"])
def test_an_archive_cannot_write_outside_its_folder(client, tmp_path, name):
    answer = unpacked(client, zipped({"manifest.json": "{}", name.format(tmp_path): "x"}))
    assert "cannot be a file's name" in answer["error"]
    assert not [*client.root.rglob("escaped"), *tmp_path.iterdir()]


def test_a_link_in_an_archive_is_a_plain_file(client, sweep):
    link = zipfile.ZipInfo("linked.s1p")
    link.external_attr = 0o120777 << 16
    assert "damaged" in unpacked(client, zipped({"manifest.json": "{}", link: str(sweep)}))["error"]
    assert not list(client.root.rglob("linked.s1p"))
    members = {"work.json": '{"format_version": 1, "work": {}}', link: str(sweep)}
    assert "done" in unpacked(client, zipped(members))
    (found,) = client.root.rglob("linked.s1p")
    assert not found.is_symlink()


def test_an_archive_cannot_unpack_to_any_size(client, monkeypatch):
    monkeypatch.setattr(zips, "LARGEST", 100_000)
    answer = unpacked(client, zipped({"manifest.json": "{}", "large": bytes(100_001)}))
    assert "unpacks to over" in answer["error"]


@pytest.mark.parametrize(
    ("data", "said"),
    [(b"not a zip", "no readable zip"), (zipped({"a.s1p": ""}), "holds no archive")],
    ids=["text", "other"],
)
def test_a_zip_that_is_no_archive(client, data, said):
    assert said in unpacked(client, data)["error"]


def test_an_archives_study_cannot_name_a_file_outside(client, sweep):
    folder = Path(__file__).parents[1] / "archives/v1-match"
    members = {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*.*")}
    text = members["study.toml"].decode()
    members["study.toml"] = re.sub("(?m)^load = .*", f'load = "{sweep.as_posix()}"', text)
    assert "outside its archive" in unpacked(client, zipped(members))["error"]


@pytest.mark.parametrize(
    "more", [{"effort": 11}, {"builds": 10**6}, {"keep": "99"}, {"bands": ["20m"] * 51}]
)
def test_work_has_limits(client, more):
    answer = client.ask("design", settings=WHIP | more)
    assert answer["error"].startswith("the page takes")
    assert answer["field"] == next(iter(more))


def test_a_job_has_a_time_limit(client, monkeypatch):
    monkeypatch.setattr(jobs, "MOST_SECONDS", 0)
    assert "ask for less" in client.ask("design", settings=LONG)["error"]


def test_few_jobs_may_wait(client, monkeypatch):
    monkeypatch.setattr(jobs, "MOST_WAITING", -jobs.MOST_RUNNING)
    assert "too many requests" in client.ask("design", settings=WHIP)["error"]


@pytest.mark.parametrize(
    "body",
    [
        "",
        "[]",
        "{}",
        '{"work": {"settings": []}}',
        '{"work": {"search": "measure"}}',
        '{"work": {"parts": [{}]}}',
        '{"work": {"builds": [1]}}',
        '{"work": {"settings": {"power": NaN}}}',
        "[" * 100_000,
    ],
    ids=lambda body: body[:40],
)
def test_a_malformed_request_is_refused(client, body):
    response, text = client.request("POST", f"/{client.server.token}/design", body)
    assert response.status == 400
    assert "request is not" in json.loads(text)["error"]


def test_a_request_has_a_size_limit(client, monkeypatch):
    monkeypatch.setattr(app, "MOST_ASKED", 100)
    assert "is over" in client.ask("design", settings={"load": "5" * 100})["error"]


def test_a_dropped_connection_stops_its_search(client, monkeypatch):
    told, progress = [], jobs.Job.progress
    monkeypatch.setattr(
        jobs.Job, "progress", lambda *given: progress(*given) or told.append(given[1])
    )
    body = json.dumps({"work": {"settings": LONG, "front": {"trials": 1000}}})
    with closing(client.connect()) as connection:
        connection.request("POST", f"/{client.server.token}/front", body)
        with connection.getresponse() as response:
            while "front" not in json.loads(response.readline()):
                pass
    client.wait_until(lambda: not client.server.jobs.active)
    assert 0 <= max(told) < 0.5
    assert "html" in client.done("design", settings=WHIP)


def test_a_port_that_is_taken(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = command("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert run.status == 2
    assert "give another --port" in run.err


@contextmanager
def served(**more):
    """Yields the process of `matchsynth serve`, and its address."""
    # A shell starts a background job with Ctrl-C ignored, and its children inherit that.
    start = "import signal, synth.cli; signal.signal(signal.SIGINT, signal.default_int_handler)"
    words = [
        sys.executable,
        "-c",
        f"{start}; synth.cli.main()",
        "serve",
        "--port=0",
        "--no-browser",
    ]
    with subprocess.Popen(words, stdout=-1, stderr=-1, text=True, env=os.environ | more) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, -15)])
def test_the_command_prints_its_address_and_leaves_nothing(tmp_path, number, status):
    with served(TMPDIR=str(tmp_path)) as (process, address):
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{32}", address)
        with build_opener(ProxyHandler({})).open(address) as response:
            assert b"Match an antenna" in response.read()
        process.send_signal(number)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == status
    assert not list(tmp_path.iterdir())


def test_a_zip_file_that_is_refused_leaves_room_for_later_uploads(client, monkeypatch):
    members = {"manifest.json": "{}"} | {f"empty{k}": "" for k in range(21_000)}
    assert "holds over 5000 files" in unpacked(client, zipped(members))["error"]
    monkeypatch.setattr(uploads, "MOST_FILES", client.server.jobs.uploads._files + 20)
    some = dict(list(members.items())[:30])
    assert "the page holds at most" in unpacked(client, zipped(some))["error"]
    assert "done" in client.upload("x", b"1")


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_ctrl_c_in_a_front_prints_no_traceback():
    with served() as (process, address):
        work = {"settings": LONG, "front": {"trials": 1000}}
        url, body = address.replace("?token=", "") + "/front", json.dumps({"work": work}).encode()
        with build_opener(ProxyHandler({})).open(url, body) as response:
            next(line for line in response if b'"front"' in line)
            process.send_signal(signal.SIGINT)
            assert "has been stopped" in json.loads(response.readlines()[-1])["error"]
        said = process.communicate()[1]
        assert "Traceback" not in said
        assert "failed" not in said
    assert process.returncode == 130
