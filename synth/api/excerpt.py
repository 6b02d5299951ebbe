"""`load`: a load as it was understood, at the points that bear on some bands."""

import copy
from dataclasses import replace

import numpy as np

from objectives import Band
from synth.antennas.modelled import Wired
from synth.loads.coupling import pair_couplings
from synth.loads.load import (
    Constant,
    Excerpt,
    Load,
    doubts_about,
    points_in,
    prepared,
    set_traits,
    traits,
)
from synth.matching.remarks import notes_on_feedline
from synth.networks.chain import Chain, line_efficiency
from synth.scoring.problem import Problem
from synth.settings.antenna import LoadRequest

_MODEL_POINTS = 21
# A model's own frequencies are interpolated where they are more than a few, within this ratio.
_FEW, _NARROW = 9, 1.3


def excerpt_of(asked: LoadRequest) -> Load:
    part = _at_its_points(asked)
    if asked.every_port and part.frequency.size:
        set_traits(part, couplings=pair_couplings(asked.every_port, part.frequency, asked.bands))
    return part


def _at_its_points(asked: LoadRequest) -> Load:
    bands = tuple(replace(band, port=None) for band in asked.bands)
    whole = prepared(asked.load, bands)
    if not bands:
        usual = traits(whole).frequencies
        if len(usual) > _FEW and usual[-1] < _NARROW * usual[0]:
            whole = prepared(whole, [Band(usual[0], usual[-1])])
        part = Excerpt(whole, np.array(usual)) if usual else copy.copy(whole)
        part.warnings += (
            *(doubts_about(whole, usual[0], usual[-1]) if usual else ()),
            *asked.warnings,
        )
        part.warnings = tuple(dict.fromkeys(part.warnings))
        return part
    count = 2 if whole.frequency.size or isinstance(whole, Constant) else _MODEL_POINTS
    grids = [
        np.append(points_in(band, whole.frequency), np.linspace(band.low, band.high, count))
        for band in bands
    ]
    part = Excerpt(whole, np.unique(np.concatenate(grids)))
    part.warnings = (*Problem(whole, Constant(50), bands).warnings(), *asked.warnings)
    passed = line_efficiency(whole, part.frequency)
    part.notes += (*asked.notes, *notes_on_feedline(Chain.of(whole), passed, is_counted=False))
    if isinstance(whole, Wired) and whole.is_lossy:
        efficiency = whole.efficiency(bands[0].center, bands[0].center)
        part.properties = {**part.properties, "radiation_efficiency": efficiency}
    return part
