"""A balun from its style and any settings, with the rest chosen for the bands."""

import math
import re

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError, choose
from synth.networks.baluns import STYLES
from synth.networks.baluns.balun import Balun, candidates, setting_names, shortfall_of
from synth.networks.elements import delay_of
from synth.quantities import units
from synth.quantities.notation import read_settings, single, split_spec

# Within this share of every limit, less cable is worth more than a wider margin.
_AMPLE = 0.2
_MOST_DOWN = 16  # a larger ratio is only ever sold to step up
_KNOWN = r"ferrite-[14](?::|to)1(?![\d.])"
_EXAMPLE = "half-wave:velocity_factor=0.82"


def _refuse_ratio(text: str) -> None:
    """Ununs are sold as baluns, and both by their ratio."""
    number = r"\d{1,4}(?:\.\d{1,4})?"
    found = re.match(
        rf"(?:(?:ferrite|unun|balun)[ :-]*)?({number})\s*(?::|to|/)\s*({number})", text
    )
    if not (found or re.match(r"un-?un|efhw|end-?fed", text)) or re.match(_KNOWN, text):
        return
    low, high = sorted(map(float, found.groups())) if found else (1.0, 49.0)
    if low == high:
        raise InputError(
            f"'{text:.40}' is not a style of balun; for 1:1, give ferrite-1to1, coiled-coax, "
            "bazooka, quarter-wave or split-coax."
        )
    circuit = f"--circuit 'unun {high:g}:1'" if low == 1 else f"--circuit 'unun {low:g}:{high:g}'"
    if low == 1 and high <= _MOST_DOWN:
        circuit += f" ('unun {1 / high:.3g}:1' to step down)"
    cure = f"--family unun to have one chosen, or {circuit}"
    if (low, high) == (1, 4):
        cure = f"ferrite-4to1 or half-wave for a balanced load; for an unbalanced one, {cure}"
    raise InputError(f"'{text:.40}' is not a style of balun; give {cure}.")


def sized_balun(text: str, edges: Floats, feed: float) -> Balun:
    """From such as `ferrite-1to1:turns=9`, for the bands' edges in Hz and a feed in ohms."""
    _refuse_ratio(units.plain(text))
    name, rest = split_spec(re.sub(r"(ferrite-[14]):1", r"\1to1", units.plain(text)))
    style = STYLES[choose(name, STYLES, "balun")]
    wavelength = 2 * units.SPEED_OF_LIGHT / float(edges.min() + edges.max())
    try:
        texts = read_settings(rest, setting_names(style), _EXAMPLE)
        given = {key: single(key, values) for key, values in texts.items()}
        options = candidates(style, given, wavelength, feed)
    except InputError as error:
        raise InputError(f"in the {style.style} balun, {error}") from None
    # A core's loss can peak inside a wide band.
    omega = math.tau * np.geomspace(edges[::2], edges[1::2], 7).ravel()
    shortfalls = [shortfall_of(balun, omega, feed).max() for balun in options]
    enough = max(1.1 * min(shortfalls), _AMPLE)
    # No saving of cable is worth a balun that is not usable.
    enough = min(enough, 1.0) if min(shortfalls) <= 1 else enough
    good = [balun for balun, each in zip(options, shortfalls, strict=True) if each <= enough]
    return min(good, key=delay_of)
