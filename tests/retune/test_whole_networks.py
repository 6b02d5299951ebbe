"""Retuning whatever `build` recommends: traps, ununs, lines, stubs and baluns."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import skrf_reflection

import synth

HF, UHF = np.linspace(3e6, 30e6, 541), np.linspace(600e6, 2000e6, 701)


def resonator(hertz, ohms, quality, center):
    return ohms * (1 + 1j * quality * (hertz / center - center / hertz))


def swept(elements, hertz, ohms):
    """By scikit-rf."""
    plain = [replace(each, mount=None).to_dict() for each in elements]
    reflection = skrf_reflection(plain, hertz, ohms)
    return hertz, 50 * (1 + reflection) / (1 - reflection)


def worst(sweep, *spans):
    hertz, ohms = sweep
    inside = np.any([(hertz >= low) & (hertz <= high) for low, high in spans], axis=0)
    size = np.abs((ohms - 50) / (ohms + 50))[inside].max()
    return (1 + size) / (1 - size)


def as_built(elements, errors):
    """With each named value so many times as large."""
    return [
        replace(each, **{k: getattr(each, k) * x for k, x in errors.items() if hasattr(each, k)})
        for each in elements
    ]


@pytest.mark.parametrize(
    ("keywords", "error"),
    [
        ({"family": "stub", "parts": 1}, 1.05),
        ({"family": "stub", "parts": 1, "line": "coax:RG-213"}, 0.95),
        ({"family": "transformer", "parts": 1}, 1.06),
    ],
)
def test_lines_of_another_velocity_are_cut_again(keywords, error):
    ohms, span = resonator(HF, 16, 3, 15.5e6), (14.1e6, 14.3e6)
    first = synth.build((HF, ohms), [span], **keywords).designs[0]
    sweep = swept(as_built(first.elements, {"length": error}), HF, ohms)
    found = synth.retune((HF, ohms), [span], built=[first], measured=[sweep])
    (best, *_) = found.designs
    after = worst(swept(as_built(best.elements, {"length": error}), HF, ohms), span)
    assert found.retune.is_explained
    assert all(text.startswith(("Shorten", "Lengthen")) for text in best.advice.changes)
    assert after < first.worst_vswr + 0.06 < worst(sweep, span) - 0.05
    assert best.advice.vswr_low - 0.02 < after < best.advice.vswr_high


@pytest.mark.parametrize("error", [0.92, 1.08])
def test_a_trap_that_resonates_elsewhere(error):
    """The antenna is that which the ideal network matches exactly in both bands."""
    network = [synth.Trap("series", 6.8e-9, 2.2e-12), synth.Capacitor("shunt", 1.5e-12)]
    omega, spans = 2 * np.pi * UHF, [(860e6, 880e6), (1790e6, 1810e6)]
    ohms = 1 / (1 / 50 - 1.5e-12j * omega) - 1 / (2.2e-12j * omega + 1 / (6.8e-9j * omega))
    builds, sweeps, parts = [], [], {"inductor_q": 1e4, "series": "E96"}
    for _ in range(3):
        builds.append(network)
        sweeps.append(swept(as_built(network, {"inductance": error}), UHF, ohms))
        found = synth.retune((UHF, ohms), spans, built=builds, measured=sweeps, **parts)
        assert not any(each.is_fault for each in found.retune.findings)
        network = [replace(each, mount=None) for each in found.designs[0].elements]
    assert builds[1][0].inductance != builds[0][0].inductance
    assert worst(sweeps[-1], *spans) < 1.1 < 1.25 < worst(sweeps[0], *spans)


def test_an_unun_with_more_leakage_than_was_estimated(tmp_path):
    bare, bands = (HF, np.full(HF.size, 2450 + 0j)), ["40m", "20m", "15m"]
    first = synth.build(bare, bands, family="unun").designs[0]
    (unun, *rest) = first.elements
    henries = 1.6 * synth.networks.unun.leakage_of(unun)

    def real(elements):
        own = [replace(each, mount=None) for each in elements]
        scale = synth.networks.unun.leakage_of(own[0]) / synth.networks.unun.leakage_of(unun)
        return [replace(own[0], leakage=henries * scale), *own[1:]]

    built = synth.analyze(bare, "3-30MHz", elements=real([unun, *rest]))
    built.export(sweep := tmp_path / "built.s1p", content="matched")
    (antenna := tmp_path / "bare.s1p").write_text(
        "# Hz Z RI R 1\n" + "".join(f"{hertz} 2450 0\n" for hertz in HF)
    )
    typed = "; ".join(map(str, first.elements))
    found = synth.retune(antenna, bands, built=[typed], measured=[sweep], out=tmp_path / "next")
    (leakage,) = (each for each in found.retune.findings if each.quantity == "leakage")
    assert leakage.value == pytest.approx(henries, rel=0.1)
    before, after = (
        synth.analyze(bare, bands, elements=real(each.elements)).designs[0].worst_vswr
        for each in (first, found.designs[0])
    )
    assert after <= before
    assert found.designs[0].worst_vswr == pytest.approx(after, rel=0.08)
    assert synth.verify_study(tmp_path / "next").verified


def test_a_balun_that_was_fitted_with_the_parts(tmp_path):
    bare = HF, resonator(HF, 120, 4, 15e6)
    first = synth.build(bare, "20m", balun="half-wave", parts=2).designs[0]
    real = as_built(first.elements[1:], {"capacitance": 0.1})
    built = synth.analyze(bare, "8-22MHz", elements=[first.elements[0], *real])
    built.export(sweep := tmp_path / "built.s1p", content="matched")
    found = synth.retune(bare, "20m", built=[first], measured=[sweep])
    assert found.designs[0].elements[0].kind == "balun"
    assert "ten times out" in " ".join(x.text for x in found.retune.findings if x.is_fault)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(14))
def test_any_recommendation_that_is_built_exactly_is_explained(seed, tmp_path):
    rng = np.random.default_rng(seed)
    load, bands, whole, keywords = [
        ("example:lte", ["791-861MHz", "1710-1880MHz"], "700-2000MHz", {}),
        ("example:pcb-868", "eu868", "720-1080MHz", {"stop_bands": "1000-1020MHz"}),
        (rng.uniform(1800, 3500), ["40m", "20m"], "4-24MHz", {}),
        (rng.uniform(350, 600), ["80m", "40m", "10m"], "2-30MHz", {"family": "unun"}),
        (20 - 30j, "2m", "100-200MHz", {"family": "stub", "line": "coax:RG-58"}),
        (rng.uniform(90, 200), "2m", "100-200MHz", {"family": "transformer"}),
        (
            "example:pcb-868",
            "eu868",
            "720-1080MHz",
            {"family": "stub", "line": "microstrip:er=4.4,height=1.6mm"},
        ),
    ][seed % 7]
    first = synth.build(load, bands, seed=seed, parts=2 + (seed > 6), **keywords).designs[0]
    synth.analyze(load, whole, network=first).export(sweep := tmp_path / "1.s1p", content="matched")
    found = synth.retune(load, bands, built=[first], measured=[sweep], out=tmp_path / "next")
    assert found.retune.builds[0].error_after < 0.02
    assert not any(each.is_fault for each in found.retune.findings)
    assert found.designs[0].worst_vswr < 1.03 * first.worst_vswr
    assert synth.verify_study(tmp_path / "next").verified
