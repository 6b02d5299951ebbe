"""A value for each setting of `match`, and how to tell from a result that it had its effect.

A new setting needs a line in `EXAMPLES` or in `NEUTRAL`, or `test_pairs` fails.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from oracles import C, part_ohms

import objectives
import synth

BAND = 28e6, 28.6e6
HERTZ = np.linspace(20e6, 60e6, 401)
ELEMENT = {"element_diameter": "12mm", "rod_diameter": "8mm", "spacing": "80mm"}
GAMMA = {"family": "gamma", "model": "balanis", **ELEMENT}
HAIRPIN = {"family": "hairpin"}
STOP = {"stop_bands": "56-57MHz", "rejection": 10}
RODS = "gamma", "omega", "tee"
BOARD = 'pads = "pi"\ndelay = "2ns"\nvia_inductance = "5nH"\n'
CIRCUIT = "shunt L; series C; series 0.5ohm"
DECK = "SY half=2.5\nGW 1 7 0 -half 0 0 half 0 0.006\nGE\nEX 0 1 4\n"
_ON_A_DECK = {"load": "yagi.nec", "family": "ladder", "parts": 1}
CO_DESIGN = "dipole:length=4.7m:5m,diameter=12mm,method=formula"


def antenna(hertz):
    """A short driven element: about 25 - j25 ohm in the band."""
    return 25 * (1 + 8j * (hertz / 30.1e6 - 30.1e6 / hertz))


def through(ohms, hertz, metres, decibels=0.0):
    """The input of a 50 ohm line in air, and the share of its power that comes out."""
    before = (ohms - 50) / (ohms + 50)
    loss = 10 ** (-decibels / 10)
    after = before * loss * np.exp(-4j * np.pi * hertz * metres / C)
    return 50 * (1 + after) / (1 - after), loss * (1 - abs(before) ** 2) / (1 - abs(after) ** 2)


def write_sweep(folder, given):
    """A file that reads as the antenna only if each of the given settings is heeded."""
    ohms = through(antenna(HERTZ), HERTZ, 0.6)[0] if "deembed" in given else antenna(HERTZ)
    reference = given.get("reference", 50)
    right, wrong = (ohms - reference) / (ohms + reference), np.full(HERTZ.size, 0.5 + 0.1j)
    ports = (wrong, right) if "port" in given else (right, wrong)
    rows = np.column_stack((HERTZ / 1e6, np.column_stack(ports).view(float))).tolist()
    titles = ["Freq (MHz)", "S11 re", "S11 im", "S22 re", "S22 im"]
    rows = [titles] * ("columns" not in given) + rows
    if "sheet" not in given:
        (folder / "sweep.csv").write_text("".join(",".join(map(str, r)) + "\n" for r in rows))
        return folder / "sweep.csv"
    book = openpyxl.Workbook()
    for row in rows[:3]:
        book.active.append(row)
    sheet = book.create_sheet("bench")
    for row in rows:
        sheet.append(row)
    book.save(folder / "sweep.xlsx")
    return folder / "sweep.xlsx"


def write_library(folder):
    folder.mkdir()
    hertz = np.geomspace(1e6, 2e8, 30)
    for name, value in {"L": 15e-8, "L2": 27e-8, "C": 1e-10, "C2": 22e-11}.items():
        ohms = part_ohms(name[0] == "L", value, {"q": 90}, hertz)
        s = np.column_stack([each / (ohms + 100) for each in (ohms, 100, 100, ohms)])
        np.savetxt(
            folder / f"{name}.s2p", np.column_stack((hertz, s.view(float))), header="Hz S RI R 50"
        )


@dataclass
class Seen:
    """`searches` are those that ran, and their limits. `told` is what `progress` was given."""

    given: dict
    result: synth.Result
    searches: list
    told: list

    @property
    def designs(self):
        return self.result.designs

    def elements(self, *kinds, family=None):
        own = [d for d in self.designs if family is None or d.family in family]
        return [each.to_dict() for d in own for each in d.elements if each.kind in kinds]

    def values(self, name, *kinds, family=None):
        return [each[name] for each in self.elements(*kinds, family=family) if each.get(name)]

    def flaws(self, kind):
        traps = [each.get(f"{kind}_parasitics", {}) for each in self.elements("trap")]
        return traps + [each.get("parasitics", {}) for each in self.elements(kind)]

    @property
    def farads(self):
        names = "capacitance", "series_capacitance", "shunt_capacitance"
        return [x for name in names for x in self.values(name, "capacitor", "trap", *RODS)]

    @property
    def lines(self):
        return self.elements("line", "stub")

    def noted(self, text):
        return any(text in note for note in self.result.notes)

    def searched(self, name, value):
        return any(getattr(each, name, None) == value for each in self.searches)

    def lost_with(self, family):
        """Whether a family was searched, and has no design to show a setting's effect."""
        return self.noted(f"No {family} network")


def loads_of(seen, design, hertz, state):
    """The ohms at the network's terminals, and the share of their power that the antenna takes."""
    given = seen.given
    load = given["states"] if state else design.antenna or given["load"]
    if isinstance(load, str):
        if load.startswith("yagi.nec"):  # the deck is written again with its value, and not set
            half = (design.antenna or given["symbol"]).partition("=")[2]
            Path(load := "plain.nec").write_text(DECK.replace("2.5", half))
        ohms = synth.load(load).impedance(hertz)
        ohms = through(ohms, hertz, -0.6)[0] if "deembed" in given else ohms
    else:
        ohms = antenna(hertz)
    return through(ohms, hertz, 3, 0.5) if "feedline" in given else (ohms, 1.0)


def source_of(given):
    if "present" in given:
        return complex(given["present"]).conjugate()
    return complex(given.get("source", given.get("z0", 50)))


def bare_is_right(seen):
    """By a calculation that knows the true antenna. Beside a rod, one impedance is let drift."""
    bare, source = seen.result.bare, source_of(seen.given)
    response = bare.response
    if seen.noted("is assumed to change across the band"):
        return True
    for index, band in enumerate(response.bands):
        own = response.in_band(index)
        ohms = loads_of(seen, bare, own.frequency, band.state)[0]
        if not np.allclose(own.reflection, (ohms - np.conj(source)) / (ohms + source), atol=2e-4):
            return False
    return True


def within(values, low, high):
    return all(low * (1 - 1e-6) <= value <= high * (1 + 1e-6) for value in values)


def all_have(items, name, value):
    wanted = value if isinstance(value, str | bool) else pytest.approx(value, rel=1e-3, abs=0)
    return all(each.get(name) == wanted for each in items)


def parts_have(kind, name, value):
    def check(seen):
        listed = seen.flaws(kind) or seen.noted("Ladders use")
        return listed and all_have(seen.flaws(kind), name, value)

    return check


def rods_have(name, value):
    return lambda seen: seen.elements(*RODS) and all_have(seen.elements(*RODS), name, value)


def tubing_is(name, key, value):
    def check(seen):
        bent = [d.dimensions for d in seen.designs if d.family == "hairpin"]
        return all_have(bent, key, value) and (bent or rods_have(name, value)(seen))

    return check


def feed_is(name, value):
    def check(seen):
        stubs = [d.elements[0] for d in seen.designs if d.family == "hairpin" and d.parts]
        return all(getattr(each.feed_gap, name) == pytest.approx(value) for each in stubs)

    return check


def element_has(name, value):
    """A hairpin's gap has the element's diameter, and its length serves only the advice."""

    def check(seen):
        if not seen.given.keys() & {"feed_gap", "lead_length"}:
            return rods_have(name, value)(seen)
        if name == "element_length":
            return any("the driven element" in each for each in seen.result.warnings)
        return feed_is(name, value)(seen)

    return check


def stubs_have(check):
    return lambda seen: seen.noted("Stubs are") and all(map(check, stub_rows(seen)))


def stub_rows(seen):
    """Each stub, with the length of line before it and whether it is the first."""
    for design in seen.designs:
        before, count = 0.0, 0
        for each in design.elements if design.family == "stub" else ():
            before += each.length if each.kind == "line" else 0
            if each.kind == "stub":
                yield each.to_dict() | {"before": before, "first": not count}
                before, count = 0.0, count + 1


def rated(name, limit):
    def check(seen):
        def holds(design):
            # Any core's heat is limited, and an unun's voltage too.
            ununs = [each for each in design.cores if design.elements[each.element].kind == "unun"]
            cores = {"heat": design.cores, "peak_voltage": ununs}.get(name, ())
            parts = (*design.stresses, *cores)
            return all(getattr(each, name) <= limit * (1 + 1e-9) for each in parts)

        return all(design.within_ratings is holds(design) for design in seen.designs)

    return check


def scores_are(figure):
    """Where no goal or weight scales them, and no feed line parts them from the figures."""

    def check(seen):
        is_scaled = {"vswr", "weight", "feedline"} & seen.given.keys()
        return is_scaled or all(d.score == pytest.approx(figure(d), abs=1e-6) for d in seen.designs)

    return check


def family_is(name):
    return lambda seen: {design.family for design in seen.designs} == {name}


def is_the_circuit(design):
    kinds = [each.kind for each in design.elements if each.kind != "balun"]
    return kinds[:3] == ["inductor", "capacitor", "resistor"]


def is_tuned(family):
    return lambda d: d.family in (family, "tuner") and all(band.settings for band in d.bands)


def blocks_dc(design):
    return any(each.kind == "capacitor" and each.connection == "series" for each in design.elements)


def is_standard(value):
    mantissa = round(value / 10 ** np.floor(np.log10(value * 1.001)), 3)
    return mantissa in (1, 1.5, 2.2, 3.3, 4.7, 6.8)


def from_library(seen):
    """A tunable part is no vendor's file."""
    flaws = seen.flaws("inductor")
    flaws += seen.flaws("capacitor") * ("tunable" not in seen.given.get("circuit", ""))
    return seen.noted("as their files say") and all(each.get("part") for each in flaws)


def from_series(seen):
    henries = (
        seen.values("inductance", "inductor", "trap")
        * (not seen.noted("Squeeze"))
        * ("," not in seen.given.get("inductors", ""))
    )
    farads = seen.farads * ("," not in seen.given.get("capacitors", ""))
    farads *= "tunable" not in seen.given.get("circuit", "")
    return (henries or farads or seen.noted("from E6")) and all(map(is_standard, henries + farads))


def from_kit(seen):
    """A coil of a value that the user lists is theirs, and has no winding."""
    is_wound = seen.given["kit"] == "toroid" and "," not in seen.given.get("inductors", "")
    coils, flaws = seen.elements("inductor"), seen.flaws("inductor") + seen.flaws("capacitor")
    return (
        all(flaws) and all("winding" in each for each in coils * is_wound) and seen.noted("Builds")
    )


def on_pads(seen):
    def fits(design):
        parts = [each.connection for each in design.elements if each.kind != "balun"]
        return parts == [("shunt", "series", "shunt")[pad - 1] for pad in design.pads]

    return all(map(fits, seen.designs))


def on_board(seen):
    parts = seen.elements("inductor", "capacitor", "resistor")
    delays = [each["mount"]["board"]["delay"] for each in parts]
    return on_pads(seen) and parts and delays == pytest.approx([2e-9] * len(parts), abs=0)


def in_lines(check):
    """For a setting of all lines and stubs, which may lose to the bare load and so not show."""
    return lambda seen: (
        (seen.lines or seen.lost_with("stub") or seen.lost_with("transformer"))
        and all(map(check, seen.lines))
    )


def is_rejected_into_50(seen):
    """By the bare load, since that needs no network."""
    source, hertz = source_of(seen.given), np.linspace(56e6, 57e6, 50)
    ohms = 50 + 0 * hertz
    gain = 4 * source.real * np.real(ohms) / abs(ohms + source) ** 2
    return seen.result.bare.stop_bands[0].rejection_db == pytest.approx(
        -10 * np.log10(np.max(gain)), abs=1e-3
    )


@dataclass(frozen=True)
class Example:
    """`needs` are other settings that it takes to have an effect; a pair's own overrule them."""

    name: str
    value: object
    holds: Callable[[Seen], object]
    needs: dict = field(default_factory=dict)


def each_design(check):
    return lambda seen: all(map(check, seen.designs))


EXAMPLES = [
    Example("load", "25-j25", bare_is_right),
    Example("load", CO_DESIGN, each_design(lambda d: d.antenna), {"family": "ladder", "parts": 1}),
    Example(
        "bands",
        ["28-28.2MHz", "28.5-28.6MHz"],
        lambda s: len({b.center for b in s.result.bare.response.bands}) == 2,
    ),
    *(Example("family", name, family_is(name)) for name in ("ladder", "transformer", "stub")),
    *(Example("family", name, family_is(name), GAMMA) for name in RODS),
    Example("family", "hairpin", family_is("hairpin")),
    Example("family", "unun", family_is("unun"), {"load": "900-j60"}),
    Example("circuit", CIRCUIT, each_design(is_the_circuit)),
    Example("circuit", "shunt L; tunable series C 20pF:400pF", each_design(is_tuned("circuit"))),
    Example("tuner", "atu-100-mini", each_design(is_tuned("tuner"))),
    Example("require", "dc-block", each_design(blocks_dc)),
    Example("parts", 1, each_design(lambda d: d.parts <= 1)),
    Example("symbol", "half=2.3", bare_is_right, {"load": "yagi.nec"}),
    Example("symbol", "half=2.2:2.3", each_design(lambda d: d.antenna), _ON_A_DECK),
    Example("port", 2, bare_is_right),
    Example("columns", "MHz,S11-re,S11-im,S22-re,S22-im", bare_is_right),
    Example("reference", 75, bare_is_right),
    Example("sheet", "bench", bare_is_right),
    Example("deembed", "cable:length=0.6m,velocity_factor=1", bare_is_right),
    Example("feedline", "cable:length=3m,velocity_factor=1,loss=0.5dB", bare_is_right),
    Example("z0", 60, bare_is_right),
    Example("source", 45 + 8j, bare_is_right),
    Example("present", 45 - 8j, bare_is_right),
    Example("states", "28-j20", lambda s: bare_is_right(s) and s.designs[0].bands[-1].state),
    *(
        Example(
            "balun",
            style,
            each_design(lambda d: [e.kind for e in d.elements].count("balun") == 1 and d.balun),
        )
        for style in ("ferrite-1to1", "ferrite-4to1")
    ),
    Example("objective", "worst", scores_are(lambda d: d.worst_reflection)),
    Example(
        "objective",
        "efficiency",
        scores_are(lambda d: (1 - 10 ** (d.worst_efficiency_db / 10)) ** 0.5),
    ),
    Example("objective", "mean", scores_are(lambda d: objectives.mean_loss(d.response))),
    Example(
        "objective",
        "bandwidth",
        each_design(lambda d: d.score >= -1 and (d.score < 0) == d.bands[0].meets_goal),
        {"vswr": 1.3, "family": "ladder"},
    ),
    Example(
        "objective",
        "yield",
        each_design(lambda d: abs(min(d.score, 1) + d.tolerance.yield_share - 1) < 0.2),
        {"vswr": 1.4, "tolerance": "5%", "builds": 200, "family": "ladder"},
    ),
    Example(
        "vswr",
        1.6,
        each_design(lambda d: all(b.meets_goal == (b.worst_vswr <= 1.6001) for b in d.bands)),
    ),
    Example("weight", 2, each_design(lambda d: d.response.bands[0].weight == 2)),
    Example("limit", True, lambda s: s.result.limit is not None),
    Example("stop_bands", "56-57MHz", each_design(lambda d: d.stop_bands[0].low == 56e6), STOP),
    Example("rejection", 8, each_design(lambda d: d.stop_bands[0].goal_db == 8), STOP),
    Example("stop_load", 50, is_rejected_into_50, STOP),
    Example(
        "inductors",
        "200nH:250nH",
        lambda s: (
            (s.noted("Ladders use") or "circuit" in s.given)
            and within(s.values("inductance", "inductor", "trap"), 2e-7, 2.5e-7)
        ),
    ),
    Example(
        "inductors",
        "120nH,240nH,300nH",
        lambda s: (
            (s.noted("3 inductors") or "circuit" in s.given)
            and set(s.values("inductance", "inductor", "trap")) <= {12e-8, 24e-8, 3e-7}
        ),
    ),
    Example(
        "capacitors",
        "60pF:110pF",
        lambda s: (s.farads or s.noted("Ladders use")) and within(s.farads, 6e-11, 11e-11),
    ),
    Example(
        "capacitors",
        "56pF,82pF,390pF",
        lambda s: (
            (s.farads or s.noted("3 capacitors")) and set(s.farads) <= {56e-12, 82e-12, 39e-11}
        ),
    ),
    Example("series", "E6", from_series),
    Example("library", "parts", from_library),
    *(Example("kit", name, from_kit) for name in ("0603", "toroid")),
    Example("pads", "pi", on_pads),
    Example("board", "board.toml", on_board),
    Example("traps", False, lambda s: s.searched("traps", False) and not s.elements("trap")),
    Example("inductor_q", 60, parts_have("inductor", "q", 60)),
    Example("capacitor_q", 300, parts_have("capacitor", "q", 300)),
    Example("capacitor_esr", 0.2, parts_have("capacitor", "esr", 0.2)),
    Example("inductor_srf", "400MHz", parts_have("inductor", "self_resonance", 4e8)),
    Example("capacitor_srf", "500MHz", parts_have("capacitor", "self_resonance", 5e8)),
    Example(
        "tolerance",
        "4%",
        lambda s: s.noted("inductors within 4.0%") and all(d.tolerance for d in s.designs),
        {"builds": 200},
    ),
    Example(
        "trim",
        "capacitors",
        each_design(lambda d: all(e.trim for e in d.elements if e.kind == "capacitor")),
        {"tolerance": "5%", "builds": 200},
    ),
    Example("builds", 300, each_design(lambda d: d.tolerance.builds == 300), {"tolerance": "5%"}),
    Example(
        "power",
        40,
        lambda s: (
            all(each.power == 40 for d in s.designs for each in d.stresses)
            and (s.farads or s.noted("Ladders use"))
        ),
    ),
    Example("max_voltage", 90, rated("peak_voltage", 90)),
    Example("max_current", 2, rated("peak_current", 2)),
    Example("max_heat", 1, rated("heat", 1), {"inductor_q": 50}),
    Example(
        "line",
        "coax:RG-58,RG-59",
        in_lines(lambda each: each["z0"] in (50, 75) and each["velocity_factor"] == 0.66),
    ),
    Example(
        "line_loss",
        "0.1dB/m",
        in_lines(lambda each: each.get("attenuation", {}).get("flat") == 0.1),
    ),
    Example("line_z0", [75], in_lines(lambda each: each["z0"] == 75)),
    Example("velocity_factor", 0.8, in_lines(lambda each: each["velocity_factor"] == 0.8)),
    Example(
        "section_length",
        "1m:2m",
        lambda s: (
            s.noted("1000 to 2000 mm long")
            and all(
                within([d.elements[-1].length], 1, 2)
                for d in s.designs
                if d.family == "transformer" and d.parts
            )
        ),
    ),
    Example(
        "stub_length",
        "0.4m:1.5m",
        lambda s: (s.lines or s.lost_with("stub")) and within(s.values("length", "stub"), 0.4, 1.5),
    ),
    Example(
        "stub_offset",
        "0.3m",
        stubs_have(lambda row: not row["first"] or within([row["before"]], 0.3, 0.3)),
    ),
    Example(
        "stub_spacing",
        "1.1m",
        stubs_have(lambda row: row["first"] or within([row["before"]], 1.1, 1.1)),
    ),
    Example("stub_connection", "series", stubs_have(lambda row: row["connection"] == "series")),
    Example("stub_end", "open", stubs_have(lambda row: row["end"] == "open")),
    Example("element_diameter", "14mm", element_has("element_diameter", 0.014), GAMMA),
    Example("element_length", "4.9m", element_has("element_length", 4.9), GAMMA),
    Example("rod_diameter", "6mm", tubing_is("rod_diameter", "diameter", 0.006), GAMMA),
    Example("spacing", "60mm", tubing_is("spacing", "spacing", 0.06), GAMMA),
    Example("feed_gap", "30mm", feed_is("gap", 0.03), HAIRPIN),
    Example("lead_length", "40mm", feed_is("lead_length", 0.04), HAIRPIN),
    Example("rod_length", "0.4m", rods_have("rod_length", 0.4), GAMMA),
    Example("model", "arrl", rods_have("model", "arrl"), GAMMA),
    Example("monopole", True, rods_have("monopole", True), GAMMA),
    # Each proposal for the values that bands share is searched for its best design alone.
    Example(
        "keep",
        2,
        lambda s: s.searched("keep", 2) or ("circuit" in s.given and len(s.designs) == 2),
    ),
    Example("effort", 2, lambda s: s.searched("effort", 2)),
    Example("seed", 7, lambda s: s.searched("seed", 7) or "tolerance" in s.given),
    Example("threads", 1, lambda s: all(getattr(each, "threads", 1) == 1 for each in s.searches)),
    Example("progress", None, lambda s: s.told[-1] == 1),
    Example("out", "archive", lambda s: synth.verify_study(s.given["out"]).verified),
    Example("overwrite", True, lambda s: "out" in s.given),
]


def has_a_second_port(seen):
    return all([port.port for port in design.ports] == [1, 2] for design in seen.designs)


def is_balanced(design):
    return all(each.legs == 2 for each in design.elements)


def radiates_half(design):
    return design.worst_radiated_db == pytest.approx(design.worst_efficiency_db - 3.01, abs=0.02)


# On `write_ports`' files, none of these changes what the first port is, so every example above must
# still hold beside them. The units are the load twice.
NEUTRAL = [
    Example("aperture", 2, has_a_second_port),
    Example("end", "port 2: short", has_a_second_port),
    Example("differential", "1,2", each_design(lambda d: d.ports[0].against == 2)),
    Example("balanced", True, each_design(is_balanced)),
    Example("radiation", "half.csv", each_design(radiates_half)),
    Example("total_efficiency", "total.csv", each_design(lambda d: d.worst_radiated_db)),
    Example("units", "LOAD", each_design(lambda d: len(d.units) == 2)),
]
# Tests of their own have these beside other settings: in `tests/ports`, and in `test_own.py`.
ELSEWHERE = "bridge", "isolation", "constraint"


def write_ports(folder, given):
    """The antenna beside a port that it is not coupled to, or as two halves; and its radiation."""
    ohms = through(antenna(HERTZ), HERTZ, 0.6)[0] if "deembed" in given else antenna(HERTZ)
    if "differential" in given:
        half = antenna(HERTZ) / 2
        one = other = through(half, HERTZ, 0.6)[0] if "deembed" in given else half
    else:
        one, other = ohms, 30 + 0 * ohms
    rows = np.column_stack((HERTZ, np.column_stack((one, 0 * one, 0 * one, other)).view(float)))
    np.savetxt(folder / "ports.s2p", rows, header="Hz Z RI R 1")
    (folder / "half.csv").write_text("MHz,Radiation efficiency (%)\n20,50\n60,50\n")
    (folder / "total.csv").write_text("MHz,Total efficiency (%)\n20,2\n27,2\n30,2\n60,2\n")
    return folder / "ports.s2p"
