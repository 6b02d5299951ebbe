"""`measure`, against a simulated instrument on a pseudo-terminal. No real port is touched."""

import errno
import os
import shlex
from types import SimpleNamespace

import numpy as np
import pytest
import serial
import skrf
from serial.tools import list_ports
from simulated_nanovna import NANOVNA, V2, Simulated, antenna, port, s11

import synth
from objectives import Band
from synth.loads.nanovna import shell
from synth.loads.nanovna.instrument import Segment
from synth.loads.nanovna.plan import plan_segments


@pytest.fixture(autouse=True)
def bench(monkeypatch, tmp_path):
    """The ports that are listed, and the instruments. Opening anything else fails the test."""
    state, real = SimpleNamespace(ports=[], instruments=[]), serial.Serial

    def guarded(device, *words, **keywords):
        ours = [each.device for each in state.instruments]
        assert device in ours or device.startswith(str(tmp_path))
        return real(device, *words, **keywords)

    monkeypatch.setattr(serial, "Serial", guarded)
    monkeypatch.setattr(list_ports, "comports", lambda: state.ports)
    monkeypatch.setattr(shell, "TIMEOUTS", shell.Timeouts(5, 5, 0.005))
    monkeypatch.chdir(tmp_path)
    yield state
    for each in state.instruments:
        each.is_on = False
        each.thread.join()
        os.close(each.slave)


@pytest.fixture
def plug(bench):
    if not hasattr(os, "openpty"):
        pytest.skip("there are no pseudo-terminals here")

    def plugged(identity=NANOVNA, product=None, **keywords):
        bench.instruments.append(instrument := Simulated(**keywords))
        bench.ports.append(port(instrument.device, identity, product))
        return instrument

    return plugged


def refused(message, bands="40m", **keywords):
    with pytest.raises(synth.InputError, match=message):
        synth.measure(bands, **{"out": "a.s1p", **keywords})
    assert os.listdir() == []  # noqa: PTH208


@pytest.mark.parametrize("style", ["mask", "silent", "usage"])
def test_each_firmware_gives_the_antenna_and_is_left_as_it_was(style, plug):
    instrument = plug(scan=style)
    found = synth.measure("40m", out="a.s1p", points=450)
    assert found.warnings == ()
    assert (instrument.is_paused, instrument.shown) == (False, [50_000, 900_000_000, 401])
    network = skrf.Network()
    network.read_touchstone("a.s1p")
    assert network.s[:, 0, 0] == pytest.approx(s11(network.f), abs=1e-8)
    for load in (found, synth.load("a.s1p")):
        hertz = load.frequency
        assert (hertz.size, hertz[0], hertz[-1]) == (450, 6.285e6, 8.015e6)
        assert np.sum((hertz >= 7e6) & (hertz <= 7.3e6)) >= 225
        assert load.impedance(hertz) == pytest.approx(antenna(hertz), abs=1e-5)


def test_a_shell_that_does_not_echo(plug, monkeypatch):
    monkeypatch.setattr(shell, "TIMEOUTS", shell.Timeouts(5, 5, 0.05))
    plug(echoes=False)
    assert synth.measure("40m", margin=0, points=11).impedance(7.1e6) == pytest.approx(25, abs=1e-3)


def test_the_command_sums_up_and_its_next_step_reads_the_file(plug, command):
    plug()
    run = command("measure", "--band", "40m", "--band", "14.1MHz", "--out", "my antenna.s1p")
    assert (run.status, run.err) == (0, "")
    assert "In 7-7.3 MHz: best 2.00 at 7.099 MHz, worst 2.28 at 7.3 MHz" in run.out
    words = shlex.split(run.out.split("Next: matchsynth build")[1])
    assert words == ["my antenna.s1p", "--band", "7-7.3MHz", "--band", "14.1MHz"]
    assert command("load", *words).status == 0


def test_json_and_a_sweep_that_is_not_saved(plug, command):
    plug()
    found = command("measure", "--band", "7.1MHz", "--json").json
    assert (found["file"], found["instrument"]) == (None, "NanoVNA-H 4 1.2.40")
    assert found["bands"][0]["worst_vswr"] == pytest.approx(2)
    assert len(found["resistance"]) == 201
    assert len(command("measure", "--band", "40m").out.splitlines()) > 201


def test_the_result_is_a_load_for_other_commands(plug):
    plug()
    result = synth.design("l-section", synth.measure("7.1MHz"), center="7.1MHz")
    assert result.bare.worst_vswr == pytest.approx(2)


def test_sweeps_are_averaged_and_their_drift_is_told(plug):
    def offset(instrument, lines):
        return [f"{line.split()[0]} {0.2 + 0.2 * (instrument.scans % 2)} 0" for line in lines]

    plug(spoil=offset)
    found = synth.measure("40m", average=2)
    assert found.impedance(7.1e6) == pytest.approx(50 * 1.3 / 0.7)
    assert "differ from their average by up to 0.1 " in found.warnings[0]


def test_the_usual_margin_stays_within_the_instruments_sweep(plug):
    plug(shown=(6_900_000, 7_300_000, 51))
    found = synth.measure("40m")
    assert (found.frequency[0], found.frequency[-1], found.warnings) == (6.9e6, 7.3e6, ())


@pytest.mark.parametrize("points", [2, 3, 101, 102, 203, 1000])
@pytest.mark.parametrize("edges", [(7e6, 7.3e6), (868e6, 868e6), (6e4, 3e7), (2.4e9, 2.7e9)])
def test_a_plan_has_its_points_and_covers_its_band(edges, points):
    segments = plan_segments([Band(*edges)], points, None, None)
    assert all(2 <= each.points <= 101 and each.start < each.stop for each in segments)
    assert sum(each.points - 1 for each in segments) == points - 1
    assert 50_000 <= segments[0].start <= edges[0] <= edges[1] <= segments[-1].stop <= 2.7e9


def test_bands_that_overlap_are_swept_once():
    bands = [Band(7e6, 7.2e6), Band(7.1e6, 7.3e6), Band(7e6, 7.2e6)]
    segments = plan_segments(bands, 201, None, Segment(50_000, 900_000_000, 101))
    assert [each.start for each in segments[1:]] == [each.stop for each in segments[:-1]]


@pytest.mark.parametrize(
    ("instrument", "warning"),
    [
        ({"edelay": ["250.000000"]}, "electrical delay is 250 ps"),
        ({"shown": (14_000_000, 15_000_000, 101)}, "outside its calibration"),
        ({"sweep": ["sweep?"]}, "does not tell its range"),
        ({"cal": ["Es Er cal'ed"]}, "lacks the load"),
        ({"cal": ["cal?"]}, "whether it is calibrated"),
        ({"spoil": lambda _, lines: [f"{x.split()[0]} 1.2 0" for x in lines]}, "exceeds 1"),
        ({"spoil": lambda _, lines: [f"{x.split()[0]} 1 0" for x in lines]}, "port CH0"),
        ({"spoil": lambda it, lines: lines[it.scans == 2 :]}, "was measured again"),
    ],
)
def test_doubts_are_printed_and_saved(instrument, warning, plug, command, tmp_path):
    plug(**instrument)
    run = command("measure", "--band", "40m", "--out", "a.s1p", "--json")
    assert warning in run.err
    assert warning in run.json["warnings"][0]
    assert warning in (tmp_path / "a.s1p").read_text()


@pytest.mark.parametrize(
    ("instrument", "message"),
    [
        ({"cal": [""]}, "not calibrated"),
        ({"cal": ["load open short "]}, "not calibrated"),
        ({"cal": ["load Es Er "]}, "switched off"),
        ({"cal": ["load open Er cal'ed "]}, "lacks the open or short"),
        ({"cal": ["lo\xff\x00"]}, "garbled"),
        ({"edelay": ["1.\xfe0"]}, "garbled"),
        ({"spoil": lambda _, lines: ["scan?"]}, "cannot scan"),
        ({"spoil": lambda _, lines: ["frequency range is invalid"]}, "refused"),
        ({"spoil": lambda _, lines: lines[1:]}, "garbled: it has 50 lines, not 51"),
        ({"spoil": lambda _, lines: [*lines[1:], "\x1b\xff"]}, r"garbled: a line reads '\\x1b"),
        ({"spoil": lambda _, lines: [*lines[:-1], "7000000 nan 0"]}, "garbled"),
        ({"spoil": lambda _, lines: [*lines[:-1], "700000 0.1 0"]}, "not those asked for"),
        ({"spoil": lambda _, lines: [x.replace(".", "") for x in lines]}, "a reflection of"),
        ({"spoil": lambda _, lines: [f"{x.split()[0]} 0 0" for x in lines]}, "is zero"),
        ({"scan": "silent", "frequencies": list(range(101))}, "not those asked for"),
    ],
)
def test_a_bad_sweep_leaves_no_file_and_the_instrument_running(instrument, message, plug):
    instrument = plug(**instrument)
    refused(message)
    assert (instrument.is_paused, instrument.shown[2]) == (False, 401)


def test_a_pulled_cable(plug):
    def pull(instrument, lines):
        instrument.is_on = instrument.scans < 2
        return lines if instrument.is_on else None

    plug(spoil=pull)
    refused("connection to .* was lost; check the USB cable")


def test_a_scan_that_never_ends(plug, monkeypatch):
    monkeypatch.setattr(shell, "TIMEOUTS", shell.Timeouts(5, 0.3, 0.005))
    instrument = plug(spoil=lambda *_: None)
    refused("did not finish its reply to 'scan")
    assert not instrument.is_paused


def test_ctrl_c_restores_the_instrument(plug, tmp_path):
    def interrupt(share, label):
        if share:
            raise KeyboardInterrupt

    instrument = plug()
    with pytest.raises(KeyboardInterrupt):
        synth.measure("40m", out="a.s1p", progress=interrupt)
    assert (instrument.is_paused, instrument.shown[2], list(tmp_path.iterdir())) == (False, 401, [])


def test_a_cable_pulled_after_the_sweep_does_not_lose_it(plug):
    def pull(share, label):
        if share == 1:
            instrument.is_on = False
            instrument.thread.join()

    instrument = plug()
    assert "left paused" in synth.measure("40m", out="a.s1p", progress=pull).warnings[0]
    assert synth.load("a.s1p").frequency.size == 201


def test_a_file_is_replaced_only_on_request(plug, saved):
    instrument, path = plug(), saved("mine", "a.s1p")
    with pytest.raises(synth.InputError, match="--overwrite"):
        synth.measure("40m", out=path)
    assert (instrument.heard, path.read_text()) == ([], "mine")
    synth.measure("40m", out=path, overwrite=True)
    assert synth.load(path).frequency.size == 201


def test_a_sweep_whose_name_is_taken_meanwhile_is_saved_beside_it(plug, saved, tmp_path):
    plug()
    with pytest.raises(synth.InputError, match="is saved as") as error:
        synth.measure("40m", out="a.s1p", progress=lambda *_: saved("mine", "a.s1p"))
    (spare,) = tmp_path.glob("a-*.s1p")
    assert spare.name in str(error.value)
    assert (synth.load(spare).frequency.size, (tmp_path / "a.s1p").read_text()) == (201, "mine")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"out": "a.csv"}, r"end it in \.s1p"),
        ({"out": "none/a.s1p"}, "folder that exists"),
        ({"points": 1}, "--points"),
        ({"average": 0}, "--average"),
        ({"margin": "10"}, "--margin"),
        ({"bands": "5.8ghz-ism"}, "beyond the NanoVNA's range"),
    ],
)
def test_bad_settings(keywords, message, plug):
    instrument = plug()
    refused(message, **keywords)
    assert not instrument.scans


def test_only_the_nanovna_is_written_to(plug):
    others = [plug((0x2341, 0x0043)), plug(V2), plug(product="tinySA4")]
    instrument = plug()
    synth.measure("40m")
    assert (instrument.scans, [each.heard for each in others]) == (3, [[], [], []])


def test_several_candidates_need_a_choice(plug):
    first, second = plug(), plug()
    refused("several devices.*--device")
    assert second.heard == []
    synth.measure("40m", device=second.device)
    assert (first.heard, second.scans) == ([], 3)


def test_no_device_and_a_v2(bench, tmp_path):
    bench.ports.append(port("COM1", (0x2341, 0x0043), "Arduino"))
    refused(r"no NanoVNA was found.*COM1 \(Arduino\)")
    bench.ports.append(port("COM7", (None, None), hwid=r"PORTS\VID_04B4&PID_0008\DEMO"))
    refused("COM7 .* V2.*NanoVNA-Saver")
    refused("COM7 .* V2", device="COM7")


@pytest.mark.parametrize(
    ("replies", "message"),
    [
        ({"info": ["tinySA v0.3"]}, "is a tinySA"),
        ({"info": ["Board: Motor"], "help": ["Commands: help info cal"]}, "some other device"),
    ],
)
def test_another_gadget_is_only_asked_what_it_is(replies, message, plug):
    instrument = plug(**replies)
    refused(message)
    assert set(instrument.heard) <= {"", "info", "version", "help"}


def test_a_device_with_no_prompt(plug, monkeypatch):
    monkeypatch.setattr(shell, "TIMEOUTS", shell.Timeouts(0.1, 0.1, 0.005))
    instrument = plug()
    instrument.send = lambda text: None
    refused("does not answer with a NanoVNA's prompt")
    assert set(instrument.heard) <= {""}


def test_a_busy_port(plug):
    instrument = plug()
    with serial.Serial(instrument.device, exclusive=True):
        refused("is busy; close")
    assert instrument.heard == []


def test_a_name_that_is_no_port(plug, tmp_path, saved):
    refused("no device at", device=tmp_path / "absent")
    with pytest.raises(synth.InputError, match="as a serial port"):
        synth.measure("40m", device=(path := saved("mine")))
    assert path.read_text() == "mine"


@pytest.mark.parametrize(
    ("cause", "message"),
    [
        ((errno.EACCES, "could not open port"), "dialout"),
        (("could not open port 'COM3': PermissionError(13, 'Access is denied.')",), "is busy"),
        (("could not open port 'COM3': FileNotFoundError(2, 'Not found.')",), "no device at"),
    ],
)
def test_each_systems_refusal_has_its_cure(cause, message, monkeypatch):
    def refuse(*words, **keywords):
        raise serial.SerialException(*cause)

    monkeypatch.setattr(serial, "Serial", refuse)
    refused(message, device="COM3")
