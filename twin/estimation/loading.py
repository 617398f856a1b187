"""From a reactor and a batch file to the model's constants and its state at loading."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any, NamedTuple

import numpy as np

from twin.errors import InputError
from twin.model import states as s
from twin.model.chemistry import TITRATED_VFA, Solution, equilibria, net_charge
from twin.model.constants import (
    ACETIC_ACID,
    CACO3_EQUIVALENT,
    METHANE_COD,
    MOLAR_VOLUME,
    Array,
    Constants,
    constants,
)
from twin.model.parameters import PARAMETERS
from twin.model.processes import FILM, conditions
from twin.plant.batch import Batch, Leachate, Solid
from twin.plant.config import Reactor
from twin.plant.feedstocks import FEEDSTOCKS, Feedstock

COD_PER_METHANE = 1.05 * METHANE_COD / MOLAR_VOLUME  # kg/Nm3, with what ends up as biomass
BOUND_WATER = 5.0  # kg that a kg of dry solids can hold; any more is free
LEACHATE_PER_SOLIDS = 0.5e-3  # m3/kg, where the batch does not say
LEACHATE_VFA, LEACHATE_ALKALINITY, LEACHATE_PH = 0.4, 8.0, 7.5
FRESH_CO2 = 0.34  # bar, with which the water in fresh solids is in equilibrium
THERMOPHILIC_ABOVE, THERMOPHILIC = 45.0, 55.0  # °C
STIRRING = 10.0  # how often a day a flooded bed's free water passes through its solids
TRACE = 1e-7  # per m3 of water, of what is absent: the filter needs every amount positive


class Load(NamedTuple):
    constants: Constants
    state: Array
    temperature: float  # °C, until one is measured
    stirring: float | None  # m3/d that stand in for the pump in a flooded bed or a bottle


def load(reactor: Reactor, batch: Batch) -> Load:
    """Raises InputError for a parameter or a feedstock that the model does not know."""
    values = _parameters(reactor)
    solids = [(solid.mass, feedstock_of(solid)) for solid in batch.solids]
    temperature = reactor.temperature
    if temperature is None:
        temperature = values["adapted_temperature"]
    is_flooded = reactor.pump_flow is None
    mass = sum(mass for mass, _ in solids)

    x = np.zeros(s.STATES)
    x[s.FIRST_FACTOR :] = 1.0
    _add_solids(x, solids, values, temperature)
    leachate = batch.leachate or Leachate()
    usual_volume = 0.0 if is_flooded else LEACHATE_PER_SOLIDS * mass
    volume = usual_volume if leachate.volume is None else leachate.volume
    _add_leachate(x, leachate, volume, values, temperature)

    bed_volume = batch.bed_volume or sum(mass / kind.density for mass, kind in solids) / 1000
    film = FILM * values["reservoir"] * bed_volume
    _free_water(x, sum(mass * kind.total_solids for mass, kind in solids), film)
    if is_flooded:  # its solids are under water, with no pores left to fill
        values |= {"dry_pores": 0.0, "pore_growth": 0.0, "tank_transfer": 1.0}
    water = x[s.WATER : s.SUBSTRATE].sum()
    x[:] = np.maximum(x, TRACE * water * (np.arange(s.STATES) < s.WETNESS))
    x[s.WETNESS] = 1.0 if is_flooded else 0.01
    fixed = constants(
        values
        | {
            "bed_volume": bed_volume,
            "gas_space": reactor.gas_space or bed_volume,
            "pump_flow": reactor.pump_flow or 0.0,
            "loaded_water": x[s.WATER + s.IMMOBILE],
            "loaded_solids": x[s.SOLIDS_FAST] + x[s.SOLIDS_SLOW],
            "least_tank": 0.03 * max(x[s.WATER + s.TANK], 10 * film),
        }
    )
    x[s.GAS_AIR] = conditions(fixed.view(np.recarray)[0], 0.0, temperature).gas_capacity
    return Load(fixed, x, temperature, STIRRING * water if is_flooded else None)


def feedstock_of(solid: Solid) -> Feedstock:
    """The library's entry, with what the batch file states in place of the usual values."""
    if solid.kind not in FEEDSTOCKS:
        raise InputError(
            f"solids: kind: {solid.kind!r} is not in the feedstock library. Choose the most "
            f"similar of {', '.join(FEEDSTOCKS)}, and state its composition"
        )
    names = ("total_solids", "volatile_solids", "methane_potential")
    stated = {name: value for name in names if (value := getattr(solid, name)) is not None}
    usual = FEEDSTOCKS[solid.kind]
    kind = usual._replace(**stated)
    richness = kind.total_solids / usual.total_solids  # microbes are part of the solids
    return kind._replace(
        methanogens=richness * kind.methanogens, acidogens=richness * kind.acidogens
    )


def potential_of(mass: Any, kind: Any) -> Any:
    """The methane that a solid can give, in Nm3. Also takes arrays of solids."""
    return mass * kind.total_solids * kind.volatile_solids * kind.methane_potential


def _parameters(reactor: Reactor) -> dict[str, float]:
    values = {name: parameter.default for name, parameter in PARAMETERS.items()}
    if (reactor.temperature or reactor.limits.temperature_min) > THERMOPHILIC_ABOVE:
        values["adapted_temperature"] = THERMOPHILIC
    for name, value in reactor.parameters.items():
        if name not in PARAMETERS:
            nearest = get_close_matches(name, PARAMETERS, n=1, cutoff=0)[0]
            raise InputError(f"parameters: the model has no {name!r}. Did you mean {nearest!r}?")
        _, unit, lower, upper, *_ = PARAMETERS[name]
        if not lower <= value <= upper:
            limits = f"{lower:g} and {upper:g} {unit}".strip()
            raise InputError(f"parameters: {name} is {value:g}. Give a value between {limits}")
        values[name] = value
    return values


def _add_solids(
    x: Array, solids: list[tuple[float, Feedstock]], values: Mapping[str, float], temperature: float
) -> None:
    """Everything that the solids bring starts in the micropores."""
    masses = np.array([mass for mass, _ in solids])
    kinds: Any = Feedstock(*np.array([kind for _, kind in solids]).T)  # an array in each field
    water = masses * np.maximum(1 - kinds.total_solids, 0.01) / 1000
    cod = potential_of(masses, kinds) * values["degradable"] * COD_PER_METHANE
    fast, slow = cod * kinds.fast, cod * (1 - kinds.soluble - kinds.fast)
    acids, cations = water @ kinds.vfa / ACETIC_ACID, water @ kinds.salts / CACO3_EQUIVALENT
    dissolved_co2 = FRESH_CO2 * equilibria(temperature).henry * water.sum()

    x[s.WATER] = water.sum()
    x[s.SUBSTRATE], x[s.SOLIDS_FAST], x[s.SOLIDS_SLOW] = cod @ kinds.soluble, fast.sum(), slow.sum()
    x[s.VFA], x[s.CATIONS] = acids * values["vfa_cod"], cations
    x[s.CARBON] = max(cations - acids, 0.0) + dissolved_co2
    x[s.ACIDOGENS] = masses @ kinds.acidogens / 1000
    x[s.METHANOGENS] = masses @ kinds.methanogens * values["inoculum"] / 1000
    for state, of_each, weights in (
        (s.COLONISATION, kinds.colonised, fast),
        (s.FAST_RATE, kinds.speed, fast),
        (s.SLOW_RATE, kinds.speed, slow),
        (s.CO2_YIELD, kinds.co2, cod),
        (s.AMMONIA_YIELD, kinds.ammonia, cod),
    ):
        x[state] = np.average(of_each, weights=weights + 1e-30)


def _add_leachate(
    x: Array, leachate: Leachate, volume: float, values: Mapping[str, float], temperature: float
) -> None:
    liquid = _liquor(
        LEACHATE_VFA if leachate.vfa is None else leachate.vfa,
        LEACHATE_ALKALINITY if leachate.alkalinity is None else leachate.alkalinity,
        max(leachate.ph or LEACHATE_PH, 4.0),  # below that, pH says nothing of carbon
        values["ammonium_share"],
        temperature,
    )
    x[s.WATER + s.TANK] = volume
    x[s.VFA + s.TANK] = volume * liquid.vfa * values["vfa_cod"]
    x[s.CARBON + s.TANK] = volume * liquid.carbon
    x[s.CATIONS + s.TANK] = volume * liquid.cations
    x[s.ACIDOGENS + s.TANK] = volume * values["leachate_acidogens"]
    x[s.METHANOGENS + s.TANK] = volume * values["leachate_methanogens"]


def _liquor(
    vfa: float, alkalinity: float, ph: float, ammonium_share: float, temperature: float
) -> Solution:
    """The solution that has this analysis, with VFA and alkalinity in g/L."""
    acids = vfa / ACETIC_ACID
    cations = alkalinity / CACO3_EQUIVALENT + (1 - TITRATED_VFA) * acids
    without_carbon = Solution(cations, ammonium_share * cations, 0.0, acids)
    k = equilibria(temperature)
    unbalanced, _ = net_charge(without_carbon, k, 10**-ph)
    with_one_mole, _ = net_charge(without_carbon._replace(carbon=1.0), k, 10**-ph)
    carbon = max(unbalanced, 0.0) / (unbalanced - with_one_mole)
    # An analysis that does not add up must not fill the tank with more CO2 than water can hold.
    return without_carbon._replace(carbon=min(carbon, cations + k.henry))


def _free_water(x: Array, dry_mass: float, film: float) -> None:
    """Wet the macropores, and let what the solids cannot hold run into the tank."""
    water = x[s.WATER + s.IMMOBILE]
    to_mobile = min(film / water, 0.1)
    to_tank = max(1 - BOUND_WATER * dry_mass / 1000 / water - to_mobile, 0.001)
    if x[s.WATER + s.TANK] == 0:
        to_tank = max(to_tank, 0.2)
    for species in (s.WATER, *s.SOLUTES):
        amount = x[species + s.IMMOBILE]
        x[species + s.MOBILE] += to_mobile * amount
        x[species + s.TANK] += to_tank * amount
        x[species + s.IMMOBILE] -= (to_mobile + to_tank) * amount
