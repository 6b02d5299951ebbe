"""The one order of designs."""

import math
from dataclasses import replace

import numpy as np
import pytest

import synth
from synth.scoring.order import outranks, ranked, standing, worth_listing


def design(loss_db, parts):
    """A resistance that loses so much by mismatch, which stands for a network of so many parts."""
    size = math.sqrt(1 - 10 ** (-loss_db / 10))
    bare = synth.analyze(50 * (1 + size) / (1 - size), "1MHz").bare
    assert bare.worst_efficiency_db == pytest.approx(-loss_db)
    return replace(bare, parts=parts)


def test_fewer_parts_win_a_tie():
    simple, other = design(1.001, 1), design(1.0, 2)
    assert ranked([other, simple]) == (simple, other)
    assert ranked([simple, clear := design(0.99, 2)]) == (clear, simple)


def test_a_tie_hides_no_decibels_near_full_reflection():
    bare, better = design(40, 0), design(30, 1)
    assert better.score > 0.999 * bare.score
    assert outranks(better, bare)
    assert worth_listing([better], bare, keep=1) == [better]
    assert not outranks(design(39.95, 1), bare)


@pytest.mark.parametrize("seed", range(5))
def test_no_design_outranks_one_before_it_and_pruning_keeps_the_first(seed):
    rng = np.random.default_rng(seed)
    losses = rng.choice(10 ** rng.uniform(-2, 1.6, 4), 12) * rng.uniform(1, 1.004, 12)
    designs = list(map(design, losses.tolist(), rng.integers(1, 5, 12).tolist()))
    order = ranked(designs)
    assert not any(outranks(b, a) for k, a in enumerate(order) for b in order[k + 1 :])
    listed = worth_listing(designs, design(50, 0), keep=1)
    assert not outranks(min(designs, key=standing), listed[-1])
    assert [each.parts for each in listed] == sorted({each.parts for each in listed})


@pytest.mark.slow
def test_build_chooses_from_what_the_search_keeps_when_a_goal_is_out_of_reach():
    free, hopeless = (synth.build("2-j1500", "80m", parts=2, vswr=v).designs[0] for v in (None, 2))
    assert hopeless.worst_efficiency_db == pytest.approx(free.worst_efficiency_db, abs=1)
    assert hopeless.worst_efficiency_db > -25
