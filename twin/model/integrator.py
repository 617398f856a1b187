"""Carries states through time by the second-order modified Patankar Runge-Kutta scheme.

It is Heun's method, with each rate scaled by the new value of the state that it draws on over that
state's provisional value. So no state turns negative however stiff its process, and since what one
state loses another gains, COD, carbon and water are conserved to rounding.
"""

import math

import numpy as np

from twin.model import states as s
from twin.model.compiler import compiled, equation
from twin.model.constants import METHANE_COD, Array, Constants, Record
from twin.model.processes import (
    GAIN,
    INWARD,
    LOSS,
    OUTWARD,
    ROWS,
    Conditions,
    conditions,
    fill_rates,
    methane_formed,
)

# The columns of a schedule, whose rows are spells of steady operation.
DAYS, PUMPED, TEMPERATURE = range(3)  # d, m3/d, °C

LONGEST_STEP = 1 / 24  # d; CO2 transfer and drainage are bounded so as to be stable at this
TRACE = 1e-30  # stands in for nothing, where a state divides
MOST_TAKEN = 0.5  # of a state in one step, by the slow processes that are not scaled


@compiled
def integrate(states: Array, constants: Constants, schedule: Array, longest_step: float) -> None:
    """Carry each row of `states` through the `schedule`, in place."""
    p = constants[0]
    rates, later_rates = np.zeros((ROWS, s.FIRST_FACTOR)), np.zeros((ROWS, s.FIRST_FACTOR))
    start, provisional = np.empty(s.STATES), np.empty(s.STATES)
    for spell in range(len(schedule)):
        c = conditions(p, schedule[spell, PUMPED], schedule[spell, TEMPERATURE])
        steps = math.ceil(schedule[spell, DAYS] / longest_step - 1e-9)
        for _ in range(steps):
            for row in range(len(states)):
                days = schedule[spell, DAYS] / steps
                _step(states[row], p, c, days, start, provisional, rates, later_rates)


@equation
def _step(
    x: Array,
    p: Record,
    c: Conditions,
    days: float,
    start: Array,
    provisional: Array,
    rates: Array,
    later_rates: Array,
) -> None:
    """The first stage takes the rates at the start, the second their mean over start and end."""
    for i in range(s.STATES):
        start[i] = x[i]
    for stage in range(2):
        fill_rates(x, p, c, later_rates)
        for row in range(ROWS):
            for i in range(s.FIRST_FACTOR):
                now = days * later_rates[row, i]
                rates[row, i] = (rates[row, i] + now) / 2 if stage else now
        for i in range(s.FIRST_FACTOR):
            provisional[i] = x[i] + TRACE
            x[i] = start[i]
        _transfer(x, p, rates, provisional)


@equation
def _transfer(x: Array, p: Record, moved: Array, provisional: Array) -> None:
    """Book what is `moved` in a step, down the food chain: each state after those that feed it."""
    for solids in range(s.SOLIDS_FAST, s.SOLIDS_SLOW + 1):
        dissolved = _take(x, solids, moved[LOSS, solids])
        x[s.SUBSTRATE + s.IMMOBILE] += dissolved
        x[s.CATIONS + s.IMMOBILE] += dissolved * p.ammonia_yield * x[s.AMMONIA_YIELD] / 1000
    for place in range(3):
        x[s.CARBON + place] += _take(x, s.GAS_CO2, moved[GAIN, s.CARBON + place])
    for species in range(s.WATER, s.CATIONS + 1, 3):
        lost = _circulate(x, species, moved, provisional)
        for place in range(3):
            _convert(x, p, species, place, lost[place])
    for gas in range(s.GAS_METHANE, s.GAS_AIR + 1):
        x[s.VENTED] += _deplete(x, gas, moved, provisional)
    for share in range(s.WETNESS, s.COLONISATION + 1):
        x[share] += moved[GAIN, share]
        _deplete(x, share, moved, provisional)


@equation
def _convert(x: Array, p: Record, species: int, place: int, lost: float) -> None:
    """The stoichiometry: what becomes of the amount that a species has `lost` in one place."""
    if species == s.SUBSTRATE:
        grown, methane = p.acidogen_yield * lost, methane_formed(x, p, lost, 0.0)
        x[s.ACIDOGENS + place] += grown
        x[s.VFA + place] += lost - grown - methane
        _release(x, p, place, methane)
    elif species == s.VFA:
        x[s.METHANOGENS + place] += p.methanogen_yield * lost
        _release(x, p, place, methane_formed(x, p, 0.0, lost))
    elif species == s.CARBON:
        x[s.GAS_CO2] += lost
    elif s.ACIDOGENS <= species <= s.METHANOGENS:
        x[s.SOLIDS_SLOW] += lost


@equation
def _release(x: Array, p: Record, place: int, methane_cod: float) -> None:
    """All organic matter has the same carbon per COD, so CO2 forms only together with methane."""
    methane = methane_cod * (1 / METHANE_COD)
    x[s.METHANE] += methane
    x[s.GAS_METHANE] += methane
    x[s.CARBON + place] += methane * p.co2_yield * x[s.CO2_YIELD]


@equation
def _circulate(
    x: Array, species: int, moved: Array, provisional: Array
) -> tuple[float, float, float]:
    """Solve the three places' balances of a species together. Returns what each has lost."""
    inner, middle, outer = species + s.IMMOBILE, species + s.MOBILE, species + s.TANK
    released, drained = moved[OUTWARD, inner], moved[OUTWARD, middle]
    absorbed, pumped = moved[INWARD, middle], moved[INWARD, outer]
    per_inner = 1 / (provisional[inner] + released + moved[LOSS, inner])
    per_outer = 1 / (provisional[outer] + pumped + moved[LOSS, outer])
    arriving = x[middle] + released * per_inner * x[inner] + pumped * per_outer * x[outer]
    not_returning = absorbed * (1 - released * per_inner) + drained * (1 - pumped * per_outer)
    middle_scale = arriving / (provisional[middle] + moved[LOSS, middle] + not_returning)
    inner_scale = (x[inner] + absorbed * middle_scale) * per_inner
    outer_scale = (x[outer] + drained * middle_scale) * per_outer
    x[inner] = inner_scale * provisional[inner]
    x[middle] = middle_scale * provisional[middle]
    x[outer] = outer_scale * provisional[outer]
    return (
        inner_scale * moved[LOSS, inner],
        middle_scale * moved[LOSS, middle],
        outer_scale * moved[LOSS, outer],
    )


@equation
def _deplete(x: Array, state: int, moved: Array, provisional: Array) -> float:
    """The same for a state that has one place only."""
    scale = x[state] / (provisional[state] + moved[LOSS, state])
    x[state] = scale * provisional[state]
    return scale * moved[LOSS, state]


@equation
def _take(x: Array, state: int, wanted: float) -> float:
    taken = min(wanted, MOST_TAKEN * x[state])
    x[state] -= taken
    return taken
