"""Carries states through time by the second-order modified Patankar Runge-Kutta scheme.

It is Heun's method, with each rate scaled by the new value of the state that it draws on over that
state's provisional value. So no state turns negative however stiff its process, and since what one
state loses another gains, COD, carbon and water are conserved to rounding.
"""

import math

from twin.model import states as s
from twin.model.compiler import compiled, equation
from twin.model.constants import METHANE_COD, Array, Constants, Record
from twin.model.lanes import LANES, Pack, Packs, new_packs
from twin.model.packing import pack, unpack
from twin.model.processes import (
    RATES,
    Conditions,
    Rates,
    conditions,
    fill_rates,
    methane_formed,
    rates_in,
)

# The columns of a schedule, whose rows are spells of steady operation.
DAYS, PUMPED, TEMPERATURE = range(3)  # d, m3/d, °C

LONGEST_STEP = 1 / 24  # d; CO2 transfer and drainage are bounded so as to be stable at this
TRACE = 1e-30  # stands in for nothing, where a state divides
MOST_TAKEN = 0.5  # of a state in one step, by the slow processes that are not scaled
_AMOUNTS, _STATES = s.FIRST_FACTOR, s.STATES  # new_packs needs plain constants


@compiled
def integrate(states: Array, constants: Constants, schedule: Array, longest_step: float) -> None:
    """Carry each row of `states` through the `schedule`, in place."""
    p = constants[0]
    x = new_packs(_STATES)
    for spell in range(len(schedule)):
        c = conditions(p, schedule[spell, PUMPED], schedule[spell, TEMPERATURE])
        steps = math.ceil(schedule[spell, DAYS] / longest_step - 1e-9)
        for first in range(0, len(states), LANES):
            pack(states, first, x)
            for _ in range(steps):
                _step(x, p, c, schedule[spell, DAYS] / steps)
            unpack(x, states, first)


@equation
def _step(x: Packs, p: Record, c: Conditions, days: float) -> None:
    """The first stage takes the rates at the start, the second their mean over start and end."""
    start, provisional = new_packs(_AMOUNTS), new_packs(_AMOUNTS)
    rates, moved = new_packs(RATES), new_packs(RATES)
    for i in range(_AMOUNTS):
        start[i] = x[i]
    for stage in range(2):
        fill_rates(x, p, c, rates_in(rates))
        share = 0.5 if stage else 1.0
        for i in range(RATES):
            moved[i] = share * (moved[i] + days * rates[i])
        for i in range(_AMOUNTS):
            provisional[i] = x[i] + TRACE
            x[i] = start[i]
        _transfer(x, p, rates_in(moved), provisional)


@equation
def _transfer(x: Packs, p: Record, moved: Rates, provisional: Packs) -> None:
    """Book what is `moved` in a step, down the food chain: each state after those that feed it."""
    for solids in range(s.SOLIDS_FAST, s.SOLIDS_SLOW + 1):
        dissolved = _take(x, solids, moved.loss[solids])
        x[s.SUBSTRATE + s.IMMOBILE] += dissolved
        x[s.CATIONS + s.IMMOBILE] += dissolved * p.ammonia_yield * x[s.AMMONIA_YIELD] * 1e-3
    for place in range(3):
        x[s.CARBON + place] += _take(x, s.GAS_CO2, moved.gain[s.CARBON + place])
    for species in range(s.WATER, s.CATIONS + 1, 3):
        lost = _circulate(x, species, moved, provisional)
        for place in range(3):
            _convert(x, p, species, place, lost[place])
    for gas in range(s.GAS_METHANE, s.GAS_AIR + 1):
        x[s.VENTED] += _deplete(x, gas, moved, provisional)
    for share in range(s.WETNESS, s.COLONISATION + 1):
        x[share] += moved.gain[share]
        _deplete(x, share, moved, provisional)


@equation
def _convert(x: Packs, p: Record, species: int, place: int, lost: Pack) -> None:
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
def _release(x: Packs, p: Record, place: int, methane_cod: Pack) -> None:
    """All organic matter has the same carbon per COD, so CO2 forms only together with methane."""
    methane = methane_cod * (1 / METHANE_COD)
    x[s.METHANE] += methane
    x[s.GAS_METHANE] += methane
    x[s.CARBON + place] += methane * p.co2_yield * x[s.CO2_YIELD]


@equation
def _circulate(x: Packs, species: int, moved: Rates, provisional: Packs) -> tuple[Pack, Pack, Pack]:
    """Solve the three places' balances of a species together. Returns what each has lost."""
    inner, middle, outer = species + s.IMMOBILE, species + s.MOBILE, species + s.TANK
    # Diffusion follows concentrations, so it also scales with how the water has turned out.
    released = moved.diffusion[inner] * provisional[s.WATER + s.IMMOBILE] / x[s.WATER + s.IMMOBILE]
    absorbed = moved.diffusion[middle] * provisional[s.WATER + s.MOBILE] / x[s.WATER + s.MOBILE]
    absorbed += moved.inward[middle]
    drained, pumped = moved.outward[middle], moved.inward[outer]
    per_inner = 1 / (provisional[inner] + released + moved.loss[inner])
    per_outer = 1 / (provisional[outer] + pumped + moved.loss[outer])
    arriving = x[middle] + released * per_inner * x[inner] + pumped * per_outer * x[outer]
    not_returning = absorbed * (1 - released * per_inner) + drained * (1 - pumped * per_outer)
    middle_scale = arriving / (provisional[middle] + moved.loss[middle] + not_returning)
    inner_scale = (x[inner] + absorbed * middle_scale) * per_inner
    outer_scale = (x[outer] + drained * middle_scale) * per_outer
    x[inner] = inner_scale * provisional[inner]
    x[middle] = middle_scale * provisional[middle]
    x[outer] = outer_scale * provisional[outer]
    return (
        inner_scale * moved.loss[inner],
        middle_scale * moved.loss[middle],
        outer_scale * moved.loss[outer],
    )


@equation
def _deplete(x: Packs, state: int, moved: Rates, provisional: Packs) -> Pack:
    """The same for a state that has one place only."""
    scale = x[state] / (provisional[state] + moved.loss[state])
    x[state] = scale * provisional[state]
    return scale * moved.loss[state]


@equation
def _take(x: Packs, state: int, wanted: Pack) -> Pack:
    taken = min(wanted, MOST_TAKEN * x[state])
    x[state] -= taken
    return taken
