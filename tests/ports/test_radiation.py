"""Tables of efficiency, far fields and wire models, and the search for radiated power."""

import json

import numpy as np
import pytest
import skrf
from scipy.special import sici

import synth

HERTZ = np.linspace(700e6, 1000e6, 7)
SHARES = np.linspace(0.3, 0.9, 7)
LOAD = HERTZ, np.full(7, 25.0)
ACCEPTED = 8 / 9


def table(title, hertz, values, delimiter=","):
    return "\n".join(
        [title, *(f"{f:g}{delimiter}{x:.6f}" for f, x in zip(hertz, values, strict=True))]
    )


def powers(values):
    return dict(zip(map(str, HERTZ), np.broadcast_to(values, 7).tolist(), strict=True))


LAYOUTS = {
    "cst": table(
        "Frequency / GHz    Rad. Efficiency [1]/abs,dB\n-----",
        HERTZ / 1e9,
        10 * np.log10(SHARES),
        "    ",
    ),
    "hfss": table('"Freq [GHz]","RadiationEfficiency []"', HERTZ / 1e9, SHARES),
    "chamber": table("Frequency\tEfficiency", HERTZ, SHARES, "\t"),
    "spreadsheet": table(
        "Freq (MHz);Radiation efficiency (%)", HERTZ / 1e6, 100 * SHARES, ";"
    ).replace(".", ","),
    "in rows": "\n".join(
        ",".join([title, *map(str, values)])
        for title, values in (("Frequency (MHz)", HERTZ / 1e6), ("Efficiency (%)", 100 * SHARES))
    ),
    "pyaedt": json.dumps(
        {
            "element_pattern": {
                "p": {"accepted_power": powers(0.004), "radiated_power": powers(0.004 * SHARES)}
            }
        }
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_curve(layout, saved):
    result = synth.analyze(LOAD, "800-900MHz", radiation=saved(LAYOUTS[layout], "table.txt"))
    (design,) = result.designs
    assert design.worst_radiated_db == pytest.approx(10 * np.log10(0.5 * ACCEPTED), abs=1e-4)
    assert design.worst_efficiency_db == pytest.approx(10 * np.log10(ACCEPTED))
    assert not any("not counted" in note for note in result.notes)


@pytest.mark.parametrize("name", ["cst.txt", "chamber.txt", "percent.csv", "powers.json"])
def test_the_shared_layouts(name, shared):
    load, file = shared / "loads/lte_raw_keysight.s1p", shared / f"inputs/ports/radiation_{name}"
    (design,) = synth.analyze(load, ["800MHz", "1800MHz"], radiation=file).designs
    shares = [10 ** ((x.worst_radiated_db - x.worst_efficiency_db) / 10) for x in design.bands]
    assert shares == pytest.approx(np.interp([800, 1800], [700, 2000], [0.3, 0.85]), abs=2e-4)


def test_a_total_efficiency_has_the_bare_mismatch_taken_out(saved):
    file = saved(table("MHz,Total efficiency", HERTZ / 1e6, SHARES * ACCEPTED), "total.csv")
    design = synth.match(LOAD, "800MHz", total_efficiency=file, family="ladder", parts=2).designs[0]
    assert design.worst_radiated_db == pytest.approx(10 * np.log10(0.5), abs=1e-3)


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        (table("MHz,Total efficiency", HERTZ / 1e6, SHARES), "give it as --total-efficiency"),
        (table("MHz,Efficiency", HERTZ / 1e6, 100 * SHARES), "decibels, per cent or shares"),
        (table("MHz,Efficiency (dB)", HERTZ / 1e6, 5 * SHARES), "an efficiency is negative"),
        (table("MHz,Efficiency", HERTZ / 4e6, SHARES), "radiation across the band"),
        (table("MHz,Gain (dBi)", HERTZ / 1e6, SHARES), "no table of efficiency"),
    ],
)
def test_a_table_that_is_not_clear_is_refused(text, cure, saved):
    with pytest.raises(synth.InputError, match=cure):
        synth.analyze(LOAD, "800-900MHz", radiation=saved(text, "table.csv"))


def test_without_a_file_the_antennas_heat_is_said_to_be_left_out(command):
    assert synth.analyze(LOAD, "800MHz").designs[0].worst_radiated_db is None
    assert "Heat in the antenna is not counted" in command("build", "25-j40", "--band", "20m").out


def test_the_search_favours_the_edge_that_radiates_less(saved):
    load = HERTZ, 25 * (1 + 6j * (HERTZ / 850e6 - 850e6 / HERTZ))
    file, given = saved(LAYOUTS["hfss"], "table.csv"), {"family": "ladder", "parts": 2}
    blind = synth.match(load, "750-950MHz", **given).designs[0]
    (blind,) = synth.analyze(load, "750-950MHz", network=blind, radiation=file).designs
    knowing = synth.match(load, "750-950MHz", radiation=file, **given).designs[0]
    assert knowing.worst_radiated_db > blind.worst_radiated_db + 0.3


def test_a_wire_model_supplies_its_own():
    model = "dipole:length=5m,diameter=0.2mm,conductivity=1e6"
    (design,) = synth.analyze(model, "14MHz").designs
    share = 10 ** ((design.worst_radiated_db - design.worst_efficiency_db) / 10)
    assert share == pytest.approx(synth.pattern(model, "14MHz").efficiency, rel=1e-3)
    assert share < 0.5


def two_dipoles(folder, kind):
    """Half-wave dipoles a fifth of a wave apart, with 20 ohm of loss each: files, and Z without it.

    The impedances are Balanis's (8-71) and (4-93), and the fields his (4-84).
    """
    u = 2 * np.pi * np.array([0.2, np.hypot(0.2, 0.5) + 0.5, np.hypot(0.2, 0.5) - 0.5])
    sines, cosines = (each @ (2, -1, -1) for each in sici(u))
    mutual = 29.979 * (cosines - 1j * sines)
    z = np.array([[73.08 + 42.5j, mutual], [mutual, 73.08 + 42.5j]])
    network = skrf.Network(f=[1e9], f_unit="Hz", z=(z + 20 * np.eye(2))[None], z0=50)
    amperes = np.linalg.solve(z + 70 * np.eye(2), 20 * np.eye(2))  # for 1 W from 50 ohm
    theta, phi = np.meshgrid(np.arange(0, 181, 3.0), np.arange(0, 361, 5.0), indexing="ij")
    sine = np.maximum(np.sin(np.radians(theta)), 1e-9)
    pattern = 59.958j * np.cos(np.pi / 2 * np.cos(np.radians(theta))) / sine
    for port, (one, other) in enumerate(amperes.T, 1):
        field = pattern * (one + other * np.exp(0.4j * np.pi * sine * np.cos(np.radians(phi))))
        columns = np.array([phi, theta, field.real, field.imag, 0 * phi, 0 * phi])
        if kind == "ffd":
            head, rows = (
                "0 180 61\n0 360 73\nFrequencies 1\nFrequency 1e9",
                columns[2:].reshape(4, -1).T,
            )
        else:
            head = "// CST Farfield Source File\n3.0\nFarfield\n1\n0 0 0\n0 0 1\n1 0 0\n"
            head += "0.5\n0.7\n1\n1e9\n73 61"
            rows = columns.transpose(2, 1, 0).reshape(-1, 6)
        np.savetxt(folder / f"farfield [{port}].{kind}", rows, header=head, comments="")
    return network, z


@pytest.mark.parametrize("kind", ["ffs", "ffd"])
def test_far_fields_give_the_power_in_the_radiation_resistances(kind, tmp_path):
    network, z = two_dipoles(tmp_path, kind)
    (design,) = synth.analyze(
        network, "port 1: 1GHz", elements="port 2: shunt 3pF", radiation=f"{tmp_path}/*.{kind}"
    ).designs
    amperes = np.linalg.solve(z + np.diag([70, 20 + 1 / (2j * np.pi * 3e-3)]), [20, 0])
    watts = (amperes.conj() @ z.real @ amperes).real / 2
    assert design.worst_radiated_db == pytest.approx(10 * np.log10(watts), abs=0.01)


def test_the_correlation_is_that_of_the_far_fields(tmp_path):
    network, z = two_dipoles(tmp_path, "ffs")
    files = sorted(tmp_path.glob("*.ffs"))
    result = synth.analyze(network, "port 1,2: 1GHz", radiation=files, out=tmp_path / "run")
    amperes = np.linalg.inv(z + 70 * np.eye(2))
    overlaps = np.abs(amperes.conj().T @ z.real @ amperes)
    wanted = overlaps[0, 1] ** 2 / overlaps[0, 0] / overlaps[1, 1]
    assert result.designs[0].couplings[0].worst_correlation == pytest.approx(wanted, abs=1e-3)
    assert synth.verify_study(tmp_path / "run").verified
    with pytest.raises(synth.InputError, match="port 2 has no far field"):
        synth.analyze(network, "port 1,2: 1GHz", radiation=files[0])
