"""`report.html`: one file that needs no network, and shows its first design with no script."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files

from synth.archive.manifest import versions
from synth.archive.rows import Row
from synth.report.listing import is_swept, listing
from synth.report.pictures import plots
from synth.report.pictures.canvas import Canvas, escaped
from synth.report.pictures.front import fronts
from synth.report.pictures.schematic import schematic
from synth.report.pictures.smith import grid
from synth.report.ports import sources_of
from synth.report.sheet import bullets, figure, learnt, sheet, summary, warned
from synth.report.view import DesignView

_MOST_IN_NOTEBOOK = 40


@dataclass(frozen=True, kw_only=True)
class Report:
    """Some designs, by their row numbers less one. `first` is the one that it is about.

    Attributes:
        total: How many designs there are, of which `rows` may be only some.
        reason: Why the first is recommended; None if it was simply asked for.
        view_of: Simulates a row, by its key.
    """

    rows: Mapping[int, Row]
    total: int
    first: int | None
    reason: str | None
    view_of: Callable[[int], DesignView]
    objectives: Sequence[str]
    warnings: Sequence[str]
    notes: Sequence[str]

    @cached_property
    def view(self) -> DesignView:
        assert self.first is not None
        return self.view_of(self.first)

    def fronts(self, limits: Mapping[int, float] | None = None) -> list[Canvas]:
        return list(fronts(self.rows, self.objectives, limits or {}))


def limits_of(views: Iterable[DesignView]) -> dict[int, float]:
    """By key. A co-design's rows are other antennas, whose limits make no one curve."""
    return {s.number - 1: s.limit for s in views if not s.design.antenna and s.limit}


def asset(name: str) -> str:
    return files("synth.report").joinpath(name).read_text(encoding="utf-8")


def rows_table(
    rows: Mapping[int, Row], objectives: Sequence[str], is_live: bool, without: Sequence[str] = ()
) -> str:
    """`without` has the titles of any columns for which there is no room."""
    every = listing(rows, objectives)
    kept = [k for k, title in enumerate(every[0]) if title not in without]
    titles, *lines = ([line[k] for k in kept] for line in every)
    body = "".join(
        "<tr"
        + f' data-row="{line[0]}" tabindex="0"' * is_live
        + f">{''.join(f'<td>{escaped(cell)}' for cell in line)}</tr>"
        for line in lines
    )
    head = "".join(f"<th>{escaped(title)}" for title in titles)
    return f'<div class="long"><table><tr>{head}</tr>{body}</table></div>'


def _designs(report: Report) -> str:
    """The first design, the front, and each other design in a template."""
    known, limits = [*report.warnings, *report.notes], dict[int, float]()
    first, others = "", []
    for key, row in report.rows.items():
        view = report.view if key == report.first else report.view_of(key)
        antenna = f"{row['load']}, case {row['case']}" if is_swept(row) else ""
        if key == report.first:
            title = f"Recommended: design {key + 1}" if report.reason else f"Design {key + 1}"
            first = sheet(view, title, known, antenna)
        else:
            text = sheet(view, f"Design {key + 1}", known, antenna)
            others.append(f'<template data-design="{key + 1}">{text}</template>')
        limits |= limits_of([view])
    article = f'<article id="design" data-design="{report.view.number}">{first}</article>'
    if not others:
        return article
    said = f"Design {report.view.number} is recommended as {report.reason}." * bool(report.reason)
    if report.total > len(report.rows):
        said += (
            f" These are {len(report.rows)} of {report.total} designs; 'matchsynth study export' "
            "makes a page of any others."
        )
    return "\n".join(
        [
            article,
            f'<section id="front"><h2>All designs</h2><p>{escaped(said)} ',
            '<span class="screen">Click a point or a row to see that design.</span></p>',
            f'<div class="pictures">{"".join(map(figure, report.fronts(limits)))}',
            '<div class="screen"><div id="preview"></div>',
            '<a href="#design">See it in full</a></div></div>',
            rows_table(report.rows, report.objectives, is_live=True),
            "</section>",
            *others,
        ]
    )


def page(report: Report) -> str:
    loads = list(dict.fromkeys(row["load"] for row in report.rows.values()))
    title = f"Matching {loads[0] if len(loads) == 1 else f'{len(loads)} antennas'}"
    if report.first is None:
        title, body = "No design was found", ""
    else:
        source = f"Fed from {sources_of(report.view.problem)}. " * (len(loads) == 1)
        body = f'<p class="quiet">{escaped(source)}Figures are the worst in band.</p>'
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width,initial-scale=1">',
            f'<title>{escaped(title)}</title><link rel="icon" href="data:,">',
            "<style>body { margin: 0 auto; padding: 1rem; max-width: 58rem; }",
            f'{asset("page.css")}</style></head><body class="matchsynth">',
            f"<h1>{escaped(title)}</h1>{body}",
            warned(report.warnings),
            learnt(report.view) + _designs(report) if report.first is not None else "",
            f"<h2>What was assumed</h2>{bullets(report.notes)}" * bool(report.notes),
            f'<p class="quiet">Made by matchsynth {escaped(versions()["matchsynth"])}.</p>',
            f'<svg width="0" height="0"><defs>{grid().group()}</defs></svg>',
            f"<script>{asset('page.js')}</script></body></html>\n",
        ]
    )


def notebook(report: Report) -> str:
    """A short form with no script, whose styles touch nothing outside it."""
    pieces = [warned(report.warnings), "<p>No design was found.</p>"]
    if report.first is not None:
        view = report.view
        pictures = [plots.vswr(own) for each in view.plain_views for own in each.port_views]
        pictures += report.fronts()[: len(report.rows) > 1]
        rows = dict(list(report.rows.items())[:_MOST_IN_NOTEBOOK])
        pieces[1:] = [
            f"<p><b>Design {view.number}.</b> {escaped(summary(view.design))}</p>",
            *(figure(schematic(each), kind="schematic") for each in view.plain_views),
            f'<div class="pictures">{"".join(map(figure, pictures))}</div>',
            rows_table(rows, report.objectives, is_live=False) * (len(rows) > 1),
            f"<p>{len(rows)} of {report.total} designs.</p>" * (len(rows) < report.total),
            f'<div class="quiet">{bullets(report.notes)}</div>',
        ]
    return f'<div class="matchsynth"><style>{asset("page.css")}</style>{"".join(pieces)}</div>'
