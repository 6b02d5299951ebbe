"""Fits a board and its parts to the builds' sweeps.

What a model leaves of a real sweep is smooth, and not noise. So however many points a sweep has, it
counts as a few, with an error of unknown size. Each unknown has a prior, and a fault is believed
only if its evidence, by Laplace's approximation, outweighs how seldom faults are made.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from synth.arrays import Complexes, Floats
from synth.chain_matrix import ABCD, power_wave_reflection
from synth.matching.retune.board_model import BOARD, Boards, PartTerms, predicted_ohms
from synth.matching.retune.faults import MOST_FAULTS, AssemblyFault, PadContents, faults_in
from synth.matching.retune.history import History
from synth.matching.retune.priors import Priors
from synth.numerics.estimation import Damping, estimated, posterior_cost
from synth.scoring.problem import Problem

_IN_BANDS, _OUTSIDE = 8, 16
# In S11: no fit is trusted to do better than this.
FLOOR = 0.012
_MOST_COUNTED = 5.0
# In S11, the error at which a sweep counts for half, and that at which a fit shows nothing.
_BIASED, HOPELESS = 0.04, 0.3
# In nepers, the odds against each fault; and the most of the error that one may leave.
_SELDOM = {"value": 3.0, "tenfold": 4.5, "tenth": 4.5, "open": 4.0, "short": 4.5, "pad": 5.0}
_LEFT = 0.6
_DAMPING = Damping((1e-3, 0.3, 3, 30, 300), iterations=14, tolerance=0.02, nudge=1e-4)
_FOLLOWED = 10
_APART = 1 / 8  # periods, from which two delays are different ones
_VALUES = np.linspace(-2.4, 2.4, 17)


def trust_in(errors: Floats) -> Floats:
    """Returns the share of a fit's evidence that counts, given its error in S11 by build.

    What is left shows that the model is wrong, and that biases more than it scatters.
    """
    return np.asarray(1 / (1 + np.mean(errors**2, axis=-1) / _BIASED**2))


class BoardFit(NamedTuple):
    """One explanation of the sweeps. `cost` is minus its log evidence; `error` is by build."""

    faults: tuple[AssemblyFault, ...]
    values: Floats
    covariance: Floats
    cost: float
    error: Floats

    @property
    def is_hopeless(self) -> bool:
        """Whether it is too far from the last build to say anything of the next."""
        return bool(self.error[-1] >= HOPELESS)


@dataclass(frozen=True)
class BoardFitter:
    history: History
    priors: Priors
    problem: Problem

    @cached_property
    def _samples(self) -> tuple[Floats, Floats]:
        """Frequencies in Hz, and their weights. The bands have half, and the nearer the more."""
        every, bands = self.history.frequency, self.problem.bands
        count = max(_IN_BANDS // len(bands), 2)
        inside = np.unique([np.linspace(band.low, band.high, count) for band in bands])
        outside = np.geomspace(every[0], every[-1], _OUTSIDE * (every.size > 2 * len(bands)))
        outside = outside.clip(every[0], every[-1])
        octaves = np.abs(np.log2(outside[:, None] / inside)).min(axis=1, initial=9)
        weights = 1 / (1 + (3 * octaves) ** 2)
        weights = np.append(np.full(inside.size, 1 / inside.size), weights / (weights.sum() or 1))
        return np.append(inside, outside), weights / weights.sum()

    @cached_property
    def _terms(self) -> PartTerms:
        return PartTerms.of(self.history.parts, self._samples[0])

    @cached_property
    def _ohms(self) -> Complexes:
        return np.array([each.impedance(self._samples[0]) for each in self.history.sweeps])

    @cached_property
    def _scales(self) -> Floats:
        """The weight by build and sample. A match magnifies the first sweep's error."""
        passed = (1 - np.abs(power_wave_reflection(self._ohms, 50)) ** 2).clip(0.02)
        return np.asarray(
            np.sqrt(self._samples[1] * 2 / (1 + (passed[1:] / passed[0]).clip(1, 6) ** 2))
        )

    @cached_property
    def counted(self) -> float:
        """How many complex values a sweep is worth: more, the further its locus runs."""
        order = np.argsort(self._samples[0])
        travel = np.abs(np.diff(power_wave_reflection(self._ohms[:, order], 50))).sum(axis=1).mean()
        return float(min(1 + 2 * travel, _MOST_COUNTED))

    def chains(self, guess: PadContents, values: Floats, terms: PartTerms) -> ABCD:
        """Returns each build's ABCD matrix: by any leading axes, then sweep and frequency."""
        boards = Boards(self.history.pads, values[..., None, : len(BOARD)], terms)
        chain = boards.chain(guess.held, self.priors.errors(guess, values))
        a, b, c, d, _ = np.broadcast_arrays(
            *chain, np.empty((len(self.history.sweeps), terms.omega.size))
        )
        return a, b, c, d

    def _residuals(self, guess: PadContents, values: Floats) -> Complexes:
        """Returns the weighted error in S11, by build and sample."""
        ohms = predicted_ohms(self.chains(guess, values, self._terms), self._ohms[0])[..., 1:, :]
        found = (
            power_wave_reflection(ohms, 50) - power_wave_reflection(self._ohms[1:], 50)
        ) * self._scales
        return np.nan_to_num(found.view(np.float64)).clip(-3, 3).view(np.complex128)

    def _likelihood(self, squares: Floats) -> tuple[Floats, Floats]:
        """The `Likelihood` of errors of unknown size, `counted` of them in a sweep."""
        floored = squares + FLOOR**2
        return self.counted * np.log(floored), 2 * self.counted / floored

    def fits(self) -> list[BoardFit]:
        """Returns the best fit and then its rivals, adding faults while the evidence grows."""
        priors = self.priors
        if len(self.history.sweeps) == 1:
            return [self._unfitted()]
        with np.errstate(all="ignore"):
            found = self._fitted([()], priors.mean)
            while len(found[0].faults) < MOST_FAULTS and found[0].error.max() > 1.5 * FLOOR:
                best = found[0]
                others = [(*best.faults, each) for each in faults_in(self.history, best.faults)]
                start = best.values if best.error.min() < 3 * FLOOR or best.faults else priors.mean
                better = [
                    each for each in self._fitted(others, start) if self._is_better(each, best)
                ]
                if not better:
                    break
                found = better
            return found if found[0].error.min() < HOPELESS else [self._unfitted()]

    def without_faults(self) -> BoardFit:
        return self._fitted([()], self.priors.mean)[0]

    def _unfitted(self) -> BoardFit:
        priors, error = self.priors, np.zeros(1)
        if len(self.history.sweeps) > 1:
            residuals = self._residuals(PadContents.under_faults(self.history, ()), priors.mean)
            error = np.linalg.norm(residuals, axis=-1)
        return BoardFit((), priors.mean, np.diag(priors.deviation**2), 0.0, error)

    def _guesses(self, faults: Sequence[tuple[AssemblyFault, ...]]) -> PadContents:
        """Returns the pads' contents under each set of faults, on a first axis."""
        every = (PadContents.under_faults(self.history, each) for each in faults)
        return PadContents._make(map(np.array, zip(*every, strict=True)))

    def _is_better(self, fit: BoardFit, other: BoardFit) -> bool:
        fault = fit.faults[-1]
        own = [max(sweep - 1, 0) for sweep in fault.sweeps]
        is_clear = (fit.error[own] < _LEFT * other.error[own]).any()
        is_slight = fault.kind == "value" and not self.priors.is_wrong(
            fit.values, len(fit.faults) - 1
        )
        return bool(fit.cost < other.cost and is_clear and not is_slight)

    def _fitted(self, faults: Sequence[tuple[AssemblyFault, ...]], start: Floats) -> list[BoardFit]:
        """Fits each set of faults with and without a pigtail, and returns the best first."""
        found = self._fitted_from(faults, start, has_pigtail=False) if faults else []
        if found and self.priors.pigtail:
            longer = self._fitted_from(faults, start, has_pigtail=True)
            found += [fit for fit in longer if not any(self.is_same(fit, x) for x in found)]
        return sorted(found, key=lambda fit: fit.cost)

    def is_same(self, fit: BoardFit, other: BoardFit) -> bool:
        """Tells whether two fits have the same faults and much the same delay."""
        periods = abs(fit.values[0] - other.values[0]) * self.problem.center
        return bool(fit.faults == other.faults and periods <= _APART)

    def _fitted_from(
        self, faults: Sequence[tuple[AssemblyFault, ...]], start: Floats, has_pigtail: bool
    ) -> list[BoardFit]:
        guesses = self._guesses(faults)
        rows, values = self._starts(faults, guesses, start, has_pigtail)
        guess = PadContents._make(each[rows, None] for each in guesses)
        priors, centres = self.priors, self.priors.recentred(values) * has_pigtail

        def misses(x: Floats) -> Complexes:
            return self._residuals(guess, priors.unscaled(x + centres[:, None]))

        floor = priors.scaled(priors.floor)
        x = priors.scaled(values) - centres
        estimate = estimated(misses, self._likelihood, x, _DAMPING, floor)
        values = priors.unscaled(estimate.x + centres)
        costs = estimate.evidence_cost - estimate.x[:, 0] ** 2 / 2 + priors.delay_cost(values[:, 0])
        residuals = self._residuals(guess, values[:, None])[:, 0]
        scale = np.outer(priors.deviation, priors.deviation)
        errors, prior = np.linalg.norm(residuals, axis=-1), np.eye(len(scale))
        curvature = prior + trust_in(errors)[:, None, None] * (estimate.curvature - prior)
        return [
            BoardFit(
                own, x, scale * np.linalg.inv(h), cost + sum(_SELDOM[s.kind] for s in own), error
            )
            for row, x, h, cost, error in zip(rows, values, curvature, costs, errors, strict=True)
            for own in [faults[row]]
        ]

    def _starts(
        self,
        faults: Sequence[tuple[AssemblyFault, ...]],
        guesses: PadContents,
        start: Floats,
        has_pigtail: bool,
    ) -> tuple[list[int], Floats]:
        """The deepest dips over the delay, and over a freed value, for the likeliest faults."""
        delays = self.priors.long_delays if has_pigtail else self.priors.delays
        delays, found = np.append(delays, start[0]), []
        delays.sort()
        for row, own in enumerate(faults):
            is_free = bool(own and own[-1].kind == "value")
            values = np.tile(start, (delays.size, _VALUES.size if is_free else 1, 1))
            values[..., 0] = delays[:, None]
            if is_free:
                values[..., self.priors.freed(len(own) - 1)] = _VALUES
            guess = PadContents(*(each[row] for each in guesses))
            x = self.priors.scaled(values)
            costs = posterior_cost(self._residuals(guess, values), x, self._likelihood)
            if has_pigtail:
                costs += self.priors.delay_cost(values[..., 0]) - x[..., 0] ** 2 / 2
            lowest = np.concatenate(([np.inf], costs.min(axis=1), [np.inf]))
            dips = np.flatnonzero((lowest[1:-1] <= lowest[:-2]) & (lowest[1:-1] < lowest[2:]))
            dips = dips[np.argsort(lowest[1 + dips])][: 2 if own else 4]
            found += [(lowest[1 + k], row, values[k, costs[k].argmin()]) for k in dips]
        found = sorted(found, key=lambda each: each[0])[: _FOLLOWED + len(faults) // 3]
        return [row for _, row, _ in found], np.array([values for _, _, values in found])
