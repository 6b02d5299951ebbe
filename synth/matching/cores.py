"""Whether a ferrite core stands the power, and how far its figures can be trusted."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from synth.networks.baluns.wound import FerriteChoke
from synth.networks.elements import model_corners
from synth.networks.ferrite import Cored, core_of
from synth.networks.unun import BOX_FARADS, STRAY_FACTORS, Unun, winding_of
from synth.parts.cores import CURIE, SATURATION, has_strong_loss, permeability
from synth.parts.heating import AMBIENT, HOT, core_heat, core_rise, curie_rise
from synth.quantities.units import SPEED_OF_LIGHT, format_band, format_frequency, format_number
from synth.report.cores import by_older_curve, cores_in, lost_share, rough_vswr
from synth.report.wording import format_vswr
from synth.scoring.assess import assess
from synth.scoring.design import Design, problem_of_design
from synth.scoring.details import CoreFigures
from synth.scoring.problem import Problem

# Shares: of the power; of the flux that saturates; and of a wavelength, for the whole wire.
_LOSSY, _STRONG_FLUX, _LONG_WIRE = 0.15, 0.2, 0.15
# A VSWR that may be this many times the one that is shown earns a warning.
_DOUBTFUL = 1.3
# An unun is called reversed only over this VSWR, and if turning it round gains so many dB.
_MATCHED, _CLEARLY = 1.5, 0.5
# Below its resonance, where the loss tangent is under this, a ferrite's loss is mostly hysteresis,
# and outgrows the small-signal figure from a few millitesla. The last is the factor allowed for.
_LOW_LOSS, _SMALL_SIGNAL, _HYSTERESIS = 0.15, 3e-3, 10
_HIGHEST = 30e6  # Hz; the model was compared with no unun above this.


def warnings_on_cores(design: Design, problem: Problem) -> Iterator[str]:
    """Yields warnings on heat, flux and the model. A choke's heat needs a known power."""
    ratings = problem.ratings
    for name, element, figures in cores_in(design):
        turned = list(_reversed(name, figures.element, design, problem))
        yield from turned
        if ratings.knows_power or not isinstance(element, FerriteChoke):
            yield from _overdriven(name, element, figures, ratings.knows_power)
            yield from _hysteresis(name, element, figures, design)
        if turned:
            continue
        if not isinstance(element, FerriteChoke) and lost_share(figures) > _LOSSY:
            yield (
                f"{name} turns up to {lost_share(figures):.0%} of the power that enters it into "
                "heat, which flatters the VSWR. More turns or a stack of cores lose less."
            )
        if isinstance(element, Unun):
            yield from _doubts(name, element, figures, design)
            yield from _doubts_on_rejection(name, element, design, problem)


def _reversed(name: str, place: int, design: Design, problem: Problem) -> Iterator[str]:
    """Yields a warning for an unun that would do clearly better the other way round."""
    elements, unun = list(design.elements), design.elements[place]
    if not isinstance(unun, Unun) or design.worst_vswr <= _MATCHED:
        return
    other = Unun(unun.load_turns, unun.source_turns, unun.core, unun.stack)
    elements[place] = replace(other, ports=unun.ports)
    own = problem_of_design(design, problem)
    turned = assess(own, elements)
    gain = turned.worst_efficiency_db - design.worst_efficiency_db
    # An unun that is wrong either way round is not reversed.
    rest = assess(own, elements[:place] + elements[place + 1 :])
    if gain > _CLEARLY and turned.worst_reflection < min(
        design.worst_reflection, rest.worst_reflection
    ):
        yield (
            f"{name} seems reversed: the source's turns come first, so it steps "
            f"{'up' if unun.ratio > 1 else 'down'} towards the load. As '{other}' it has a VSWR of "
            f"{format_vswr(turned.worst_vswr, 2)}, and delivers {gain:.1f} dB more."
        )


def _overdriven(name: str, element: Cored, figures: CoreFigures, is_known: bool) -> Iterator[str]:
    core = core_of(element)
    at = f"At {figures.power:g} W{'' if is_known else ' (the default --power)'},"
    if figures.temperature_rise > HOT:
        curie = f"its Curie point of {CURIE[core.mix]:.0f} C"
        fate = f"rise by {figures.temperature_rise:.0f} K"
        if figures.temperature_rise >= curie_rise(core):
            fate = f"reach {curie}, and stop working,"
        elif figures.temperature_rise > 0.8 * curie_rise(core):
            fate += f", near {curie},"
        older = by_older_curve(element, figures)
        watts = figures.power * core_heat(core, HOT) / figures.heat
        yield (
            f"{at} the core of {name} would {fate} with a steady carrier. It stays within "
            f"{HOT:.0f} K up to {format_number(watts, 2)} W of average power; for more, use more "
            f"turns or more ferrite.{f' {older}.' if older else ''}"
        )
    if (share := figures.peak_flux_density / SATURATION[core.mix]) > _STRONG_FLUX:
        fate = "would saturate" if share >= 1 else f"has {share:.0%} of the flux that saturates it"
        yield (
            f"{at} the core of {name} {fate}, so it will distort, and lose more than is shown. "
            "Use more turns, more ferrite or less --power."
        )


def _hysteresis(name: str, element: Cored, figures: CoreFigures, design: Design) -> Iterator[str]:
    """Yields a warning where strong drive may lose far more than the small-signal data say."""
    core, lowest = core_of(element), min(band.low for band in design.bands)
    own = permeability(core.mix, np.array([lowest]))[0]
    if (
        -own.imag < _LOW_LOSS * own.real
        and not has_strong_loss(core.mix, lowest)
        and figures.peak_flux_density > _SMALL_SIGNAL
        and core_rise(core, _HYSTERESIS * figures.heat) > HOT
    ):
        yield (
            f"At {format_number(1e3 * figures.peak_flux_density, 2)} mT, the core of {name} may "
            f"lose several times what is shown, since mix {core.mix} is known only for small "
            f"signals at {format_frequency(lowest, 4)}. Raise the power slowly, and check its heat."
        )


def _beyond_model(unun: Unun, hertz: float) -> str:
    """Returns why its model does not hold at this frequency; or nothing, if it does."""
    made = winding_of(unun)
    if (waves := made.turns * made.turn_length * hertz / SPEED_OF_LIGHT) > _LONG_WIRE:
        return f"its wire is {waves:.2f} wavelengths long, and no longer acts as one lump"
    if hertz > _HIGHEST:
        return f"it has been compared with no unun above {format_frequency(_HIGHEST)}"
    return ""


def _doubts_on_rejection(name: str, unun: Unun, design: Design, problem: Problem) -> Iterator[str]:
    """Yields a warning for each stop band whose rejection is met only as the unun is estimated."""
    if not any(each.meets_goal for each in design.stop_bands):
        return
    own = problem_of_design(design, problem)
    corners = [assess(own, each).stop_bands for each in model_corners(design.elements)]
    for stop, *others in zip(design.stop_bands, *corners, strict=True):
        band = format_band(stop.low, stop.high)
        if not stop.meets_goal or (unun.ports and stop.port not in unun.ports):
            continue
        if cause := _beyond_model(unun, stop.high):
            doubt = f"rests on the model of {name}, which is not to be trusted there: {cause}"
        elif not all(each.meets_goal for each in others):
            least = min(each.rejection_db for each in others)
            doubt = f"depends on how {name} is built, and may be as little as {least:.1f} dB"
        else:
            continue
        yield f"The rejection of {band} {doubt}. Measure it, or add a filter."


def has_doubtful_rejection(design: Design, problem: Problem) -> bool:
    """Tells whether a stop band is rejected only as an unun is estimated."""
    ununs = (each for each in design.elements if isinstance(each, Unun))
    return any(any(_doubts_on_rejection("", each, design, problem)) for each in ununs)


def _doubts(name: str, unun: Unun, figures: CoreFigures, design: Design) -> Iterator[str]:
    top = max(band.high for band in design.bands)
    if cause := _beyond_model(unun, top):
        yield (
            f"The model of {name} is not to be trusted at {format_frequency(top, 4)}: {cause}. "
            "Measure the transformer before you rely on it."
        )
    if (corner := figures.corner_vswr) and corner > _DOUBTFUL * design.worst_vswr:
        yield (
            f"The match depends on how {name} is built, and its VSWR may be as high as "
            f"{rough_vswr(corner)}. Leave room to trim, or measure the winding and "
            f"give it as --circuit '{_measured(unun)}'."
        )


def _measured(unun: Unun) -> str:
    blanks = {"leakage ...nH": unun.leakage, "capacitance ...pF": unun.winding_capacitance}
    return ", ".join([str(unun), *(text for text, given in blanks.items() if given is None)])


def notes_on_cores(designs: Sequence[Design]) -> Iterator[str]:
    """What was assumed of the cores."""
    elements = [element for design in designs for _, element, _ in cores_in(design)]
    if elements:
        yield (
            "A core's loss is from its maker's small-signal data at 25 C; real cores have lost up "
            "to 30 % more, and two thirds more on 160 m. Its rise is for a steady carrier in "
            f"open air at {AMBIENT:.0f} C, and is more in a box. While you send, CW averages 40 % "
            "of its peak power, and SSB 20 to 50 %. Flux and volts are peaks."
        )
    if any(has_strong_loss(core_of(element).mix, _HIGHEST) for element in elements):
        yield "Mix 61 loses more under strong drive. Its heat counts that; the total loss does not."
    if any(figures.corner_vswr for design in designs for figures in design.cores):
        yield (
            "An unun's leakage and capacitance are estimates for the winding that is described. "
            f"'As built' takes {STRAY_FACTORS[0]:g} to {STRAY_FACTORS[1]:g} times each, and up "
            f"to {1e12 * BOX_FARADS:g} pF more for a box."
        )
