"""The bare antenna's plot, with what the page needs to mark a band on it."""

from contextlib import suppress
from typing import Any

import numpy as np

import objectives
from objectives import Band
from synth.antennas.modelled import Wired
from synth.errors import InputError
from synth.loads.load import Constant, Load, prepared, traits
from synth.loads.radiation.files import efficiency_in
from synth.quantities import units
from synth.quantities.bands import named_bands, names_within, parse_edges
from synth.report.pictures.antenna import bare_vswr
from synth.report.pictures.axes import even_ticks
from synth.report.sheet import figure
from synth.report.wording import format_vswr
from synth.settings.antenna import parse_load
from synth.settings.match import MatchCall
from synth.settings.ports import named_ports
from synth.studies.plan import planned
from synth.web.asking import bands_in
from synth.web.blame import blaming
from synth.web.designs import Designs
from synth.web.jobs import FieldError, Job, Message
from synth.web.study import Study
from synth.web.work import Work

Span = tuple[float, float]

_PIXELS_EACH = 2
_MOST_POINTS, _MOST_NAMES = 2000, 16
_MARGIN = 0.12  # about a model's bands, as a share of their frequency


def antenna_view(work: Work, asked: Message, designs: Designs, job: Job) -> Message:
    """Returns the plot of the port that is in sight. `asked` has its `width` in pixels."""
    table = {k: v for k, v in work.settings.items() if k in (*planned("load"), "z0")}
    keywords = Study("match", table, work.files).keywords(designs.uploads)
    with blaming("load", {k: v for k, v in keywords.items() if k != "z0"}, work.changed, job):
        port, keywords, bands = _of_one_port(keywords, work.view.get("port"))
    reference, typed = keywords.pop("z0", units.REFERENCE), work.view.get("span", "")
    with blaming("load", keywords, work.changed, job):
        load = parse_load(keywords).load
    try:
        field, ohms = "z0", units.RESISTANCE.parse(reference)
        field = "span"
        span = _span(load, bands, typed)
        found = _plot(load, span, ohms, asked.get("width")) if span else _no_plot(load, ohms)
    except InputError as error:
        raise FieldError(error, field if typed or field == "z0" else "load") from None
    return found | {
        "name": load.name,
        "warnings": list(load.warnings),
        "bands": [[band.low, band.high] for band in bands],
        "port": port,
        "ports": _ports_of(load, keywords),
    }


def _of_one_port(
    keywords: dict[str, Any], wanted: int | None
) -> tuple[int, dict[str, Any], tuple[Band, ...]]:
    """Returns the port to plot, the keywords that read it alone, and its bands."""
    fed, bands = named_ports(keywords).fed, tuple[Band, ...]()
    with suppress(InputError):  # the design's own request says what is wrong with them
        bands = bands_in(keywords)
    port = wanted or fed[0]
    bands = tuple(Band(x.low, x.high) for x in bands if (x.port or fed[0]) == port)
    own = {k: v for k, v in keywords.items() if k != "bands"}
    own |= {"port": port} if (port,) != named_ports(own).fed else {}
    own = named_ports(own).keywords(own, MatchCall, (port,)) | {"bands": bands or None}
    return port, {k: v for k, v in own.items() if v is not None and k in (*keywords, "port")}, bands


def _ports_of(load: Load, keywords: dict[str, Any]) -> list[int]:
    """Returns the ports that could be given a band, if there are several."""
    antenna, named = traits(load).multiport, named_ports(keywords)
    taken = {*named.ends, *named.pairs.values()}
    every = range(1, antenna.count + 1) if antenna else ()
    found = [k for k in every if k not in taken and antenna and antenna.is_measured(k)]
    return found * (len(found) > 1)


def kinds(work: Work, asked: Message, designs: Designs, job: Job) -> Message:
    """Returns which efficiency the file of each of the `keys` gives, if any."""
    keys = units.as_list(asked.get("keys"))
    return {"kinds": [efficiency_in(designs.uploads.path(str(key))) for key in keys]}


def _span(load: Load, bands: tuple[Band, ...], typed: str) -> Span | None:
    own = load.frequency[load.frequency > 0]
    if typed.strip():
        low, high = parse_edges(typed)
        if own.size:
            load.impedance([min(max(own[0], low), high)])  # refuses a span beside the data
            low, high = max(low, own[0]), min(high, own[-1])
        if not low < high:
            raise InputError("the plot needs a span; give two edges, such as 3-30MHz.")
        return low, high
    if own.size:
        return (own[0], own[-1]) if own.size > 1 else None
    marks = [edge for band in bands for edge in (band.low, band.high)]
    if marks := marks or list(traits(load).frequencies):
        return (1 - _MARGIN) * min(marks), (1 + _MARGIN) * max(marks)
    if isinstance(load, Wired):
        half_wave = units.SPEED_OF_LIGHT / (2 * load.size)
        return 0.7 * half_wave, 1.2 * half_wave
    return None


def _no_plot(load: Load, ohms: float) -> Message:
    said = "Give a band or a frequency to see it."
    if isinstance(load, Constant):
        ratio = float(objectives.vswr(abs((load.value - ohms) / (load.value + ohms))))
        said = f"Its VSWR is {format_vswr(ratio, 2)}. Give the band that it is for."
    return {"said": said}


def _plot(load: Load, span: Span, ohms: float, width: object) -> Message:
    pixels = min(max(width, 280), 1600) if isinstance(width, int) else 800
    # A band's edge stops at frequencies as round as one would type them.
    stops = np.clip([hertz for hertz, _ in even_ticks(*span, pixels // _PIXELS_EACH)], *span)
    own = load.frequency
    own = own[(own >= span[0]) & (own <= span[1])]
    hertz = np.union1d(np.append(stops, span), own[:: 1 + own.size // _MOST_POINTS])
    z = prepared(load, [Band(*span)]).impedance(hertz)
    size = np.abs((z - ohms) / (z + ohms))
    axes, at = bare_vswr(hertz, size, ohms, pixels), np.searchsorted(hertz, stops)
    unit, scale = units.frequency_unit(span[0])
    ratios = objectives.vswr(np.minimum(size[at], 1))
    return {
        "plot": figure(axes.canvas),
        "size": [pixels, axes.canvas.height, axes.top, axes.bottom],
        "unit": unit,
        "follows": not load.frequency.size,
        "stops": [
            [
                round(axes.x(f), 1),
                f,
                units.format_number(f / scale, 9),
                f"VSWR {format_vswr(ratio, 2)}, {units.format_impedance(each, 3)}",
            ]
            for f, ratio, each in zip(stops.tolist(), ratios.tolist(), z[at].tolist(), strict=True)
        ],
        "names": names_within(*span, len(named_bands())),
        "usual": names_within(*span, _MOST_NAMES),
    }
