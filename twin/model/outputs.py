"""What a state means in the units that sensors and people use."""

import math

import numpy as np

from twin.model import states as s
from twin.model.chemistry import alkalinity, balance_protons
from twin.model.compiler import compiled, equation
from twin.model.constants import (
    ACETIC_ACID,
    CACO3_EQUIVALENT,
    MOLAR_VOLUME,
    Array,
    Constants,
    Record,
)
from twin.model.lanes import LANES, Packs, new_packs
from twin.model.packing import pack, unpack
from twin.model.processes import (
    RATES,
    Conditions,
    Rates,
    conditions,
    fill_rates,
    rates_in,
    solution_in,
)

OUTPUTS = (
    *("vfa_immobile", "vfa_mobile", "vfa_tank"),
    *("water_immobile", "water_mobile", "water_tank"),
    *("substrate_immobile", "substrate_mobile"),
    *("acidogens_immobile", "acidogens_mobile"),
    *("methanogens_immobile", "methanogens_mobile"),
    *("ph_immobile", "ph_tank", "alkalinity_tank"),
    *("methane", "gas", "methane_flow", "gas_flow", "methane_fraction", "co2_fraction"),
    *("cod_solids", "cod_dissolved", "cod_biomass"),
)
COLUMN = {name: column for column, name in enumerate(OUTPUTS)}
_COUNT, _STATES = len(OUTPUTS), s.STATES  # new_packs needs plain constants

# The first five are followed by their other places.
VFA = COLUMN["vfa_immobile"]
WATER = COLUMN["water_immobile"]
SUBSTRATE = COLUMN["substrate_immobile"]
ACIDOGENS = COLUMN["acidogens_immobile"]
METHANOGENS = COLUMN["methanogens_immobile"]
PH_IMMOBILE, PH_TANK = COLUMN["ph_immobile"], COLUMN["ph_tank"]
ALKALINITY = COLUMN["alkalinity_tank"]
METHANE, GAS = COLUMN["methane"], COLUMN["gas"]
METHANE_FLOW, GAS_FLOW = COLUMN["methane_flow"], COLUMN["gas_flow"]
METHANE_FRACTION, CO2_FRACTION = COLUMN["methane_fraction"], COLUMN["co2_fraction"]
COD_SOLIDS, COD_DISSOLVED = COLUMN["cod_solids"], COLUMN["cod_dissolved"]
COD_BIOMASS = COLUMN["cod_biomass"]


@compiled
def observe(states: Array, constants: Constants, temperature: float) -> Array:
    """One row of OUTPUTS for each row of `states`."""
    p = constants[0]
    c = conditions(p, 0.0, temperature)
    x = new_packs(_STATES)
    rates = rates_in(new_packs(RATES))
    outputs = np.empty((len(states), _COUNT))
    for first in range(0, len(states), LANES):
        y = new_packs(_COUNT)
        pack(states, first, x)
        _contents(x, p, y)
        _acidity(x, p, c, y)
        _gas(x, p, c, rates, y)
        unpack(y, outputs, first)
    return outputs


@equation
def _contents(x: Packs, p: Record, y: Packs) -> None:
    y[COD_SOLIDS] = x[s.SOLIDS_FAST] + x[s.SOLIDS_SLOW]
    for place in range(3):
        water = x[s.WATER + place]
        y[WATER + place] = water
        y[VFA + place] = solution_in(x, p, place).vfa * ACETIC_ACID
        y[COD_DISSOLVED] += x[s.SUBSTRATE + place] + x[s.VFA + place]
        y[COD_BIOMASS] += x[s.ACIDOGENS + place] + x[s.METHANOGENS + place]
        if place != s.TANK:
            y[SUBSTRATE + place] = x[s.SUBSTRATE + place] / water
            y[ACIDOGENS + place] = x[s.ACIDOGENS + place] / water
            y[METHANOGENS + place] = x[s.METHANOGENS + place] / water


@equation
def _acidity(x: Packs, p: Record, c: Conditions, y: Packs) -> None:
    bed, tank = solution_in(x, p, s.IMMOBILE), solution_in(x, p, s.TANK)
    protons = balance_protons(tank, c.equilibria)
    y[PH_IMMOBILE] = -math.log10(balance_protons(bed, c.equilibria))
    y[PH_TANK] = -math.log10(protons)
    y[ALKALINITY] = alkalinity(tank, c.equilibria, protons) * CACO3_EQUIVALENT


@equation
def _gas(x: Packs, p: Record, c: Conditions, rates: Rates, y: Packs) -> None:
    formed, vented = fill_rates(x, p, c, rates)
    held = x[s.GAS_METHANE] + x[s.GAS_CO2] + x[s.GAS_AIR]
    y[METHANE], y[GAS] = x[s.METHANE] * MOLAR_VOLUME, x[s.VENTED] * MOLAR_VOLUME
    y[METHANE_FLOW], y[GAS_FLOW] = formed * MOLAR_VOLUME, vented * MOLAR_VOLUME
    y[METHANE_FRACTION], y[CO2_FRACTION] = x[s.GAS_METHANE] / held, x[s.GAS_CO2] / held
