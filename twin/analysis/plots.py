"""Figures of simulations, sensitivities and fitted curves."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from twin.analysis.curves import CurveFit
from twin.analysis.figures import COLOURS, GREY, label, new_figure
from twin.analysis.sensitivity import Sensitivity
from twin.model.published.interface import Array, Profiles, Quantity, Result

_DASHES = ("-", "--", ":", "-.")  # so that curves which coincide all show


def plot_simulation(result: Result) -> Figure:
    days, profiles = result["day"], result.profiles
    maps = profiles.shown if profiles else ()
    count = len(result.quantities) + len(maps)
    figure, panels = new_figure(count, 3 if count > 6 else 2, result.model)
    for axes, quantity in zip(panels, result.quantities, strict=False):
        for name, dash in zip(quantity.columns, cycle(_DASHES)):
            axes.plot(days, result[name], dash, label=name)
        label(axes, quantity.title, quantity.unit)
    if profiles:
        for axes, quantity in zip(panels[-len(maps) :], maps, strict=True):
            _draw_map(figure, axes, days, profiles, quantity)
    return figure


def _draw_map(
    figure: Figure, axes: Axes, days: Array, profiles: Profiles, quantity: Quantity
) -> None:
    """Over depth and time; or, where there is a radius too, over both on the last day."""
    values, depth = profiles.values[quantity.columns[0]], np.unique(profiles.coordinates["depth"])
    if "radius" in profiles.coordinates:
        across, values = np.unique(profiles.coordinates["radius"]), values[:, -1]
        values = values.reshape(across.size, depth.size).T
        label(axes, f"{quantity.title} on day {days[-1]:g}", "Depth, m", "Radius, m")
    else:
        across = days
        label(axes, quantity.title, "Depth, m")
    axes.grid(False)
    mesh = axes.pcolormesh(across, depth, values, rasterized=True)
    figure.colorbar(mesh, label=quantity.unit).ax.tick_params(labelsize=8)
    axes.invert_yaxis()


def plot_sensitivity(study: Sensitivity) -> Figure:
    """A row for each output: the scaled curves, their ranking, and the shares day by day."""
    title = f"Sensitivity of {study.model}, by {study.method}"
    figure, panels = new_figure(3 * len(study.derivatives), 3, title, size=(4.3, 2.8))
    colours = dict(zip(study.parameters, cycle(COLOURS)))
    for row, output in enumerate(study.derivatives):
        curves, bars, shares = panels[3 * row : 3 * row + 3]
        for index, curve in enumerate(study.scaled(output)):
            curves.plot(study.days, curve / 100, _DASHES[index // len(COLOURS) % len(_DASHES)])
        label(curves, f"{output}: change for 1 % more", study.units[output])

        ranking = study.ranking(output)
        percent = 100 * np.array(list(ranking.values()))
        bars.barh(list(ranking), percent, color=[colours[name] for name in ranking])
        bars.invert_yaxis()
        label(bars, "Share of that change", "", "%")

        shares.stackplot(study.days[1:], 100 * study.shares(output)[:, 1:])
        shares.margins(0)
        label(shares, "Share of the unscaled derivatives", "%")
    return figure


def plot_curves(title: str, unit: str, days: Array, gas: Array, fits: Sequence[CurveFit]) -> Figure:
    figure, (totals, misses) = new_figure(2, columns=1, title=title, size=(8, 3.2))
    smooth = np.linspace(0, days.max(), 300)
    totals.plot(days, gas, ".", color=GREY, markersize=4, alpha=0.5, label="measured")
    for fit, dash in zip(fits, cycle(_DASHES)):
        behind = fit.aic - fits[0].aic
        verdict = f"AIC +{behind:.1f}" if behind else "lowest AIC"
        totals.plot(smooth, fit.at(smooth), dash, label=f"{fit.name}, {verdict}")
        misses.plot(days, gas - fit.at(days), dash)
    misses.axhline(0, color=GREY, linewidth=0.8)
    label(totals, "Gas since the start", unit)
    label(misses, "Measured less fitted", unit)
    return figure
