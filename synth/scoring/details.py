"""A design's figures for its builder.

`element` is a place among the design's elements, from 0, and `quantity` is one of its fields.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Stress:
    """The most in the bands across and through one part, at `power` watts from the source.

    Volts and amperes are the peaks of the sine, which are √2 times RMS. `heat` is in watts. With
    several fed ports, each is the most under any one's drive, and `power` is that of the volts.
    """

    element: int = 0
    quantity: str
    power: float
    peak_voltage: float
    peak_current: float
    heat: float


@dataclass(frozen=True, kw_only=True)
class CoreFigures:
    """The most in the bands for an unun or a ferrite balun, at `power` watts from the source.

    A 1:1 choke's are for a balanced load whose centre is at ground, and are in no other figure.

    Attributes:
        worst_loss_db: Power in over power out, so without what is reflected.
        heat: In watts, at the `frequency` in Hz where it is most.
        temperature_rise: Kelvin in still air, once settled under a steady carrier.
        peak_flux_density: In teslas.
        peak_voltage: Across the side that has more.
        corner_vswr: The design's worst, with an unun's estimated leakage and capacitance at the
            ends of their doubt; None if nothing is estimated.
    """

    element: int
    power: float
    worst_loss_db: float
    heat: float
    frequency: float
    temperature_rise: float
    peak_flux_density: float
    peak_voltage: float
    corner_vswr: float | None


@dataclass(frozen=True, kw_only=True)
class Sensitivity:
    """The worst VSWR in the bands if one value is out by the share `error`, either way."""

    element: int = 0
    quantity: str
    error: float
    worst_vswr: float


@dataclass(frozen=True, kw_only=True)
class Position:
    """How one tunable part is set for a band. What is None does not apply.

    Attributes:
        part: Such as `shunt C`.
        values: In SI units, by the names of its element's fields.
        relays: In a bank, those that are in, from 1.
        throw: That of a switch, from 1.
        side: Whether a part that can move is at the `load` or the `source` end of its neighbour.
    """

    part: str
    values: Mapping[str, float] = field(hash=False)
    relays: tuple[int, ...] | None = None
    throw: int | None = None
    side: str | None = None


@dataclass(frozen=True, kw_only=True)
class Opinion:
    """The design that one model gives for the same tubing and limits. Metres and farads.

    Attributes:
        worst_vswr: In the bands, by that model's own account.
        wire_vswr: At the centre, when these values are built in the wire model.
    """

    model: str
    rod_length: float
    series_capacitance: float | None
    shunt_capacitance: float | None
    worst_vswr: float
    wire_vswr: float


@dataclass(frozen=True, kw_only=True)
class Budget:
    """Shares of the available power at the `frequency`, in Hz, where least is delivered.

    `heat` has one for each element, and `feedline` is the heat in that. `coupled` leaves by
    the antenna's other ports. These add up to 1. `radiated` is a part of what is `delivered`.
    """

    frequency: float
    delivered: float
    reflected: float
    heat: tuple[float, ...]
    feedline: float = 0.0
    coupled: float = 0.0
    radiated: float | None = None


@dataclass(frozen=True, kw_only=True)
class StopFigures:
    """The least rejection from `low` to `high` Hz: power available over power into the load."""

    low: float
    high: float
    state: int
    rejection_db: float
    goal_db: float
    meets_goal: bool
    port: int | None = None


@dataclass(frozen=True, kw_only=True)
class Spread:
    """The worst VSWR of many builds of a design, with its values drawn within their tolerances.

    Attributes:
        yield_share: The share that meet the VSWR goals and the stop bands; None with no goal.
        yield_low: With `yield_high`, its 95 % confidence interval.
        vswr_percentiles: By `"5"`, `"25"`, `"50"`, `"75"` and `"95"`.
        corner_vswr: The worst with every value at one of its limits.
        corner: There, -1 or 1 for each value in the elements' order; 0 if it does not vary.
    """

    builds: int
    yield_share: float | None
    yield_low: float | None
    yield_high: float | None
    vswr_percentiles: Mapping[str, float] = field(hash=False)
    corner_vswr: float
    corner: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Step:
    """The ohms that an analyser should read at `frequency` Hz, once one more element is fitted.

    It looks in from the source's side of that element. For a trimmed part, `slope` is how the
    resistance and the reactance move, in ohms, with 1 % more of its value. With several ports, the
    analyser is on `port`, the ports before it are ended in their sources, and later ones are open.
    """

    frequency: float
    resistance: float
    reactance: float
    slope: tuple[float, float] | None = None
    port: int | None = None


@dataclass(frozen=True, kw_only=True)
class UnitFigures:
    """One unit of a production lot behind the network, at its worst in the bands.

    Attributes:
        name: That of its file.
        was_seen: Whether the search could use it. The others give an honest yield.
        is_outlier: Whether it is so unlike the rest that no network could serve both.
    """

    name: str
    worst_vswr: float
    worst_efficiency_db: float
    meets_goal: bool | None
    was_seen: bool
    is_outlier: bool


@dataclass(frozen=True, kw_only=True)
class LotFigures:
    """A lot's units, outliers too, each built many times with parts within any tolerance.

    Attributes:
        yield_share: The share of those builds that meet the VSWR goals; None with no goal.
        unseen_yield_share: The same, of the units that the search did not see.
        unseen_yield_low: With `unseen_yield_high`, its 95 % interval, by the count of those units.
        vswr_percentiles: Of the builds, by `"5"`, `"25"`, `"50"`, `"75"` and `"95"`.
        meets_goal: Whether 95 % of the units that are no outliers do, with their parts exact.
    """

    yield_share: float | None
    unseen_yield_share: float | None
    unseen_yield_low: float | None
    unseen_yield_high: float | None
    vswr_percentiles: Mapping[str, float] = field(hash=False)
    meets_goal: bool | None
