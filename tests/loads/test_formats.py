"""Files that state their own format, solvers' listings, and kinds that are refused by name."""

import io
import json
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest
from test_loads import FREQUENCY, OHMS, assert_is_the_load, touchstone
from test_tables import rows, workbook

import synth
from synth.loads.formats import workbook as workbooks


def siglent(form, pattern, measured="S11"):
    return (
        f"Machine Module SVA1015X\nTrace Name,Trace A\nMeas Type,{measured}\n"
        f"Start Frequency,+1.3E+07\nFormat,{form}\nIFBW,1e+04\n\nTrace Data\n"
        "Frequency,Formatted Data\n" + rows("{hz}," + pattern)
    )


def anritsu(parameters, graphs, titles, pattern):
    return (
        f"MS46122B\n!CHANNEL.1\n!RF.CORRECTION.ON\n!PARAMETER:   ,{parameters}\n"
        f"!GRAPH:       ,{graphs}\nPNT,{titles}\n" + rows("1," + pattern)
    )


def citi(*arrays, frequencies="SEG_LIST_BEGIN\nSEG 13000000 16000000 13\nSEG_LIST_END\n"):
    declared = "".join(f"DATA {title}\n" for title, _ in arrays)
    values = "".join(f"BEGIN\n{rows(pattern)}END\n" for _, pattern in arrays)
    return (
        f"CITIFILE A.01.01\n#NA VERSION\nNAME A\nVAR FREQ MAG 13\n{declared}{frequencies}{values}"
    )


def mdif(head, pattern):
    return f"BEGIN ACDATA\n{head}\n{rows(pattern)}END\n"


def nec(*feeds):
    """A listing that repeats its deck, and has a network's table before the source's."""
    titles = "   TAG   SEG.    VOLTAGE (VOLTS)\n   NO.   NO.    REAL\n"
    return "GW 1 9 0 0 -5 0 0 5 0.001\n   *  NUMERICAL ELECTROMAGNETICS CODE  *\n" + rows(
        "   FREQUENCY= {mhz:.4E} MHZ\n\n - - - STRUCTURE EXCITATION DATA AT NETWORK - - -\n"
        f"{titles}     2     7{' 1.00000E+00' * 9}\n\n - - - ANTENNA INPUT PARAMETERS - - -\n\n"
        + titles
        + "".join(f"  {at}{' 1.00000E+00' * 4}{ohms}{'-1.00000E-03' * 3}\n" for at, ohms in feeds)
        + "\n - - - CURRENTS AND LOCATION - - -\n     1     1  0.0000  0.0000"
    )


FEED = "{r:12.5E}{x:12.5E}"
LISTED = f"VAR_LIST_BEGIN\n{rows('{hz}')}VAR_LIST_END\n"
POLAR = (OHMS - 50) / (OHMS + 50)
FORMATS = {
    "siglent real": siglent("Smith,Real/Imag", "{re},{im}"),
    "siglent lin": siglent("Polar,Lin/Phase", "{mag},{deg}"),
    "siglent log": siglent("Smith,Log/Phase", "{db},{deg}"),
    "siglent ohms": siglent("Smith,R+jX", "{r},{x}"),
    "siglent siemens": siglent("Smith,G+jB", "{g}e-3,{b}e-3"),
    "siglent traces": siglent("Log Mag", "{db},0")
    + siglent("Log Mag", "{r},0", "S21")
    + siglent("Phase", "{deg},0"),
    "anritsu": anritsu(
        "S21 ,S11 ",
        "LOGMAG,LOGMAG.PHASE",
        "FREQ1.GHZ,LOGMAG1,FREQ2.GHZ,LOGMAG2,PHASE2.DEG",
        "{ghz},-3,{ghz},{db},{deg}",
    ),
    "anritsu traces": anritsu(
        "S11,S11", "REAL,IMAG", "FREQ1.MHZ,REAL1,FREQ2.MHZ,IMAG2", "{mhz},{re},{mhz},{im}"
    ),
    "citi": citi(("S[1,1] RI", "{re},{im}")),
    "citi list": citi(("S11 DBANGLE", "{db}, {deg}"), frequencies=LISTED),
    "citi reference": citi(("S[1,1] RI", "{re75},{im75}"), ("PortZ[1] MAGANGLE", "75,0")),
    "citi ohms": citi(("E[1] RI", "0,0"), ("Z[1,1] MAGANGLE", "{z},{theta}")),
    "mdif": mdif("# MHz S RI R 75\n% F n11x n11y", "{mhz} {re75} {im75}"),
    "mdif options": mdif("# AC ( GHz S DB R 50 FC 1 0 )\n%F n11x n11y", "{ghz} {db} {deg}"),
    "mdif general": mdif(
        "% freq(real) S[1,1](complex)\n% PortZ[1](complex)", "{hz} {re75} {im75}\n 75 0\n"
    ),
    "ads polar": "freq\tS(1,1)\n" + rows("{mhz} MHz\t{mag} / {deg}"),
    "ads dB": "freq,dipole..S(1,1)\n" + rows("{hz},{db} / {deg}"),
    "ads saved again": "S(1,1);FREQ\n" + rows("{mag} / {deg};{hz}"),
    "ads ohms": "freq\tZin1\n" + rows("{hz}\t{z} / {theta}"),
    "ads blocks": "freq\treal(Zin1)\n"
    + rows("{hz}\t{r}")
    + "\nfreq\timag(Zin1)\n"
    + rows("{hz}\t{x}"),
    "gam": "QuickSmith GAM\n 50 \n" + rows("{mhz}  {mag}  {deg}"),
    "gam in Hz": "QuickSmith GAMH\n50\n" + rows("{hz} {mag} {deg}"),
    "gam json": json.dumps(
        {
            "Z0": 50,
            "gamData": {
                "dataX": list(map(str, FREQUENCY / 1e6)),
                "dataM": abs(POLAR).tolist(),
                "dataQ": np.angle(POLAR, deg=True).tolist(),
            },
        }
    ),
    "nec-2": nec(("1     5", FEED)),
    "nec-5": nec(("1     5 2", FEED)),
    "mininec": rows(
        "FREQUENCY (MHZ): {mhz}\n*****    SOURCE DATA     *****\nPULSE  5      VOLTAGE = ( 1 , 0 J)"
        "\n    IMPEDANCE = ( {r} , {x} J)"
    ),
    "feko": rows(
        " Frequency in Hz:    FREQ =    {hz:.5E}\n Impedance in Ohm  1.0 2.0 2.2 63\n"
        "      DATA OF THE VOLTAGE SOURCE NO. 1\n Impedance in Ohm  {r} {x} {z} {theta}"
    ),
}


@pytest.mark.parametrize("kind", FORMATS)
def test_formats(saved, kind):
    assert_is_the_load(synth.load(saved(FORMATS[kind], "a.txt")))


@pytest.mark.parametrize("kind", FORMATS)
def test_damaged_bytes_give_finite_data_or_our_own_error(saved, kind):
    whole, rng, refused = FORMATS[kind].encode(), np.random.default_rng(2), 0
    for _ in range(25):
        data = bytearray(whole[: rng.integers(len(whole)) if rng.random() < 0.2 else None] or b" ")
        for place in rng.integers(len(data), size=rng.integers(1, 12)):
            data[place] = rng.choice(list(b' \n\t#!%[]()",;.-/e9x'))
        try:
            json.dumps(synth.load(saved(bytes(data), "a")).to_dict(), allow_nan=False)
        except synth.InputError:
            refused += 1
    assert refused


REFUSED = [
    (siglent("Smith,Real/Imag", "{re},{im}", "S21"), "S21.*transmission"),
    (siglent("Log Mag", "{db},0"), "Log Mag alone.*no phase"),
    (siglent("Novel", "{re},{im}"), "'Novel', is not known"),
    (siglent("Smith,R+jX", "{re},{im}"), "do not fit its Format"),
    (siglent("Smith,G+jB", "{re},{im}"), "do not fit its Format"),
    (siglent("Smith,Lin/Phase", "{re},{im}"), "--columns"),
    (anritsu("S21", "POLAR", "FREQ1.GHZ,REAL1,IMAG1", "{ghz},{re},{im}"), "transmission"),
    (anritsu("S11", "LOGMAG", "FREQ1.GHZ,LOGMAG1", "{ghz},{db}"), "no phase"),
    (anritsu("S11", "ADMITTANCE", "FREQ1.GHZ,REAL1,IMAG1", "{ghz},0.02,0.01"), "do not say"),
    (citi(("S[2,1] RI", "{re},{im}")), r"holds S\[2,1\], and no reflection"),
    (citi(("S[1,1] RI", "{re},{im}"), frequencies=""), "does not list its frequencies"),
    (FORMATS["citi"].removesuffix("END\n"), "cut short"),
    (FORMATS["mdif"].removesuffix("END\n"), "cut short"),
    (FORMATS["mdif"].replace("\n14.0 ", "\n"), "line 8 is short"),
    (FORMATS["mdif"].replace(" S ", " Z "), "S parameters"),
    ("freq\tS(1,1)\n" + rows("{hz}\t{mag} / {rad}"), "degrees or in radians"),
    ("QuickSmith GAM\n" + rows("{mhz} {mag} {deg}"), "line 2 is too long"),
    (FORMATS["nec-2"] + nec(("1     5", "{z:12.5E}{r:12.5E}")), "several runs"),
    (nec(), "no feed impedance"),
    (" DATA CARD No: 2 NT 9901 1 1 5 0 0 0 1 0 0\n" + FORMATS["nec-2"], "current source"),
    ("!S1P File: Measurement: S21:\n" + touchstone(), "S21, a transmission sweep"),
    ("! freq[Hz] re:Trc1_S12 im:Trc1_S12\n" + touchstone(), "S12, a transmission sweep"),
    ("# Hz S DB R 50\n" + rows("{hz} 0 0 -3 10 0 0 0 0"), "port 1.*not measured"),
    ("# Hz S DB R 50\n" + rows("{hz} -200 0 -3 10 -3 10 -9 0"), "port 1.*not measured"),
    ("# Hz S DB R 50\n" + rows("{hz} 0 0"), "not measured"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSED, ids=range(len(REFUSED)))
def test_what_gives_no_sure_impedance_is_refused(saved, text, cause):
    with pytest.raises(synth.InputError, match=f"a.txt.*{cause}"):
        synth.load(saved(text, "a.txt"))


def test_a_fixture_that_was_measured_one_way_in_db_is_refused(saved):
    path = saved("# Hz S DB R 50\n" + rows("{hz} -20 0 -1 10 0 0 0 0"), "a.s2p")
    with pytest.raises(synth.InputError, match="port 2 was not measured"):
        synth.load((FREQUENCY, OHMS), deembed=path)


def test_a_stated_format_outranks_the_columns_unless_it_fails(saved):
    load = synth.load(saved(FORMATS["siglent real"]), columns="Hz,S11-dB,S11-deg")
    assert_is_the_load(load)
    assert "states its format" in load.warnings[0]
    for form in ("Novel", "Smith,R+jX"):
        path = saved(siglent(form, "{re},{im}"))
        assert_is_the_load(synth.load(path, columns="Hz,S11-re,S11-im"))
    with pytest.raises(synth.InputError, match="transmission"):
        synth.load(saved(REFUSED[0][0]), columns="Hz,S11-re,S11-im")


def test_an_analyser_that_says_it_is_not_calibrated(saved):
    text = FORMATS["anritsu"].replace("CORRECTION.ON", "CORRECTION.OFF")
    assert "calibration off" in synth.load(saved(text)).warnings[0]


@pytest.mark.parametrize(
    ("kind", "keyword", "is_heeded"),
    [
        ("citi", "reference", True),
        ("citi", "port", True),
        ("citi ohms", "reference", False),
        ("mdif", "port", True),
        ("nec-2", "port", True),
        ("nec-2", "reference", False),
        ("gam", "port", False),
        ("siglent real", "reference", True),
        ("siglent ohms", "reference", False),
    ],
)
def test_a_setting_that_a_reader_does_not_heed_gets_a_warning(saved, kind, keyword, is_heeded):
    load = synth.load(saved(FORMATS[kind]), **{keyword: 1 if keyword == "port" else 50})
    assert any(f"--{keyword}" in text for text in load.warnings) != is_heeded


def test_one_sweep_of_several_is_picked_by_number(saved):
    other = mdif("# MHz S RI R 50\n% F n11x n11y", "{mhz} 0.5 0.1")
    both = citi(("S[1,1] RI", "{re},{im}"))
    head, _, values = both.rpartition("BEGIN\n")
    both = head.replace("VAR FREQ", "VAR h MAG 2\nVAR FREQ").replace(
        "SEG_LIST_BEGIN", "VAR_LIST_BEGIN\n1\n2\nVAR_LIST_END\nSEG_LIST_BEGIN"
    )
    both += "BEGIN\n" + rows("0.5,0.1") + values
    for text in (f"VAR h = 1\n{other}VAR h = 2\n{FORMATS['mdif']}", both):
        with pytest.raises(synth.InputError, match=r"1 \(h=1\), 2 \(h=2\).*--sheet"):
            synth.load(saved(text))
        load = synth.load(saved(text), sheet=2)
        assert_is_the_load(load)
        assert not load.warnings


def test_the_other_ports_of_a_z_matrix_are_ended_in_their_references(saved):
    # Z11 - Z12 Z21 / (Z22 + 50) is 45 - 400/40.
    entries = ("Z[1,1] RI", "45,{x}"), ("Z[1,2] RI", "20,0"), ("Z[2,1] RI", "20,0")
    assert_is_the_load(synth.load(saved(citi(*entries, ("Z[2,2] RI", "-10,0")))))


def test_a_listing_with_two_sources(saved):
    path = saved(nec(("1     5", " 1.00000E+01 0.00000E+00"), ("2    14", FEED)))
    assert "tag 1, segment 5 is used" in synth.load(path).warnings[0]
    assert_is_the_load(synth.load(path, port=2))


@pytest.mark.skipif(not shutil.which("nec2c"), reason="needs nec2c")
def test_the_listing_of_nec2c_agrees_with_its_deck(saved, tmp_path):
    deck = "CM\nCE\nGW 1 21 0 0 -5 0 0 5 0.001\nGE 0\nEX 0 1 11 0 1 0\nFR 0 5 0 0 14 0.2\nXQ\nEN\n"
    subprocess.run(
        ["nec2c", "-i", saved(deck, "a.nec").name, "-o", "a.out"], cwd=tmp_path, check=True
    )
    listed = synth.load(tmp_path / "a.out")
    assert listed.frequency == pytest.approx(np.linspace(14e6, 14.8e6, 5))
    solved = synth.load(tmp_path / "a.nec").impedance(listed.frequency)
    assert listed.impedance(listed.frequency) == pytest.approx(solved, abs=5)


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("a.s1p", b"\x89PNG\r\n\x1a\n\0", "picture"),
        ("a.s1p", b"MATLAB 5.0 MAT-file\0", "MATLAB"),
        ("a.s1p", b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        ("a.s1p", b"\n<!DOCTYPE html>\n<html>", "web page"),
        ("a.dat", b"<Qucs Dataset 0.0.19>\n<indep frequency 1>\n1e6\n", "Qucs dataset"),
        ("a.xls", b"\xd0\xcf\x11\xe0\0", "Excel 97"),
        ("a.EZ", b"\1\0\2", "EZNEC model"),
        ("a.scn", b"09-08-05\n110\n20\n", "AIM scan"),
    ],
)
def test_a_known_kind_is_refused_by_its_name(saved, name, content, kind):
    with pytest.raises(synth.InputError, match=f"{name}.*{kind}.*not read; "):
        synth.load(saved(content, name))


def test_an_extension_does_not_keep_a_sweep_from_being_read(saved):
    assert_is_the_load(synth.load(saved(touchstone(), "a.trc")))


def test_stray_cells_far_down_many_sheets_are_not_walked_to(saved, monkeypatch):
    book, content = openpyxl.load_workbook(io.BytesIO(workbook("dry"))), io.BytesIO()
    book["dry"]["B9000"], book["dry"]["C9000"], book["dry"]["D9000"] = 1, 35, 17
    for k in range(5):
        book.create_sheet(f"empty {k}")["A1048576"] = "x"
    book.save(content)
    walked, whole = [], workbooks.rows_of
    monkeypatch.setattr(workbooks, "rows_of", lambda s: (walked.append(0) or r for r in whole(s)))
    assert synth.load(saved(content.getvalue(), "a.xlsx")).frequency[-1] == 17e6
    assert len(walked) < 100_000


@pytest.mark.parametrize("ending", ["", "\n\n", " ! a comment, so that each line is read alone"])
def test_plain_rows_read_at_once_keep_their_values_and_line_numbers(tmp_path, ending):
    path, head = tmp_path / "rows.s1p", "! 2 rows\n# MHz S RI R 50\n"
    path.write_text(f"{head}1 0.2 0\n2 0 1e-1{ending}")
    assert synth.load(path).impedance([1e6, 2e6]) == pytest.approx(
        [75, 50 * (1 + 0.1j) / (1 - 0.1j)]
    )
    path.write_text(f"{head}1 0.2 0\n2 nan 0{ending}")
    with pytest.raises(synth.InputError, match="line 4 is not numbers"):
        synth.load(path)
    path.write_text(f"{head}1 0.2\n2 0.1{ending}")
    with pytest.raises(synth.InputError, match="line 3 is short"):
        synth.load(path)
