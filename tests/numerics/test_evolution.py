"""Differential evolution on islands, on functions whose least values are known."""

import numpy as np
import pytest

from synth.numerics.evolution import evolve_islands, stratified


def rastrigin(rows):
    x = 8 * (rows - 0.3)
    return 1 + (x**2 + 5 * (1 - np.cos(2 * np.pi * x))).sum(axis=-1)


@pytest.mark.parametrize("seed", range(5))
def test_it_finds_the_least_of_many_minima_though_losing_trials_are_only_bounded(seed):
    rng, tried = np.random.default_rng(seed), []

    def costs(rows, cutoffs):
        tried.append(rows)
        return np.minimum(rastrigin(rows), cutoffs)

    rows = stratified(9 * 30, 3, rng).reshape(9, 30, 3)
    evolve_islands(costs, rows, rastrigin(rows), 150, rng)
    every = np.vstack(tried)
    assert every[rastrigin(every).argmin()] == pytest.approx([0.3] * 3, abs=1e-3)
    assert 0 <= every.min() <= every.max() <= 1
    assert len(tried[-1]) < len(tried[0]) / 3


def test_a_stratified_sample_has_one_row_in_each_slice():
    rows = stratified(20, 3, np.random.default_rng(0))
    assert (np.arange(20) == np.sort((20 * rows).astype(int), axis=0).T).all()
