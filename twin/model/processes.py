"""The rates of everything that happens in the bed, the tank and the gas space, per day.

Each rate is filed under the state that it draws on, so that the integrator can keep that positive.
"""

import math
from typing import NamedTuple

from twin.model import states as s
from twin.model.chemistry import (
    Equilibria,
    Solution,
    balance_protons,
    dissolved_co2,
    equilibria,
    vapour_pressure,
)
from twin.model.compiler import equation
from twin.model.constants import KELVIN, METHANE_COD, MOLAR_VOLUME, Record
from twin.model.kinetics import first_order, haldane, monod
from twin.model.lanes import Pack, Packs, skip

ATMOSPHERE = 1.01325  # bar
PRESSURE_RELIEF = 12.0  # 1/d
FASTEST_TRANSFER = 42.0  # 1/d
FILM = 0.1  # mobile water that never drains, relative to the reservoir pores
HEAT_TOLERANCE = 9.0  # K above the adapted temperature at which microbes lose half their activity


class Rates(NamedTuple):
    """Each has an entry for every amount."""

    inward: Packs  # from the tank to mobile water, and from there to immobile water
    outward: Packs  # from mobile water to the tank
    diffusion: Packs  # from either water in the bed to the other
    loss: Packs  # by reaction, decay, stripping or venting
    gain: Packs  # by absorption of CO2, wetting or colonisation


RATES = len(Rates._fields) * s.FIRST_FACTOR


class Conditions(NamedTuple):
    """What follows from the pump and the temperature alone."""

    pumped: float  # m3/d
    hydrolysis: float  # this and the next two are factors on rates
    acidogens: float
    methanogens: float
    equilibria: Equilibria
    gas_capacity: float  # kmol of dry gas that fill the gas space
    dry_pressure: float  # bar
    hydrolysis_protons: float  # this and the next two halve a rate, in mol/L
    acidogen_protons: float
    methanogen_protons: float


@equation
def rates_in(block: Packs) -> Rates:
    """Lay out a block of RATES packs."""
    size = s.FIRST_FACTOR
    return Rates(
        block,
        skip(block, size),
        skip(block, 2 * size),
        skip(block, 3 * size),
        skip(block, 4 * size),
    )


@equation
def conditions(p: Record, pumped: float, temperature: float) -> Conditions:
    warmer = temperature - p.adapted_temperature
    surviving = 1 / (1 + math.exp(warmer - HEAT_TOLERANCE))
    dry_pressure = ATMOSPHERE - vapour_pressure(temperature)
    normal_volume = p.gas_space * dry_pressure / ATMOSPHERE * KELVIN / (KELVIN + temperature)
    return Conditions(
        pumped,
        math.exp(p.hydrolysis_warming * min(warmer, HEAT_TOLERANCE)),
        math.exp(p.acidogen_warming * min(warmer, HEAT_TOLERANCE)),
        math.exp(p.methanogen_warming * warmer) * surviving,
        equilibria(temperature),
        normal_volume / MOLAR_VOLUME,
        dry_pressure,
        10**-p.hydrolysis_ph,
        10**-p.acidogen_ph,
        10**-p.methanogen_ph,
    )


@equation
def solution_in(x: Packs, p: Record, place: int) -> Solution:
    per_water = 1 / x[s.WATER + place]
    cations = x[s.CATIONS + place] * per_water
    vfa = x[s.VFA + place] * per_water / p.vfa_cod
    return Solution(cations, p.ammonium_share * cations, x[s.CARBON + place] * per_water, vfa)


@equation
def hydrogen_share(x: Packs, p: Record) -> Pack:
    return min(p.hydrogen_share * x[s.HYDROGEN_SHARE], 0.5)


@equation
def methane_formed(x: Packs, p: Record, fermented: Pack, digested: Pack) -> Pack:
    """As COD, from the COD that acidogens and methanogens take up."""
    by_hydrogen = hydrogen_share(x, p) * (1 - p.acidogen_yield) * fermented
    return by_hydrogen + (1 - p.methanogen_yield) * digested


@equation
def fill_rates(x: Packs, p: Record, c: Conditions, rates: Rates) -> tuple[Pack, Pack]:
    """Fill in the rates. Returns the methane formed and the gas vented, in kmol/d."""
    _move_water(x, p, c, rates)
    _move_solutes(x, p, rates)
    methane = stripped = 0.0
    for place in range(3):
        solution = solution_in(x, p, place)
        protons = balance_protons(solution, c.equilibria)
        if place == s.IMMOBILE:
            _hydrolyse(x, p, c, protons, rates)
        methane += _digest(x, p, c, place, protons, rates) / METHANE_COD
        co2 = dissolved_co2(solution, c.equilibria, protons)
        stripped += _strip(x, p, c, place, co2, rates)
    return methane, _vent(x, c, methane + stripped, rates)


@equation
def _move_water(x: Packs, p: Record, c: Conditions, rates: Rates) -> None:
    """Macropores drain at once, reservoir pores when the pump rests, and micropores never."""
    tank, wetness = x[s.WATER + s.TANK], x[s.WETNESS]
    pumped = c.pumped * tank * tank / (tank * tank + p.least_tank * p.least_tank)
    reservoir = p.reservoir * p.bed_volume
    free = max(x[s.WATER + s.MOBILE] - reservoir * (FILM + wetness), 0.0)
    # What the pump delivers faster than the bed can take it runs through channels, untouched.
    contact = x[s.CONTACT] / (1 + p.pump_flow / (p.percolation * p.bed_volume))
    rates.inward[s.WATER + s.TANK] = pumped * contact
    rates.outward[s.WATER + s.MOBILE] = first_order(p.drainage, free)

    charging = monod(p.drainage, pumped, p.drainage * reservoir)
    rates.gain[s.WETNESS] = charging
    rates.loss[s.WETNESS] = (charging + p.reservoir_discharge) * wetness

    degraded = max(1 - (x[s.SOLIDS_FAST] + x[s.SOLIDS_SLOW]) / p.loaded_solids, 0.0)
    opened = (p.dry_pores + p.pore_growth * degraded) * p.bed_volume
    empty = max((p.loaded_water + opened) * x[s.PORE_SPACE] - x[s.WATER + s.IMMOBILE], 0.0)
    supply = min(x[s.WATER + s.MOBILE] / reservoir, 1.0)
    rates.inward[s.WATER + s.MOBILE] = p.soaking * wetness * supply * empty


@equation
def _move_solutes(x: Packs, p: Record, rates: Rates) -> None:
    """Solutes go with the water and diffuse between the pores. Biomass clings to the solids."""
    immobile, mobile = x[s.WATER + s.IMMOBILE], x[s.WATER + s.MOBILE]
    diffusing = p.exchange * x[s.EXCHANGE] * immobile * (FILM + x[s.WETNESS])
    pumping = rates.inward[s.WATER + s.TANK] / x[s.WATER + s.TANK]
    draining = rates.outward[s.WATER + s.MOBILE] / mobile
    soaking = rates.inward[s.WATER + s.MOBILE] / mobile
    entering, leaving = diffusing / mobile, diffusing / immobile
    for solute in range(s.SUBSTRATE, s.CATIONS + 1, 3):
        mobility = p.biomass_mobility if s.ACIDOGENS <= solute <= s.METHANOGENS else 1.0
        rates.inward[solute + s.TANK] = pumping * x[solute + s.TANK]
        rates.inward[solute + s.MOBILE] = soaking * x[solute + s.MOBILE]
        rates.outward[solute + s.MOBILE] = draining * x[solute + s.MOBILE]
        rates.diffusion[solute + s.MOBILE] = mobility * entering * x[solute + s.MOBILE]
        rates.diffusion[solute + s.IMMOBILE] = mobility * leaving * x[solute + s.IMMOBILE]


@equation
def _hydrolyse(x: Packs, p: Record, c: Conditions, protons: Pack, rates: Rates) -> None:
    vfa = x[s.VFA + s.IMMOBILE] / x[s.WATER + s.IMMOBILE]
    acidity = protons / (c.hydrolysis_protons * x[s.ACID_TOLERANCE])
    pace = c.hydrolysis / ((1 + acidity * acidity) * (1 + vfa / p.hydrolysis_vfa))
    settled = x[s.COLONISATION]
    fast = p.hydrolysis_fast * x[s.FAST_RATE] * settled
    slow = p.hydrolysis_slow * x[s.SLOW_RATE]
    rates.loss[s.SOLIDS_FAST] = first_order(fast * pace, x[s.SOLIDS_FAST])
    rates.loss[s.SOLIDS_SLOW] = first_order(slow * pace, x[s.SOLIDS_SLOW])
    rates.gain[s.COLONISATION] = p.colonisation_rate * pace * settled
    rates.loss[s.COLONISATION] = rates.gain[s.COLONISATION] * settled


@equation
def _digest(x: Packs, p: Record, c: Conditions, place: int, protons: Pack, rates: Rates) -> Pack:
    """Uptake and decay of the microbes in one place. Returns the methane formed, as COD."""
    per_water = 1 / x[s.WATER + place]
    acidogens, methanogens = x[s.ACIDOGENS + place], x[s.METHANOGENS + place]
    acidity = protons / c.acidogen_protons
    highest = p.acidogen_uptake * c.acidogens / (1 + acidity * acidity)
    substrate = x[s.SUBSTRATE + place] * per_water
    fermented = acidogens * monod(highest, substrate, p.acidogen_saturation)

    vigour = c.methanogens * x[s.ACTIVITY] * x[s.GROWTH]
    acidity = protons / c.methanogen_protons
    highest = p.methanogen_uptake * vigour / (1 + acidity * acidity * acidity)
    saturation = p.methanogen_saturation * x[s.AFFINITY]
    vfa = x[s.VFA + place] * per_water
    digested = methanogens * haldane(highest, vfa, saturation, p.methanogen_inhibition)

    rates.loss[s.SUBSTRATE + place] = fermented
    rates.loss[s.VFA + place] = digested
    rates.loss[s.ACIDOGENS + place] = first_order(p.decay, acidogens)
    rates.loss[s.METHANOGENS + place] = first_order(p.decay, methanogens)
    return methane_formed(x, p, fermented, digested)


@equation
def _strip(x: Packs, p: Record, c: Conditions, place: int, co2: Pack, rates: Rates) -> Pack:
    """CO2 moves towards Henry's equilibrium. Returns what the gas space gains from one place."""
    solubility = c.equilibria.henry * c.dry_pressure / c.gas_capacity
    water = x[s.WATER + s.IMMOBILE] + x[s.WATER + s.MOBILE] + p.tank_transfer * x[s.WATER + s.TANK]
    # A small gas space meets the water halfway, which must not happen faster than a step follows.
    transfer = min(p.co2_transfer, FASTEST_TRANSFER / (1 + solubility * water))
    if place == s.TANK:
        transfer *= p.tank_transfer
    stripped = transfer * x[s.WATER + place] * (co2 - solubility * x[s.GAS_CO2])
    rates.loss[s.CARBON + place] = max(stripped, 0.0)
    rates.gain[s.CARBON + place] = max(-stripped, 0.0)
    return stripped


@equation
def _vent(x: Packs, c: Conditions, gained: Pack, rates: Rates) -> Pack:
    """The gas space is well mixed, stays at the pressure outside, and lets no air back in."""
    held = x[s.GAS_METHANE] + x[s.GAS_CO2] + x[s.GAS_AIR]
    vented = max(gained + PRESSURE_RELIEF * (held - c.gas_capacity), 0.0)
    for gas in range(s.GAS_METHANE, s.GAS_AIR + 1):
        rates.loss[gas] = vented / held * x[gas]
    return vented
