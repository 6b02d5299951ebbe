"""What the page offers to start from: examples, and the common kinds of job."""

from dataclasses import dataclass, field

from synth.web.work import Table

EXAMPLES: dict[str, Table] = {
    "An 80 m dipole": {"load": "example:dipole-80m", "bands": ["3.5-3.8MHz"]},
    "A PCB antenna at 868 MHz": {"load": "example:pcb-868", "bands": ["eu868"], "vswr": ["1.5"]},
    "An LTE antenna in two bands": {"load": "example:lte", "bands": ["791-861MHz", "1710-1880MHz"]},
    "A typed impedance": {"load": "25-j40", "bands": ["20m"]},
    "A model of a wire": {"load": "dipole:length=9m,diameter=2mm", "bands": ["20m"]},
    "An automatic tuner": {
        "load": "example:dipole-80m",
        "bands": ["3.55MHz", "3.95MHz"],
        "tuner": "atu-100",
    },
    "Two coupled ports": {"load": "example:pair-868", "bands": ["port 1: eu868", "port 2: us915"]},
}
_STRIP = "microstrip:er=4.4,height=1.6mm"


@dataclass(frozen=True)
class Kind:
    """A kind of job. It is in force while the first of its `fields` has one of its values.

    Attributes:
        start: The settings that choosing it gives.
        on_board: Those that differ where the parts would be chips.
        choices: For a field, those that suit this job, in place of the declaration's.
        is_added: Whether it goes with any other kind, and does not take its place.
    """

    title: str
    said: str
    fields: tuple[str, ...]
    start: Table
    on_board: Table = field(default_factory=dict)
    choices: dict[str, tuple[str, ...]] = field(default_factory=dict)
    is_added: bool = False


KINDS = {
    "pads": Kind(
        "Pads on a board",
        "Parts go only where the board has pads. A list runs from the antenna on.",
        ("pads",),
        {"pads": "pi"},
    ),
    "tuner": Kind(
        "Tuner",
        "A tuner that you have is set for each band.",
        ("tuner",),
        {"tuner": "manual-t"},
    ),
    "stub": Kind(
        "Stub",
        "A length of line, and then a stub.",
        ("family", "line", "stub_connection", "stub_end"),
        {"family": ["stub"], "line": "coax:RG-58", "stub_connection": ["shunt"]},
        {"line": _STRIP},
        {"family": ("stub",)},
    ),
    "sections": Kind(
        "Line sections",
        "Lengths of line of different impedances, one after another.",
        ("family", "line"),
        {"family": ["transformer"], "line": "coax:RG-58,RG-59"},
        {"line": _STRIP},
        {"family": ("transformer",)},
    ),
    "rod": Kind(
        "Gamma or hairpin",
        "The antenna is the driven element, as it measures when split at its centre.",
        ("family", "element_diameter", "rod_diameter", "spacing"),
        {"family": ["gamma"]},
        choices={"family": ("gamma", "omega", "tee", "hairpin")},
    ),
    "unun": Kind(
        "Unun",
        "A transformer on a ferrite core, for an antenna of high impedance.",
        ("family",),
        {"family": ["unun"]},
        choices={"family": ("unun",)},
    ),
    "filter": Kind(
        "Harmonic filter",
        "The network also rejects harmonics. There, 50 ohm stands for the antenna; empty the stop "
        "load if its data reaches that far.",
        ("stop_bands", "rejection", "stop_load"),
        {"stop_bands": ["2f", "3f"], "stop_load": "50"},
        choices={"stop_bands": ()},
        is_added=True,
    ),
}
