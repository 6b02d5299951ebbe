import base64
import http.client
import json
import shutil
import threading
import time
from contextlib import closing, contextmanager
from urllib.parse import urlencode

import pytest
from playwright.sync_api import sync_playwright
from tabs import PATIENCE, Tab

from synth.web.server import Server


class Client:
    """Speaks to a server as the page does."""

    def __init__(self, server):
        self.server, self.root = server, server.jobs.uploads.root

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.server.port, timeout=300)

    def request(self, method, path, body=None, **headers):
        with closing(self.connect()) as connection:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return response, response.read().decode()

    def lines(self, name, body):
        text = self.request("POST", f"/{self.server.token}/{name}", body)[1]
        return list(map(json.loads, text.splitlines()))

    def ask(self, name, more=(), **work):
        return self.lines(name, json.dumps({"work": work, **dict(more)}))[-1]

    def done(self, name, more=(), **work):
        answer = self.ask(name, more, **work)
        assert "done" in answer, answer
        return answer["done"]

    def download(self, name, more=(), **work):
        found = self.done(name, more, **work)
        return found["name"], base64.b64decode(found["data"])

    def upload(self, name, data, **more):
        return self.lines(f"upload?{urlencode({'name': name, **more})}", data)[-1]

    def files(self, *paths):
        return {p.name: self.upload(p.name, p.read_bytes())["done"]["key"] for p in paths}

    def wait_until(self, holds):
        deadline = time.monotonic() + 120
        while not holds():
            assert time.monotonic() < deadline
            time.sleep(0.01)


@pytest.fixture(scope="module", autouse=True)
def data_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MATCHSYNTH_DATA", str(folder := tmp_path_factory.mktemp("data")))
        yield folder


@contextmanager
def serving():
    server = Server()
    (thread := threading.Thread(target=server.run)).start()
    try:
        yield Client(server)
    finally:
        server.stop()
        thread.join()
        for each in threading.enumerate():
            if each.name == "warming":
                each.join()


@pytest.fixture(scope="module")
def client(data_folder):
    with serving() as found:
        yield found


@pytest.fixture
def another_server():
    """It has the same data folder, as a restarted one would."""
    return serving


@pytest.fixture(scope="module")
def playwright():
    with sync_playwright() as found:
        yield found


@pytest.fixture(scope="module")
def browser(playwright):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    return playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def new_tab(browser, client, tmp_path, monkeypatch):
    """No tab may write to the console, or ask anything of another address."""
    monkeypatch.chdir(tmp_path)
    context, faults, requests = browser.new_context(), [], []
    context.set_default_timeout(PATIENCE)
    context.on("console", lambda message: faults.append(message.text))
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("request", lambda request: requests.append(request.url))
    servers = set()

    def opened(width=1366, server=client.server, more=""):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(server.address + more)
        servers.add(f"http://127.0.0.1:{server.port}/")
        return Tab(page).settled()

    yield opened
    context.close()
    assert faults == []
    assert all(url.startswith(tuple(servers)) for url in requests)


@pytest.fixture
def sweep(tmp_path):
    """A whip of 20 ohm and Q 6 that resonates at 14.5 MHz, from 12 to 17 MHz."""
    hertz = [12e6 + 25e3 * k for k in range(201)]
    rows = (f"{f} 20 {120 * (f / 14.5e6 - 14.5e6 / f)}\n" for f in hertz)
    (path := tmp_path / "my whip.s1p").write_text("# Hz Z RI R 1\n" + "".join(rows))
    return path


@pytest.fixture
def whip(new_tab, sweep):
    (tab := new_tab()).drop(sweep)
    tab.put("bands", "20m").idle()
    return tab
