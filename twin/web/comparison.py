"""Forecasts side by side: carrying on, each change asked about, and the twin's own remedy."""

from collections.abc import Iterable
from zoneinfo import ZoneInfo

from twin.estimation.estimator import Belief, Estimator
from twin.estimation.results import Scenario
from twin.web import answers
from twin.web.series import curves
from twin.web.wording import local


def compare(
    estimator: Estimator,
    belief: Belief,
    scenarios: Iterable[Scenario],
    with_remedy: bool,
    zone: ZoneInfo,
) -> answers.Comparison:
    remedy = None
    if with_remedy:
        best, _, advice = estimator.remedy(belief)
        remedy = answers.Remedy(advice=advice, outcome=None)
        if best is not None and best != Scenario():
            remedy.outcome = outcome(estimator, belief, best, zone)
    return answers.Comparison(
        baseline=outcome(estimator, belief, Scenario(), zone),
        scenarios=[outcome(estimator, belief, scenario, zone) for scenario in scenarios],
        remedy=remedy,
    )


def outcome(
    estimator: Estimator, belief: Belief, scenario: Scenario, zone: ZoneInfo
) -> answers.Outcome:
    forecast = estimator.forecast(belief, scenario)
    value, low, high = (forecast.curves[f"methane{end}"][-1] for end in ("", "_low", "_high"))
    return answers.Outcome(
        scenario=scenario.model_dump(mode="json", exclude_none=True),
        souring_probability=forecast.souring_probability,
        sours_at=local(forecast.sours_at, zone),
        unload_at=local(forecast.unload_at, zone),
        methane=answers.Band(value=value, low=low, high=high),
        highest_vfa=max(forecast.curves["vfa_immobile"]),
        lowest_ph=min(forecast.curves["ph_immobile"]),
        forecast=curves(forecast.times, forecast.curves),
    )
