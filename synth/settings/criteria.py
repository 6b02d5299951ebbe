"""What a study can trade off and constrain, by the names that users type."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError, choose
from synth.quantities import units
from synth.quantities.units import Quantity, as_list
from synth.scoring.design import BUILT, ISOLATION, RADIATED, band_column, port_column
from synth.settings.functions import PREFIX, is_own

_SLACK = 1e-9
_REFLECTION = units.ratio("reflection", "0.2", 0, 1)


@dataclass(frozen=True)
class Criterion:
    """`sign` times a column. Lower is better, unless it is `maximised`."""

    name: str
    column: str
    quantity: Quantity = field(compare=False)
    maximised: bool = False
    sign: int = 1

    def value(self, row: Mapping[str, Any]) -> float:
        return float(self.sign * (row.get(self.column) or 0))


_CRITERIA = (
    Criterion("bandwidth", "fractional_bandwidth", units.ratio("bandwidth", "10%", 0, 2), True),
    Criterion("reflection", "worst_reflection", _REFLECTION),
    Criterion("vswr", "worst_vswr", replace(units.VSWR, name="VSWR", least=1)),
    Criterion("parts", "parts", units.ratio("number of parts", "3", 0, 1000)),
    Criterion("length", "total_length", units.length()),
    Criterion("loss", "worst_efficiency_db", units.DECIBELS, sign=-1),
    Criterion("sensitivity", "sensitivity", units.ratio("sensitivity", "0.02", 0, 2)),
    Criterion("yield", "yield_share", units.ratio("yield", "95%", 0, 1), True),
    Criterion("radiated", RADIATED, units.DECIBELS, sign=-1),
    Criterion("built", BUILT, units.DECIBELS),
)
_ANY = Quantity("value", {"": 1}, "0.5", -1e100, 1e100)
_ISOLATION = Criterion("isolation", ISOLATION, units.DECIBELS, True)


class Scope(NamedTuple):
    """What a study has to tell apart: so many `bands`, several fed `ports`, and own `functions`."""

    bands: int = 1
    ports: tuple[int, ...] = ()
    functions: tuple[str, ...] = ()

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "Scope":
        """Returns that of a study's row, as JSON has it."""
        ports = (re.fullmatch(port_column(0).replace("0", r"(\d+)"), name) for name in row)
        bands = sum(band_column(k + 1) in row for k in range(len(row)))
        own = tuple(row.get("functions", ()))
        return cls(bands, tuple(int(found[1]) for found in ports if found), own)


def criterion(name: object, scope: Scope, what: str) -> Criterion:
    """`band1` is the worst reflection in the first of several bands, and `port1` a loss."""
    bands, ports, functions = scope
    if (text := str(name).strip().removeprefix(PREFIX)) in functions:
        return Criterion(text, text, _ANY)
    own = [Criterion(f"port{k}", port_column(k), units.DECIBELS, sign=-1) for k in ports]
    own += [_ISOLATION] * (len(ports) > 1)
    each = [Criterion(f"band{k}", band_column(k), _REFLECTION) for k in range(1, bands + 1)]
    known = {one.name: one for one in (*_CRITERIA, *each * (bands > 1), *own)}
    word = str(name).strip().lower()
    word = next((one.name for one in known.values() if one.column == word), word)
    return known[choose(word, known, what)]


def parse_objectives(words: Sequence[str], scope: Scope, usual: str) -> tuple[Criterion, ...]:
    """`usual` is what bandwidth and parts are traded against if no `words` say."""
    words = words or ["bandwidth", usual, "parts"]
    found = tuple(dict.fromkeys(criterion(word, scope, "objective") for word in words))
    if not 2 <= len(found) <= 4:
        raise InputError(
            f"a trade-off has two to four objectives, and there are {len(found)}; give them as "
            "--objective reflection --objective length."
        )
    return found


def costs(rows: Sequence[Mapping[str, Any]], objectives: Sequence[Criterion]) -> Floats:
    """By row and objective; lower is better."""
    table = [
        [each.value(row) * (-1 if each.maximised else 1) for each in objectives] for row in rows
    ]
    return np.array(table, dtype=np.float64).reshape(len(rows), len(objectives))


@dataclass(frozen=True)
class Constraint:
    """`limit` is in SI units, and is a most unless `is_least`."""

    criterion: Criterion
    limit: float
    is_least: bool

    def __str__(self) -> str:
        return f"{self.criterion.name}{'>=' if self.is_least else '<='}{self.limit:.12g}"

    def excess(self, row: Mapping[str, Any]) -> float:
        """Zero or less where the row keeps to it."""
        over = (self.criterion.value(row) - self.limit) / abs(self.limit or 1)
        return (-over if self.is_least else over) - _SLACK


def parse_constraints(
    given: object, vswr: object, scope: Scope, center: float | None = None
) -> tuple[Constraint, ...]:
    """From such as `length<=300mm`. `center` in Hz sizes the unit `wl`."""
    found = []
    for text in [
        *(x for x in as_list(given) if not is_own(x)),
        *(f"vswr<={each}" for each in as_list(vswr)),
    ]:
        if not (parts := re.fullmatch(r"([^<>=]+)([<>])(=?)([^<>=]+)", str(text))):
            raise InputError(
                f"cannot read the constraint {text!r:.60}; write it in quotes, as 'length<=300mm' "
                "or 'bandwidth>=10%'."
            )
        what, is_least = criterion(parts[1], scope, "quantity"), parts[2] == ">"
        if what.name == "length" and center:
            what = replace(what, quantity=units.length(units.SPEED_OF_LIGHT / center))
        limit = what.quantity.parse(parts[4])
        if not parts[3]:
            limit += (1 if is_least else -1) * 2 * _SLACK * abs(limit or 1)
        found.append(Constraint(what, limit, is_least))
    return tuple(dict.fromkeys(found))
