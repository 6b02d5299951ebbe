"""An antenna whose resonance has moved between sweeps, which can pass for a wrong part."""

import re

import numpy as np
import pytest

import synth

SPAN = np.linspace(0.95, 1.05, 141)


def whip(hertz, center, q):
    return 12 + 12j * q * (hertz / center - center / hertz) - 17j


def matched(ohms, hertz, farads, henries):
    omega = 2 * np.pi * hertz
    return 1 / (1 / (ohms + 1 / (1j * omega * farads)) + 1 / (omega * henries * (1j + 1 / 200)))


def retuned(center, q, moved, factor=1.0):
    """The network is 7 ohm of capacitor, and then 38 ohm of coil across the feed."""
    hertz, omega = center * SPAN, 2 * np.pi * center
    farads, henries = 1 / (7 * omega), 38 / omega
    seen = matched(whip(hertz, center * (1 + moved), q), hertz, farads * factor, henries)
    return synth.retune(
        (hertz, whip(hertz, center, q)),
        [(0.995 * center, 1.005 * center)],
        built=f"series {farads * 1e12:.5g}pF; shunt {henries * 1e9:.5g}nH",
        measured=[(hertz, seen)],
    )


@pytest.mark.parametrize("seed", range(6))
def test_no_part_is_accused_without_naming_the_move(seed):
    rng = np.random.default_rng(seed)
    center, q = rng.choice([3.6e6, 7.15e6, 14.2e6]), rng.uniform(50, 90)
    moved = (-1) ** seed * rng.uniform(0.35, 0.6) / q
    result = retuned(center, q, moved)
    way, size = re.search(r"has moved (\w+) by about ([\d.]+) kHz", result.retune.mixup).groups()
    assert way == ("up" if moved > 0 else "down")
    assert float(size) == pytest.approx(abs(moved) * center / 1e3, rel=0.12)
    assert result.retune.mixup in result.warnings or not result.retune.is_usable


@pytest.mark.parametrize("factor", [1, 0.02])
def test_a_move_is_not_named_where_it_explains_nothing(factor):
    found = retuned(7.15e6, 70, 0, factor).retune
    assert found.mixup is None
    assert any(each.is_fault for each in found.findings) == (factor != 1)
