"""A NanoVNA on a pseudo-terminal."""

import os
import select
import threading
from types import SimpleNamespace

import numpy as np

NANOVNA, V2 = (0x0483, 0x5740), (0x04B4, 0x0008)


def antenna(hertz):
    """A series resonance at 7.1 MHz, where the VSWR is 2."""
    return 25 + 300j * (hertz / 7.1e6 - 7.1e6 / hertz)


def s11(hertz):
    return (antenna(hertz) - 50) / (antenna(hertz) + 50)


class Simulated:
    """`scan` prints its results (`mask`), ignores a mask (`silent`) or refuses one (`usage`).

    `spoil` changes a scan's lines; if it gives None, no reply comes.
    """

    def __init__(
        self, scan="mask", echoes=True, spoil=None, shown=(50_000, 900_000_000, 401), **own
    ):
        self.style, self.echoes, self.spoil, self.shown = scan, echoes, spoil, list(shown)
        self.replies = {
            "info": ["Board: NanoVNA-H 4", "@DiSlord"],
            "version": ["1.2.40"],
            "cal": ["load isoln Es Er Et cal'ed "],
            "edelay": ["0.000000000"],
            "": [],
            **own,
        }
        self.heard, self.scans, self.is_paused, self.is_on = [], 0, False, True
        self.master, self.slave = os.openpty()
        self.device = os.ttyname(self.slave)
        self.thread = threading.Thread(target=self.serve, daemon=True)
        self.thread.start()

    def serve(self):
        typed = b""
        while self.is_on:
            if select.select([self.master], [], [], 0.005)[0]:
                *lines, typed = (typed + os.read(self.master, 999)).split(b"\r")
                for line in map(bytes.decode, lines):
                    self.heard.append(line)
                    self.send("\r\nNanoVNA Shell\r\nch> " * (self.echoes and not self.heard[1:]))
                    self.send(f"{line}\r\n" * self.echoes)
                    if (reply := self.answer(*line.split() or [""])) is not None:
                        self.send("".join(f"{each}\r\n" for each in reply) + "ch> ")
        os.close(self.master)

    def send(self, text):
        data = text.encode("latin-1")
        while data:
            data = data[os.write(self.master, data) :]

    def answer(self, name, *words):
        if name in self.replies:
            return self.replies[name]
        if name in ("pause", "resume"):
            self.is_paused = name == "pause"
            return []
        if name == "sweep":
            self.shown = list(map(int, words)) or self.shown
            return [] if words else ["{} {} {}".format(*self.shown)]
        if name == "scan":
            return self.scan(*map(int, words))
        if name == "frequencies":
            return [f"{hertz:.0f}" for hertz in self.hertz]
        if name == "data":
            return [*self.rows, *["0.5 0.5"] * 101][:101]
        return [f"{name}?"]

    def scan(self, start, stop, points, mask=None):
        if mask and self.style == "usage":
            return ["usage: sweep {start(Hz)} {stop(Hz)} [points]"]
        if not 2 <= points <= 101:
            return ["sweep points exceeds range 101"]
        self.scans += 1
        self.hertz = np.linspace(start, stop, points).round()
        self.rows = [f"{s.real:.9f} {s.imag:.9f} " for s in s11(self.hertz)]
        if self.style != "mask":
            return []
        self.shown[2] = points
        lines = [f"{hertz:.0f} {row}" for hertz, row in zip(self.hertz, self.rows, strict=True)]
        return self.spoil(self, lines) if self.spoil else lines


def port(device, identity=NANOVNA, product=None, hwid=""):
    vid, pid = identity
    return SimpleNamespace(device=device, vid=vid, pid=pid, product=product, hwid=hwid)
