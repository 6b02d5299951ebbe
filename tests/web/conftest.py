import base64
import http.client
import json
import threading
import time
from contextlib import closing
from urllib.parse import urlencode

import pytest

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

    def ask(self, name, more=(), **screen):
        return self.lines(name, json.dumps({"screen": screen, **dict(more)}))[-1]

    def done(self, name, more=(), **screen):
        answer = self.ask(name, more, **screen)
        assert "done" in answer, answer
        return answer["done"]

    def download(self, name, more=(), **screen):
        found = self.done(name, more, **screen)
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


@pytest.fixture(scope="module")
def client():
    server = Server()
    (thread := threading.Thread(target=server.run)).start()
    yield Client(server)
    server.stop()
    thread.join()
    for each in threading.enumerate():
        if each.name == "warming":
            each.join()
    assert not server.jobs.uploads.root.exists()


@pytest.fixture
def sweep(tmp_path):
    """A whip of 20 ohm and Q 6 that resonates at 14.5 MHz, from 12 to 17 MHz."""
    hertz = [12e6 + 25e3 * k for k in range(201)]
    rows = (f"{f} 20 {120 * (f / 14.5e6 - 14.5e6 / f)}\n" for f in hertz)
    (path := tmp_path / "my whip.s1p").write_text("# Hz Z RI R 1\n" + "".join(rows))
    return path
