"""`retune` for a network on pads, or wired in the air. A line or an unun counts as on a pad."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from synth.errors import InputError
from synth.loads.load import Load, points_in
from synth.matching.retune.board_fit import HOPELESS, BoardFitter
from synth.matching.retune.board_model import BOARD, Boards, PartTerms, predicted_ohms
from synth.matching.retune.findings import findings
from synth.matching.retune.history import History, history_of
from synth.matching.retune.learnt import Learnt, build_fit
from synth.matching.retune.mixups import likely_mixup, repeated_sweep
from synth.matching.retune.posterior import Posterior
from synth.matching.retune.priors import has_leads, priors_for
from synth.networks.board import Board, format_delay
from synth.networks.elements import Lumped, Trap
from synth.scoring.design import Design
from synth.scoring.diagnosis import BuildFit, Diagnosis, delays_in
from synth.scoring.problem import Problem
from synth.settings.retune import RetuneRequest

# In S11, RMS. Two sweeps of one real board have differed by up to this much.
_EXPLAINED = 0.13
_POOR = 1.5  # VSWR
_COARSE = 5  # points in a band


def learn_board(asked: RetuneRequest) -> Learnt:
    """Fits the board, its parts and any faults to the builds' sweeps."""
    request, given, history = asked.request, asked.search.limits.board, history_of(asked)
    problem, tolerance = request.problem, request.tolerance
    assert tolerance
    wired = has_leads(request.materials.kit, problem.center)
    priors = priors_for(history, tolerance, problem.center, given, wired)
    fitter = BoardFitter(history, priors, problem)
    posterior = Posterior(fitter, fitter.fits())
    builds = tuple(_overlays(asked, posterior, given))
    best, repeat = posterior.fits[0], repeated_sweep(fitter)
    is_explained = max(each.error_after for each in builds) < _EXPLAINED
    mixup = repeat or likely_mixup(fitter, best, is_explained)
    # One dry joint also leaves a sweep as it was, but a wrong file is likelier than two.
    is_spoilt = bool(repeat and len(best.faults) > 1) or bool(mixup and not is_explained)
    is_hopeless = best.is_hopeless or max(each.error_after for each in builds) >= HOPELESS
    diagnosis = Diagnosis(
        builds=builds,
        findings=tuple(findings(posterior, wired)),
        is_explained=is_explained,
        board=posterior.board,
        is_checked=len(history.sweeps) > 1,
        is_usable=not (is_spoilt or is_hopeless),
        mixup=mixup,
    )
    known = _with_fitted_load(problem, posterior)
    request = replace(request, given=known, problem=known)

    def advise() -> list[Design]:
        from synth.matching.retune.next_parts import NextParts  # imports Numba

        search = replace(asked.search, parts=asked.most_parts or len(history.pads))
        return NextParts(search, request, posterior, tolerance, builds[-1]).designs()

    return Learnt(
        request=request,
        diagnosis=diagnosis,
        advise=advise,
        warnings=list(_warnings(history, diagnosis, given, problem.center)),
        doubts=partial(_too_few_pads, asked, history, diagnosis),
        notes=list(_notes(asked, history)),
    )


def _with_fitted_load(problem: Problem, posterior: Posterior) -> Problem:
    """Returns the problem with the bare load as all the sweeps together show it."""
    load = posterior.bare()
    last = posterior.fitter.history.sweeps[-1]
    if _inside(last, problem) < min(_inside(problem.load, problem), _COARSE):
        load.name += f" (at the points of {last.name})"  # so that a warning blames the right one
    load.warnings, load.notes = problem.load.warnings, problem.load.notes
    known = replace(problem, load=load)
    try:
        known.check_alive()
    except InputError:
        raise InputError(
            "with the --built parts undone, the antenna has no resistance in the band, so those "
            "are not what was measured; check the parts and their order, which is from the "
            "antenna on, or measure the bare board too."
        ) from None
    return known


def _inside(load: Load, problem: Problem) -> int:
    return min(points_in(band, load.frequency).size for band in problem.bands)


def _overlays(
    asked: RetuneRequest, posterior: Posterior, given: Board | None
) -> Iterator[BuildFit]:
    """Yields each build's sweep beside what its marked parts and the fit predict."""
    history = posterior.fitter.history
    hertz, plain = history.frequency, given or Board(pads=history.pads)
    values = np.array([getattr(plain, name, 0.0) for name in BOARD])
    boards = Boards(history.pads, values, PartTerms.of(history.parts, hertz))
    with np.errstate(all="ignore"):
        chain = np.broadcast_arrays(
            *boards.chain(history.held, np.zeros(history.held.shape)), history.held[:, :1]
        )
        predicted = predicted_ohms(chain[:4], history.sweeps[0].impedance(hertz))
        fitted = posterior.fitted(hertz)
    for row, build in enumerate(asked.builds, history.has_bare):
        yield build_fit(asked.request.problem, build.measured, hertz, predicted[row], fitted[row])


def _warnings(
    history: History, diagnosis: Diagnosis, given: Board | None, center: float
) -> Iterator[str]:
    step = format_delay(0.5 / center)
    if len(history.sweeps) == 1:
        where = "the --board is right" if given else "the pads are at the calibration plane"
        yield (
            "With no bare sweep and one build, nothing can be fitted or checked. This assumes "
            f"that every part is sound and as it is marked, and that {where}. The sweep of the "
            "next build will test that; give both. The surest next step is a sweep with no parts, "
            "and each series pad bridged."
        )
    if diagnosis.mixup and diagnosis.is_explained:
        yield diagnosis.mixup
    if not diagnosis.is_explained:
        worst = max(diagnosis.builds, key=lambda each: each.error_after)
        yield (
            f"Nothing that was tried explains {worst.name}: the best fit is still out by "
            f"{worst.error_after:.2f} in S11, so trust neither the findings nor the next parts "
            "far. Check that every sweep has the same calibration, cable and surroundings, and "
            "that --built runs from the antenna on. A long cable is best removed with --deembed."
        )
    if diagnosis.is_usable and (count := len(delays_in(diagnosis))) > 1:
        yield (
            f"The sweeps fit {count} delays alike, and perhaps others in steps of {step}, which is "
            "half a wave. The advice and its range allow for those named, but the design's row "
            "and board.toml have only the first. To tell them apart, give the next build too, "
            "sweep wider, or measure the line to the pads and give it in a --board."
        )
    if len(history.sweeps) > 1 and history.is_narrow:
        yield (
            "The sweeps are too narrow to tell a delay from a wrong part with any certainty, "
            f"or from one that is any multiple of {step} longer; sweep a fifth of the frequency "
            "or more to each side."
        )


def _too_few_pads(
    asked: RetuneRequest, history: History, diagnosis: Diagnosis, designs: Sequence[Design]
) -> list[str]:
    first = designs[0]
    is_poor = first.worst_vswr > _POOR if first.meets_goal is None else not first.meets_goal
    has_room = len(history.pads) <= 2 and all(isinstance(x, Lumped | Trap) for x in history.parts)
    if asked.search.limits.pads or not (has_room and is_poor and diagnosis.is_usable):
        return []
    return [
        f"Only the pads that were built on are known ({', '.join(history.pads)}), and they can do "
        "no better. If there is room for another part, say where: --pads pi, or --pads tee."
    ]


def _notes(asked: RetuneRequest, history: History) -> Iterator[str]:
    more = "" if asked.search.limits.pads else " If the board has more, give its --pads."
    yield (
        f"From the antenna, the pads are: {', '.join(history.pads)}. Bridge a series pad that has "
        f"no part, and leave such a shunt pad empty.{more}"
    )
    yield (
        "The bare load is as all the sweeps together show it. A finding names a part by its pad, "
        "and a figure in brackets is two deviations. What the sweeps leave open is held near a "
        "typical value."
    )
