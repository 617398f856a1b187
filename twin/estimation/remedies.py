"""Searches for the smallest action that averts souring."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from twin.estimation.drive import Drive
from twin.estimation.results import Remedy, Scenario
from twin.plant.units import DAY, MINUTE

TIME_TO_RECOVER = 2 * DAY  # that a remedy is given in a bed that is sour, or about to be
SAFE = 0.2  # a chance of souring that counts as averted
# Sodium bicarbonate in kg per m3 of all water. The last brings 5.5 g/L of sodium, which begins to
# inhibit methanogens, and the model does not know that.
DOSES = (0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 11.0, 15.0, 20.0)
MOST_PUMPING = 0.5  # of the time
REPLACED = 0.5  # of the tank


class Means(NamedTuple):
    """What there is to work with."""

    drive: Drive
    has_pump: bool
    water: float  # m3 in all
    tank: float  # m3
    temperature: float  # °C, that the bed is heading for
    set_point: float  # °C


class _Step(NamedTuple):
    change: dict[str, float]  # fields of a Scenario
    words: tuple[str, ...]

    def __or__(self, other: "_Step") -> "_Step":
        return _Step(self.change | other.change, self.words + other.words)


def find_remedy(means: Means, risk: Callable[[Scenario], float], is_sour: bool) -> Remedy:
    """Try what costs nothing first, then ever more bicarbonate, then fresh water with it."""
    chances: dict[tuple[str, ...], float] = {}

    def averts(step: _Step) -> bool:
        if step.words not in chances:
            chances[step.words] = risk(Scenario.model_construct(None, **step.change))
        return chances[step.words] <= SAFE

    nothing = _Step({}, ())
    if averts(nothing):
        advice = "The model expects the bed to stay above pH 6.3, or to recover, by itself."
        return Remedy(Scenario(), chances[()], advice)
    for ladder in _ladders(means):
        if ladder and averts(ladder[-1]):
            step = _first_that(averts, ladder)
            actions = " and ".join(step.words)
            advice = f"To avert it, {actions}."
            if is_sour:
                advice = f"To recover it, {actions}: its pH should be above 6.3 two days later."
            scenario = Scenario.model_construct(None, **step.change)
            return Remedy(scenario, chances[step.words], advice)
    advice = (
        "No pumping, dose of bicarbonate or change of leachate is expected to help enough. Have a "
        "sample tested, and consider mixing the load with more digestate."
    )
    return Remedy(None, min(chances.values()), advice)


def _first_that(averts: Callable[[_Step], bool], ladder: list[_Step]) -> _Step:
    """By bisection. The last step is known to avert."""
    failing, working = -1, len(ladder) - 1
    while working - failing > 1:
        middle = (failing + working) // 2
        failing, working = (failing, middle) if averts(ladder[middle]) else (middle, working)
    return ladder[working]


def _ladders(means: Means) -> Iterator[list[_Step]]:
    """Lists of ever larger actions, with the mildest kind first."""
    repairs = _Step({}, ())
    if means.temperature < means.set_point - 3:
        words = f"warm the bed to {means.set_point:.0f} °C"
        repairs = _Step({"temperature": means.set_point}, (words,))
        yield [repairs]
    pumping = [repairs | step for step in _pumping(means)]
    yield pumping
    is_stopped = means.has_pump and means.drive.pump.is_out_of_rhythm(means.drive.time)
    doses = [_dose(concentration * means.water) for concentration in DOSES]
    yield [(pumping[0] if is_stopped and pumping else repairs) | dose for dose in doses]
    utmost = pumping[-1] if pumping else repairs
    yield [utmost | dose for dose in doses]
    volume = _rounded(REPLACED * means.tank)
    amount = f"{volume:g} m3" if volume >= 1 else f"{1000 * volume:g} L"
    fresh = _Step({"replace_leachate": volume}, (f"replace {amount} of leachate with water",))
    yield [utmost | fresh | dose for dose in doses]


def _pumping(means: Means) -> list[_Step]:
    """The usual schedule if the pump has stopped, then twice and four times as much."""
    pump = means.drive.pump
    is_stopped = pump.is_out_of_rhythm(means.drive.time)
    if not means.has_pump or (is_stopped and pump.flow):
        return []
    running, period = pump.schedule()
    every, usual = max(round(period / MINUTE), 1), running / MINUTE
    steps = []
    for factor in (1, 2, 4) if is_stopped else (2, 4):
        on = max(round(factor * usual), factor)
        if factor == 1 or on <= MOST_PUMPING * every:
            words = f"run the pump for {on} min in every {every} min"
            steps.append(_Step({"pump_on": on * MINUTE, "pump_every": every * MINUTE}, (words,)))
    return steps


def _dose(mass: float) -> _Step:
    mass = _rounded(mass)
    amount = f"{mass:g} kg" if mass >= 1 else f"{1000 * mass:g} g"
    return _Step({"bicarbonate": mass}, (f"add {amount} of sodium bicarbonate to the leachate",))


def _rounded(amount: float) -> float:
    return float(f"{amount:.2g}")
