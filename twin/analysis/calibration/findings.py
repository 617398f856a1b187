"""A calibration in words, as a parameter file and as a figure."""

import json
from collections.abc import Iterator
from textwrap import wrap

import numpy as np
from matplotlib.figure import Figure

from twin import __version__
from twin.analysis.calibration.fitting import Calibration, Estimate
from twin.analysis.calibration.trials import Comparison
from twin.analysis.figures import BLUE, GREY, ORANGE, label, new_figure
from twin.model.parameters import PARAMETERS
from twin.plant.parameter_files import FORMAT

_MOST_PANELS = 36


def findings(calibration: Calibration) -> list[str]:
    """What an engineer must know before using the result."""
    estimates = calibration.estimates
    return [
        _verdict(calibration),
        *_confusions(estimates),
        *(remark for estimate in estimates for remark in _remarks(estimate)),
        *_doubts_of_the_search(calibration),
    ]


def _verdict(calibration: Calibration) -> str:
    scores = calibration.scores(fitted=False)
    if scores is None:
        return "Not validated: all data were fitted. Keep some back with --holdout or --validate."
    before, after = scores
    change = (
        f"On the data that were not fitted, the criterion went from {before:.4g} to {after:.4g}"
    )
    if after < before:
        return f"{change}: the new values predict better."
    return f"{change}: the new values predict NO BETTER than the old. Do not use them as they are."


def _confusions(estimates: list[Estimate]) -> Iterator[str]:
    groups: list[set[str]] = []
    for estimate in estimates:
        if estimate.confused_with:
            group = {estimate.name, *estimate.confused_with}
            groups = [g for g in groups if not g & group] + [
                group.union(*(g for g in groups if g & group))
            ]
    for group in groups:
        *names, last = (estimate.name for estimate in estimates if estimate.name in group)
        yield (
            f"The data cannot tell {', '.join(names)} and {last} apart: a change in one is made "
            "up for by the rest. Fit fewer of them, or add another kind of measurement."
        )


def _remarks(estimate: Estimate) -> Iterator[str]:
    if not estimate.has_effect:
        yield f"{estimate.name} has no effect on what was measured. Leave it out."
    elif not estimate.is_determined and not estimate.confused_with:
        yield f"The data say little about {estimate.name}. Leave it out, or add batches."
    elif estimate.is_at_bound:
        yield f"{estimate.name} ended at a bound: it may be making up for another fault."


def _doubts_of_the_search(calibration: Calibration) -> Iterator[str]:
    if not calibration.has_converged:
        yield "The search stopped before it had settled. Fit fewer parameters."
    if calibration.starts > 1 and calibration.agreeing_starts == 1:
        yield "Only one start found this fit, so a better one may exist. Raise --starts."


def rms_miss(comparison: Comparison, fitted: bool) -> float | None:
    misses = comparison.misses[comparison.is_fitted == fitted]
    return float(np.sqrt(np.mean(misses**2))) if misses.size else None


def parameter_file(calibration: Calibration) -> str:
    """With the reactor's other parameters too, since the fit holds only together with them."""
    trials = [outcome.trial for outcome in calibration.outcomes]
    kept = {
        name: value
        for name, value in trials[0].reactor.parameters.items()
        if name not in calibration.values
        and all(trial.reactor.parameters.get(name) == value for trial in trials)
    }
    record = {
        "version": __version__,
        "criterion": calibration.criterion.value,
        "fitted": [f"{t.name} to day {t.fitted_days:.1f}" for t in trials if t.fitted_days],
        "validated": [
            f"{t.name} from day {t.fitted_days:.1f}" for t in trials if t.fitted_days < t.days
        ],
    }
    lines = [
        '# Written by leachtwin calibrate. Name it in a reactor\'s table: parameter_file = "..."',
        *(f"# {line}" for finding in findings(calibration) for line in wrap(finding, 96)),
        f"format = {FORMAT}\n\n[parameters]",
        *(_parameter_line(name, value) for name, value in calibration.values.items()),
        *(f"{name} = {value!r}  # as it was, not fitted" for name, value in kept.items()),
        "\n[intervals]  # 95 % confidence",
        *(f"{e.name} = [{_rounded(e.low)}, {_rounded(e.high)}]" for e in calibration.estimates),
        "\n[calibration]",
        *(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in record.items()),
    ]
    return "\n".join(lines) + "\n"


def _parameter_line(name: str, value: float) -> str:
    known = PARAMETERS[name]
    return f"{name} = {_rounded(value)}  # {known.meaning}{', ' * bool(known.unit)}{known.unit}"


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")


def plot_calibration(calibration: Calibration) -> Figure:
    """A panel for each series. What was not fitted has a shaded background."""
    rows = [
        (outcome.trial, before, after)
        for outcome in calibration.outcomes
        for before, after in zip(outcome.before, outcome.after, strict=True)
    ][-_MOST_PANELS:]
    figure, panels = new_figure(len(rows), 3 if len(rows) > 6 else 2, "Calibration")
    for axes, (trial, before, after) in zip(panels, rows, strict=True):
        series = after.series
        axes.plot(series.days, series.measured, ".", color=GREY, ms=4, label="measured")
        axes.plot(series.days, before.modelled, "--", color=ORANGE, label="before")
        axes.plot(series.days, after.modelled, color=BLUE, label="after")
        if trial.fitted_days < trial.days:
            axes.axvspan(trial.fitted_days, trial.days, color=GREY, alpha=0.1, label="not fitted")
        label(axes, f"{series.name}, {trial.name[-36:]}", series.unit)
    return figure
