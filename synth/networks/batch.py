"""One network with many sets of values at once."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from synth.arrays import Complexes, Floats
from synth.networks.baluns import Balun
from synth.networks.cascade import cascade
from synth.networks.elements import Element
from synth.networks.switch import Switch, with_selected

_TUNABLE = (
    *("inductance", "capacitance", "resistance", "z0", "length"),
    *("shunt_capacitance", "series_capacitance"),
)


def tunables(elements: Sequence[Element]) -> list[tuple[int, str]]:
    """The place and the field of each value in the chain matrices, a balun's apart."""
    return [
        (place, name)
        for place, element in enumerate(elements)
        for name in _TUNABLE
        if getattr(element, name, None) is not None and not isinstance(element, Balun)
    ]


def values_of(elements: Sequence[Element]) -> Floats:
    """The tunables, in SI units."""
    return np.array([getattr(elements[place], name) for place, name in tunables(elements)])


def with_values(elements: Sequence[Element], values: Floats) -> list[Element]:
    """The network with one other set of tunables."""
    changed = list(elements)
    for (place, name), value in zip(tunables(elements), values.tolist(), strict=True):
        changed[place] = _with(changed[place], name, value, replace)
    return changed


def _with(element: Any, name: str, value: Any, change: Callable[..., Any]) -> Any:
    """A switch's value is that of the throw that is on."""
    if isinstance(element, Switch):
        return with_selected(element, change(element.throws[element.selected - 1], **{name: value}))
    return change(element, **{name: value})


def unchecked(element: Element, **fields: Any) -> Element:
    """Returns a copy with these fields, which are taken to be sound."""
    other = object.__new__(type(element))
    vars(other).update(vars(element), **fields)
    return other


def many(elements: Sequence[Element], values: Floats, samples: int = 1) -> list[Element]:
    """Copies that hold sets of tunables, from the last axis of `values`, for arithmetic only.

    Each set is repeated for so many `samples`, in an order that makes NumPy loop over the sets.
    """
    # The chain matrices broadcast, so these copies, which skip the checks, may hold arrays.
    copies = list(elements)
    for column, (place, name) in enumerate(tunables(elements)):
        own = values[..., column, None]
        own = own.T.repeat(samples, axis=0).T if samples > 1 else own
        copies[place] = _with(copies[place], name, own, unchecked)
    return copies


def responses(
    elements: Sequence[Element],
    values: Floats,
    frequency: Floats,
    load: Complexes,
    source: Complexes,
) -> tuple[Complexes, Floats]:
    """As `cascade`, for sets of tunables on the last axis, which becomes that of frequency."""
    shape = (*values.shape[:-1], frequency.size)
    # NumPy is slow where its innermost loop is over a few samples.
    samples = frequency.size if values.ndim == 2 and len(values) > 8 * frequency.size else 1
    reflection, efficiency = cascade(many(elements, values, samples), frequency, load, source)
    if reflection.shape == shape == efficiency.shape:
        return reflection, efficiency
    return np.broadcast_to(reflection, shape), np.broadcast_to(efficiency, shape)
