"""The report's plots: estimates with their bands, measurements, the forecast and the events."""

from collections.abc import Callable
from math import ceil
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from twin.analysis.amounts import gas_scale, mass_scale, volume_scale
from twin.analysis.figures import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, as_svg, label, new_figure
from twin.analysis.report_record import Curves, Record, cod_pools, metered_flow
from twin.estimation.results import SOUR_PH
from twin.model.constants import Array
from twin.plant.actions import ActionKind
from twin.plant.sensors import Measures
from twin.plant.units import DAY, HOUR

MOST_POINTS = 400  # in one curve, which keeps the file small
PANEL = (4.6, 2.6)  # inches
METER_PERIOD = 6 * HOUR


class Plot(NamedTuple):
    title: str
    svg: str


def plots(record: Record, potential: float) -> list[Plot]:
    panels: dict[str, Callable[[Axes], str]] = {
        "Methane formed": lambda axes: _methane(axes, record, potential),
        "Gas flow": lambda axes: _flows(axes, record),
        "VFA": lambda axes: _vfa(axes, record),
        "pH": lambda axes: _ph(axes, record),
        "Alkalinity of the leachate": lambda axes: _alkalinity(axes, record),
        "Temperature": lambda axes: _temperature(axes, record),
        "Water": lambda axes: _water(axes, record),
        "Where the COD is": lambda axes: _cod(axes, record),
    }
    return [_plot(title, draw, record) for title, draw in panels.items()]


def _plot(title: str, draw: Callable[[Axes], str], record: Record) -> Plot:
    figure, (axes,) = new_figure(1, size=PANEL)
    unit = draw(axes)
    axes.set_xlim(0, max(axes.dataLim.x1, HOUR / DAY))
    for action in record.actions:
        if action.kind is not ActionKind.NOTE:
            day = record.day_of(action.time.timestamp())
            axes.axvline(day, color=PURPLE, linewidth=0.9, linestyle="-.")
    label(axes, title, unit)
    return Plot(title, as_svg(figure))


def _methane(axes: Axes, record: Record, potential: float) -> str:
    unit, factor = gas_scale(potential)
    _estimated(axes, record, "methane", "Estimate", BLUE, factor)
    if plan := record.plan:
        expected = factor * plan.values["methane"]
        axes.plot(plan.days, expected, color=GREY, linewidth=1, label="Expected at loading")
    axes.axhline(factor * potential, color=GREEN, linewidth=1, linestyle=":", label="Potential")
    axes.set_ylim(bottom=0)
    return unit


def _flows(axes: Axes, record: Record) -> str:
    # A burst of CO2 at loading or after a dose would flatten all the rest.
    courses = filter(None, (record.estimates, record.forecast))
    top = 2 * max(float(np.percentile(course.values["gas_flow"], 99)) for course in courses)
    unit, factor = gas_scale(10 * top)
    for kind, name, legend, colour in (
        (Measures.GAS_VOLUME, "gas_flow", "Dry gas", ORANGE),
        (Measures.METHANE_VOLUME, "methane_flow", "Methane", BLUE),
    ):
        _estimated(axes, record, name, legend, colour, factor)
        _points(axes, *metered_flow(record, kind, METER_PERIOD), colour, factor)
    _points(axes, *record.measured(Measures.GAS_FLOW), ORANGE, factor)
    axes.set_ylim(0, min(axes.get_ylim()[1], factor * top) or 1)
    return f"{unit}/d"


def _vfa(axes: Axes, record: Record) -> str:
    _estimated(axes, record, "vfa_immobile", "Bed, micropores", BLUE)
    _estimated(axes, record, "vfa_mobile", "Bed, macropores", GREEN)
    if record.reactor.pump_flow:
        _estimated(axes, record, "vfa_tank", "Tank", ORANGE)
    _points(axes, *record.measured(Measures.VFA), _sample_colour(record))
    _limits(axes, record.reactor.limits.vfa)
    axes.set_ylim(bottom=0)
    return "g/L"


def _ph(axes: Axes, record: Record) -> str:
    _estimated(axes, record, "ph_immobile", "Bed", BLUE)
    _estimated(axes, record, "ph_tank", "Leachate", _sample_colour(record))
    _points(axes, *record.measured(Measures.PH), _sample_colour(record))
    _limits(axes, SOUR_PH)
    return ""


def _alkalinity(axes: Axes, record: Record) -> str:
    _estimated(axes, record, "alkalinity_tank", "", _sample_colour(record))
    _points(axes, *record.measured(Measures.ALKALINITY), _sample_colour(record))
    axes.set_ylim(bottom=0)
    return "g/L as CaCO₃"


def _temperature(axes: Axes, record: Record) -> str:
    _estimated(axes, record, "temperature", "", BLUE)
    _limits(axes, record.reactor.limits.temperature_min, record.reactor.limits.temperature_max)
    return "°C"


def _water(axes: Axes, record: Record) -> str:
    unit, factor = volume_scale(record.estimates.values["water_immobile"].max())
    _estimated(axes, record, "water_immobile", "Bed, micropores", BLUE, factor)
    _estimated(axes, record, "water_mobile", "Bed, macropores", GREEN, factor)
    if record.reactor.pump_flow:
        _estimated(axes, record, "water_tank", "Tank", ORANGE, factor)
    axes.set_ylim(bottom=0)
    return unit


def _cod(axes: Axes, record: Record) -> str:
    pools = cod_pools(record)
    unit, factor = mass_scale(sum(pool.max() for pool in pools.values()))
    axes.stackplot(
        _thinned(record.estimates.days),
        [factor * _thinned(pool) for pool in pools.values()],
        labels=list(pools),
        colors=(BLUE, GREEN, RED, ORANGE),
        alpha=0.75,
    )
    return f"{unit} COD"


def _estimated(
    axes: Axes, record: Record, name: str, legend: str, colour: str, factor: float = 1.0
) -> None:
    _banded(axes, record.estimates, name, factor, color=colour, label=legend)
    if record.forecast and name in record.forecast.values:
        _banded(axes, record.forecast, name, factor, color=colour, linestyle="--")


def _banded(axes: Axes, curves: Curves, name: str, factor: float, **style: str) -> None:
    days = _thinned(curves.days)
    value, low, high = (
        factor * _thinned(curves.values[name + suffix]) for suffix in ("", "_low", "_high")
    )
    axes.fill_between(days, low, high, color=style["color"], alpha=0.15, linewidth=0)
    axes.plot(days, value, linewidth=1.3)[0].set(**style)


def _points(axes: Axes, days: Array, values: Array, colour: str, factor: float = 1.0) -> None:
    size = 4.5 if len(days) < 40 else 1.8
    axes.plot(
        _thinned(days, MOST_POINTS // 4),
        factor * _thinned(values, MOST_POINTS // 4),
        "o",
        color=colour,
        markersize=size,
        markeredgecolor="black",
        markeredgewidth=size / 7,
    )


def _limits(axes: Axes, *limits: float) -> None:
    for limit in limits:
        axes.axhline(limit, color=RED, linewidth=1, linestyle=":")


def _sample_colour(record: Record) -> str:
    """Without a tank, samples are of the bed's free water."""
    return ORANGE if record.reactor.pump_flow else GREEN


def _thinned(values: Array, most: int = MOST_POINTS) -> Array:
    """Means of neighbours. In 4s or 12s they span whole hours, and so whole runs of the pump."""
    if len(values) <= most:
        return values
    size = 4 if len(values) <= 4 * most else 12 * ceil(len(values) / most / 12)
    whole_groups = values[1 : 1 + (len(values) - 2) // size * size].reshape(-1, size)
    return np.concatenate([values[:1], whole_groups.mean(axis=1), values[-1:]])
