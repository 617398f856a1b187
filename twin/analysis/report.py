"""A batch's report: one HTML page that needs no other file, and runs no script."""

from base64 import b64encode
from collections.abc import Iterator
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from twin import __version__
from twin.alerts.wording import span, volume
from twin.analysis.amounts import figure, gas_scale, mass_scale
from twin.analysis.report_plots import plots
from twin.analysis.report_record import Record, cod_pools
from twin.estimation.loading import feedstock_of, potential_of
from twin.estimation.results import SOUR_PH
from twin.plant.actions import Action
from twin.plant.batch import Solid
from twin.plant.sensors import Measures
from twin.plant.units import DAY

Row = list[str]

_TEMPLATES = Environment(
    loader=PackageLoader("twin.analysis", "."),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render_report(record: Record) -> str:
    zone = ZoneInfo(record.timezone)
    solids = record.batch.solids
    potential = sum(potential_of(solid.mass, feedstock_of(solid)) for solid in solids)

    def local(time: float) -> str:
        return f"{datetime.fromtimestamp(time, zone):%Y-%m-%d %H:%M}"

    start = record.batch.start.timestamp()
    return _TEMPLATES.get_template("report.html").render(
        record=record,
        start=start,
        until=start + record.estimates.days[-1] * DAY,
        highlights=_highlights(record, potential),
        plots=[
            (title, b64encode(svg.encode()).decode()) for title, svg in plots(record, potential)
        ],
        load=[_load_row(solid, potential) for solid in solids],
        yields=_yields(record, potential),
        balance=_cod_balance(record),
        samples=_lab_samples(record),
        version=__version__,
        local=local,
        span=span,
        volume=volume,
        amounts=_amounts,
    )


def _highlights(record: Record, potential: float) -> list[Row]:
    """Each is a title, a figure and a remark."""
    days, values = record.estimates
    methane, low, high = record.band("methane")
    gas = gas_scale(potential)
    peak, trough = values["vfa_immobile"].argmax(), values["ph_immobile"].argmin()
    sour = float(np.diff(days) @ (values["ph_immobile"][1:] < SOUR_PH)) * DAY
    return [
        ["Methane", gas.amount(methane), f"{gas.number(low)} to {gas.number(high)}"],
        ["Share of the potential", _percent(methane, potential), f"of {gas.amount(potential)}"],
        [
            "Highest VFA in the bed",
            f"{values['vfa_immobile'][peak]:.1f} g/L",
            f"after {days[peak]:.1f} days",
        ],
        [
            "Lowest pH in the bed",
            f"{values['ph_immobile'][trough]:.2f}",
            f"under {SOUR_PH} for {span(sour)}" if sour else f"never under {SOUR_PH}",
        ],
    ]


def _load_row(solid: Solid, whole_potential: float) -> Row:
    kind = feedstock_of(solid)

    def marked(text: str, stated: float | None) -> str:
        return text + " *" * (stated is None)

    return [
        solid.kind.replace("_", " ").capitalize(),
        mass_scale(solid.mass).amount(solid.mass),
        marked(f"{100 * kind.total_solids:.3g} %", solid.total_solids),
        marked(f"{100 * kind.volatile_solids:.3g} %", solid.volatile_solids),
        marked(f"{1000 * kind.methane_potential:.0f} NL/kg", solid.methane_potential),
        gas_scale(whole_potential).amount(potential_of(solid.mass, kind)),
    ]


def _yields(record: Record, potential: float) -> list[Row]:
    kinds = [(solid.mass, feedstock_of(solid)) for solid in record.batch.solids]
    volatile = sum(mass * kind.total_solids * kind.volatile_solids for mass, kind in kinds)
    gas = gas_scale(potential)
    return [
        [title, amount, f"{figure(1000 * value / volatile)} NL/kg", _percent(value, potential)]
        for title, value, band in _methane_figures(record, potential)
        for amount in [gas.band(value, *band) if band else gas.amount(value)]
    ]


def _methane_figures(record: Record, potential: float) -> Iterator[tuple[str, float, list[float]]]:
    day = record.estimates.days[-1]
    formed, *band = record.band("methane")
    yield f"Formed in {day:.1f} days", formed, band
    if (plan := record.plan) and day <= plan.days[-1]:
        expected = float(np.interp(day, plan.days, plan.values["methane"]))
        yield "Expected at loading for that time", expected, []
    if ahead := record.forecast:
        final, *band = (ahead.values[f"methane{end}"][-1] for end in ("", "_low", "_high"))
        yield f"Forecast for {ahead.days[-1]:.0f} days", final, band
    yield "Potential of the load", potential, []


def _cod_balance(record: Record) -> list[Row]:
    """Each pool at loading and at the newest estimate. The last two rows are sum and difference."""
    pools = {name: (pool[0], pool[-1]) for name, pool in reversed(cod_pools(record).items())}
    first, last = (sum(ends) for ends in zip(*pools.values(), strict=True))
    mass = mass_scale(first)
    rows = [
        [name, mass.amount(before), mass.amount(after), _percent(after, last)]
        for name, (before, after) in (pools | {"Sum": (first, last)}).items()
    ]
    sign = "+" if last >= first else "−"
    change = abs(last - first)
    return [*rows, ["Revised", "", sign + mass.amount(change), sign + _percent(change, last)]]


def _lab_samples(record: Record) -> list[tuple[float, Row]]:
    """VFA, alkalinity and their ratio, by the time of the sample. An online analyser has none."""
    samples: dict[float, dict[Measures, float]] = {}
    for time, _, measures, value, _ in record.observations:
        if measures in (Measures.VFA, Measures.ALKALINITY):
            samples.setdefault(time, {})[measures] = value
    if len(samples) > 3 * (record.estimates.days[-1] + 1):
        return []
    return [(time, _sample_row(sample)) for time, sample in sorted(samples.items())]


def _sample_row(sample: dict[Measures, float]) -> Row:
    vfa, alkalinity = sample.get(Measures.VFA), sample.get(Measures.ALKALINITY)
    ratio = vfa / alkalinity if vfa is not None and alkalinity else None
    return ["" if value is None else f"{value:.2f}" for value in (vfa, alkalinity, ratio)]


def _amounts(action: Action) -> str:
    parts = [
        action.mass and mass_scale(action.mass).amount(action.mass),
        action.volume and volume(action.volume),
        action.vfa and f"VFA {action.vfa:.3g} g/L",
        action.alkalinity and f"alkalinity {action.alkalinity:.3g} g/L",
    ]
    return ", ".join(part for part in parts if part)


def _percent(part: float, whole: float) -> str:
    return f"{100 * part / whole:z.0f} %" if whole else "-"
