"""From scored designs to a result, with all that a reader should know."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from objectives import Band
from synth.families.circuits.positions import positions
from synth.loads.presented import notes_on_ends
from synth.matching.cores import notes_on_cores, warnings_on_cores
from synth.matching.port_remarks import (
    idle_tuning,
    notes_on_ports,
    notes_on_radiation,
    warnings_on_ports,
)
from synth.matching.remarks import (
    notes_on,
    notes_on_board,
    notes_on_feedline,
    notes_on_load,
    notes_on_materials,
    warnings_on,
    warnings_on_materials,
)
from synth.matching.result import Result
from synth.matching.stress import overstressed, with_voltage_ratings
from synth.matching.windings import notes_on_windings
from synth.networks.elements import Element
from synth.networks.mounting import pads_of
from synth.networks.trimming import trim_of
from synth.report.lots import warnings_on_lot
from synth.report.ports import sources_of
from synth.report.supplies import Supplies
from synth.report.wording import format_spans
from synth.scoring.annotations import annotated, with_gap, with_peak_voltages, with_radiation
from synth.scoring.design import Design, is_tunable, problem_of_design, views_of
from synth.scoring.details import Position
from synth.scoring.limit import NOTE, unweighted_limit
from synth.scoring.lots import with_lot
from synth.scoring.order import ranked
from synth.scoring.ports import name_of
from synth.scoring.problem import Problem
from synth.scoring.views import map_views
from synth.settings.declaration import unused
from synth.settings.request import Request
from synth.settings.uses import Use

_OF_A_LOT = (
    "Figures that do not speak of units, or of builds, are those of the load that was given."
)


def result_of(
    request: Request,
    designs: Iterable[Design],
    warnings: Iterable[str] = (),
    notes: Iterable[str] = (),
    arrange: Callable[[Iterable[Design]], Sequence[Design]] = ranked,
) -> Result:
    """Puts the designs in order, and adds their builders' figures, warnings and notes."""
    order = [with_figures(request, design) for design in arrange(designs)]
    return result_with_figures(request, order, warnings, notes)


def result_with_figures(
    request: Request, designs: Iterable[Design], warnings: Iterable[str], notes: Iterable[str]
) -> Result:
    """Adds the warnings and notes to designs that are in order, and have their `with_figures`."""
    problem, order = request.problem, tuple(designs)
    if (kit := request.materials.kit) and kit.is_wound:
        order = tuple(map(with_voltage_ratings, order))
    is_trimmed = any(trim_of(each) for design in order for each in design.elements)
    if request.tolerance and (is_trimmed or request.trimming.is_barred):
        request = request.using([Use.TRIMMED])
    found = [*problem.warnings(), *unused(request.stated, request.uses), *request.warnings]
    found += warnings
    found += problem.stops.problem.warnings() if problem.stops else []
    networks = views_of(*order)
    found += warnings_on_materials(request.materials, problem, networks)
    for view in views_of(*order[:1]):
        found += _for_band(order[0], view, overstressed(request, view))
    assumed = [*notes_on_materials(request, networks), *request.notes, *notes]
    assumed += [text for design in order[:1] for text in notes_on_windings(request, design)]
    assumed += [_OF_A_LOT] * bool(request.lot)
    least = None
    if request.shows_limit and not request.objective.varies_bands:
        (least, order), assumed = _with_limit(problem, order), [*assumed, NOTE]
    if request.objective.varies_bands and order and request.objective.is_unbeatable(order[0]):
        found.append(
            "The goal holds over all of the band that was searched, so the widest band is "
            "wider still; give a wider --band, with data that covers it."
        )
    assumed += notes_on_load(problem.load, any(d.fractional_bandwidth for d in order))
    assumed += notes_on_ends(problem.load, problem.source)
    for first in order[:1]:
        found += [*warnings_on_ports(first), *idle_tuning(problem, first), *warnings_on_lot(first)]
        assumed += [*notes_on_ports(first), *notes_on_radiation(first)]
        passed = problem.line_efficiency(first.response.band, first.response.frequency)
        assumed += notes_on_feedline(problem.chain, passed, is_counted=True)
    for design in networks:
        found += warnings_on(problem, design)
        assumed += notes_on(problem, design)
    for view in views_of(*order[:1]):
        found += _for_band(order[0], view, warnings_on_cores(view, problem))
    assumed += notes_on_cores(networks)
    assumed += [] if request.diagnosis else notes_on_board(networks)
    return Result(
        designs=order,
        bare=with_radiation(problem, request.bare),
        load=problem.load.name,
        source=sources_of(problem),
        warnings=tuple(dict.fromkeys(found)),
        notes=tuple(dict.fromkeys(assumed)),
        limit=least,
        retune=request.diagnosis,
        _problem=problem,
        _circuit=request.circuit,
        _supplies=Supplies(
            kit=kit,
            library=request.materials.library,
            tolerance=request.tolerance,
            pads=request.pads_by_port,
        ),
    )


def _for_band(design: Design, view: Design, warnings: Iterable[str]) -> list[str]:
    band = f"For {format_spans(view)}: " if len(views_of(design)) > 1 else ""
    return [band + text for text in warnings]


def with_figures(request: Request, design: Design) -> Design:
    """Returns the design with all the figures that its builder is shown."""
    problem, circuit = request.problem, request.circuit
    if circuit and circuit.places[0].pad:
        design = map_views(design, lambda own: replace(own, pads=circuit.pads_of(own.elements)))
    design = map_views(design, lambda own: replace(own, pads=pads_of(own.elements) or own.pads))
    if not is_tunable(design):
        design = annotated(problem, design, request.tolerance)
        return with_lot(design, problem, request.lot, request.tolerance) if request.lot else design

    def with_positions(own: Design) -> Design:
        own = with_peak_voltages(problem, annotated(problem, own, request.tolerance))
        found = tuple(_positions(request, own.elements))
        return replace(own, bands=tuple(replace(band, settings=found) for band in own.bands))

    return map_views(design, with_positions)


def _positions(request: Request, elements: Sequence[Element]) -> Iterator[Position]:
    """Yields how each tunable part is set. With several ports, its name has its port."""
    first = 1
    for branch, own in request.by_branch(elements):
        fixed = len(branch.chain.fixed)
        for each in positions(branch.circuit, own, first + fixed) if branch.circuit else ():
            terminal = next((x.ports for x in own if x.ports), None)
            yield replace(each, part=f"{name_of(terminal)} {each.part}") if terminal else each
        first += len(own)


def _with_limit(problem: Problem, designs: Sequence[Design]) -> tuple[float, tuple[Design, ...]]:
    """Returns the limit and the designs with their gaps. Each view has that of its own bands."""
    limits: dict[tuple[Band, ...], float] = {}

    def with_own_gap(view: Design) -> Design:
        own = problem_of_design(view, problem) if any(map(is_tunable, designs)) else problem
        if own.bands not in limits:
            limits[own.bands] = unweighted_limit(own)
        return with_gap(own, view, limits[own.bands])

    measured = tuple(map_views(design, with_own_gap) for design in designs)
    return max(limits.values()) if limits else unweighted_limit(problem), measured


@dataclass
class Candidates:
    """Designs in no order, with what is to be said of them, and the settings that they used."""

    designs: list[Design] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    uses: list[Use] = field(default_factory=list)

    def add(self, more: "Candidates") -> None:
        self.designs += more.designs
        self.warnings += more.warnings
        self.notes += more.notes
        self.uses += more.uses
