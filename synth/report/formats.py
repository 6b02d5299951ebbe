"""What can be exported, by a file's extension and the content that is asked for."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

from synth.archive.manifest import BOM, UNITS, for_band
from synth.errors import InputError, choose
from synth.networks.board_file import board_text
from synth.report.bom import bom_csv
from synth.report.exports.dxf import outline_dxf
from synth.report.exports.nec import nec_deck
from synth.report.exports.spice import subcircuit
from synth.report.exports.touchstone import CONTENTS, touchstone
from synth.report.files import check_free, encoded, write, writing
from synth.report.lots import units_csv
from synth.report.page import Report, limits_of, page
from synth.report.parts import parts_csv
from synth.report.pictures import plots, sweeps
from synth.report.pictures.canvas import Canvas
from synth.report.pictures.coils import windings
from synth.report.pictures.drawings import drawing
from synth.report.pictures.lots import spread_of_units
from synth.report.pictures.overlay import last_overlay
from synth.report.pictures.power import power
from synth.report.pictures.reach import reach
from synth.report.pictures.schematic import schematic
from synth.report.pictures.smith import smith
from synth.report.settings import settings_csv
from synth.report.tapers import taper_csv
from synth.report.view import DesignView
from synth.scoring.diagnosis import delays_in


@dataclass(frozen=True)
class _OfNetwork:
    """What is made of one network, and so once for each setting of a tunable one.

    If it `is_by_port`, it is made for each fed port too.
    """

    make: Callable[[DesignView], str | Canvas]
    is_by_port: bool = False


_of_port = partial(_OfNetwork, is_by_port=True)


Maker = _OfNetwork | Callable[[Report], str | Canvas]
_PICTURES: Mapping[str, Maker] = {
    "schematic": _OfNetwork(schematic),
    "drawing": _of_port(drawing),
    "winding": _OfNetwork(windings),
    "vswr": _of_port(plots.vswr),
    "return-loss": _of_port(plots.return_loss),
    "efficiency": _of_port(plots.efficiency),
    "units": _OfNetwork(spread_of_units),
    "power": _OfNetwork(power),
    "rejection": _of_port(sweeps.rejection),
    "sweep": _of_port(sweeps.whole_sweep),
    "smith": _of_port(smith),
    "reach": _OfNetwork(reach),
    "retune": _OfNetwork(last_overlay),
    "tolerance": _OfNetwork(plots.tolerance),
    "front": lambda report: report.fronts(limits_of(map(report.view_of, report.rows)))[0],
}


def _touchstone(count: int) -> dict[str, Maker]:
    """Returns the makers of a file of so many ports. The first takes whatever has that many."""
    named = {
        name: partial(touchstone, count=count, content=name or None) for name in ("", *CONTENTS)
    }
    return {name: _OfNetwork(make) for name, make in named.items()}


# The first content of each is its default, but in a file that is named for another.
FORMATS: Mapping[str, Mapping[str, Maker]] = {
    ".html": {"report": page},
    ".s2p": _touchstone(2),
    ".s1p": _touchstone(1),
    ".cir": {"network": _OfNetwork(subcircuit)},
    ".csv": {
        "parts": _OfNetwork(lambda view: parts_csv(view.design)),
        "bom": _OfNetwork(bom_csv),
        "units": lambda report: units_csv(report.view.design),
        "settings": lambda report: settings_csv(report.view.design),
        "taper": _OfNetwork(lambda view: taper_csv(view.design)),
    },
    ".dxf": {"outline": _of_port(outline_dxf)},
    ".toml": {"board": lambda report: _board(report.view)},
    ".nec": {"antenna": _OfNetwork(nec_deck)},
    ".svg": _PICTURES,
    ".png": _PICTURES,
}


def _board(view: DesignView) -> str:
    if not (view.diagnosis and view.diagnosis.board):
        raise InputError("no board was fitted here; 'matchsynth retune' fits one to parts on pads.")
    others = [each.value for each in delays_in(view.diagnosis)[1:] if each.value is not None]
    return board_text(view.diagnosis.board, others)


def rendered(report: Report, name: str, content: str | None = None) -> dict[str, bytes]:
    """What a file of this name holds, by that name; or the files of each band's view."""
    ports = re.fullmatch(r"\.s([1-9]\d{0,2})p", suffix := Path(name).suffix.lower())
    if not (ports or suffix in FORMATS):
        raise InputError(
            f"the format of '{name}' is not known; end its name with one of {', '.join(FORMATS)}."
        )
    makers = _touchstone(int(ports[1])) if ports else FORMATS[suffix]
    content = content or {BOM: "bom", UNITS: "units"}.get(name.lower())
    if content not in makers and (
        others := [key for key, own in FORMATS.items() if content in own]
    ):
        raise InputError(f"a {suffix} file cannot hold '{content}'; name it {' or '.join(others)}.")
    kind = (
        next(iter(makers))
        if content is None
        else choose(content, list(filter(None, makers)), f"content of a {suffix} file")
    )
    if report.first is None and suffix != ".html":
        raise InputError("there is no design to export; loosen the filters, or the request.")
    # Its matrices are small, so more threads only contend, and they would change the last digits.
    with threadpool_limits(1, "blas"):
        if not isinstance(maker := makers[kind], _OfNetwork):
            return {name: encoded(maker(report), suffix)}
        return {
            own: encoded(maker.make(view), suffix)
            for own, view in _named_views(report.view, name, maker)
        }


def _named_views(
    view: DesignView, name: str, maker: _OfNetwork
) -> Iterator[tuple[str, DesignView]]:
    for number, plain in enumerate(view.plain_views, 1):
        own = for_band(name, number) if view.plain_views[1:] else name
        ports = plain.port_views if maker.is_by_port else [plain]
        if maker.make is sweeps.rejection:
            ports = [each for each in ports if each.problem.stops] or ports
        for each in ports:
            stem = f"{Path(own).stem}-port{each.problem.wiring.fed[0]}"
            yield (
                Path(own).with_stem(stem).name
                if plain.port_views[1:] and each is not plain
                else own,
                each,
            )


def export(
    report: Report, path: Path, content: str | None, overwrite: bool, inputs: Collection[Path] = ()
) -> list[Path]:
    """Writes the file, or one for each view, and says which."""
    with writing(path):
        check_free(path, overwrite, inputs)
        made = {path.with_name(n): data for n, data in rendered(report, path.name, content).items()}
        for each in made:
            check_free(each, overwrite, inputs)
        for each, data in made.items():
            write(each, data)
    return list(made)
