"""The model's parameters. Importing this compiles nothing."""

from collections.abc import Mapping
from typing import NamedTuple


class Parameter(NamedTuple):
    default: float
    unit: str
    lower: float
    upper: float
    meaning: str
    source: str


ADM1 = "ADM1"
BENCH = "fitted to simulated beds"
BOTTLE = "fitted to a measured bottle"
CHOSEN = "chosen"

# fmt: off
PARAMETERS: Mapping[str, Parameter] = {name: Parameter(*row) for name, row in {
    "hydrolysis_fast": (0.22, "1/d", 0.01, 3.0, "Hydrolysis of the fast solids", BENCH),
    "hydrolysis_slow": (0.055, "1/d", 0.002, 0.5, "Hydrolysis of the slow solids", BENCH),
    "degradable": (1.0, "", 0.2, 3.0, "Factor on the load's methane potential", CHOSEN),
    "colonisation_rate": (1.4, "1/d", 0.1, 5.0, "Spread of microbes over fresh fibre", BOTTLE),
    "hydrolysis_ph": (5.43, "", 4.0, 6.5, "pH that halves hydrolysis", BENCH),
    "hydrolysis_vfa": (100.0, "g/L", 2.0, 500.0, "VFA (as COD) that halves hydrolysis", BENCH),
    "acidogen_uptake": (28.0, "1/d", 2.0, 60.0, "Highest uptake by acidogens", BENCH),
    "acidogen_saturation": (0.5, "g/L", 0.05, 5.0, "Half-saturation of acidogens", ADM1),
    "acidogen_yield": (0.1, "", 0.02, 0.2, "Acidogens grown per COD taken up", ADM1),
    "acidogen_ph": (4.83, "", 4.0, 6.0, "pH that halves acidogenesis", BENCH),
    "hydrogen_share": (0.272, "", 0.0, 0.35, "Fermented COD that turns to methane at once", BENCH),
    "methanogen_uptake": (6.1, "1/d", 1.0, 30.0, "Highest uptake by methanogens", BENCH),
    "methanogen_saturation": (0.91, "g/L", 0.02, 3.0, "Half-saturation of methanogens", BENCH),
    "methanogen_inhibition": (260.0, "g/L", 2.0, 500.0, "Haldane constant of methanogens", BENCH),
    "methanogen_yield": (0.05, "", 0.01, 0.15, "Methanogens grown per COD taken up", ADM1),
    "methanogen_ph": (6.47, "", 5.5, 7.0, "pH that halves methanogenesis", BENCH),
    "decay": (0.023, "1/d", 0.0, 0.2, "Decay of all biomass", BENCH),
    "inoculum": (1.0, "", 0.02, 20.0, "Factor on the methanogens in the solids", CHOSEN),
    "leachate_methanogens": (0.38, "g/L", 0.001, 5.0, "Methanogens in leachate at loading", BENCH),
    "leachate_acidogens": (0.31, "g/L", 0.001, 5.0, "Acidogens in leachate at loading", BENCH),
    "biomass_mobility": (0.035, "", 0.0, 1.0, "Exchange of biomass relative to solutes", BENCH),
    "vfa_cod": (77.3, "g/mol", 64.0, 130.0, "COD of the mixture of acids", BENCH),
    "co2_yield": (0.938, "", 0.3, 1.3, "CO2 formed with each mole of methane", BENCH),
    "ammonia_yield": (0.42, "mol/kg", 0.0, 4.0, "Alkalinity set free per COD hydrolysed", BENCH),
    "ammonium_share": (0.097, "", 0.0, 1.0, "Ammonia's share of the cations", BENCH),
    "co2_transfer": (30.0, "1/d", 1.0, 40.0, "CO2 transfer between bed and gas", CHOSEN),
    "tank_transfer": (0.64, "", 0.01, 1.0, "CO2 transfer in the tank relative to the bed", BENCH),
    "percolation": (25.0, "1/d", 0.5, 1000.0, "Pump flow per bed at which half channels", BENCH),
    "exchange": (20.0, "1/d", 0.05, 200.0, "Solute exchange per micropore water, when wet", BENCH),
    "drainage": (20.0, "1/d", 1.0, 24.0, "Drainage of macropores", CHOSEN),
    "reservoir": (0.042, "", 0.005, 0.2, "Reservoir pores per bed volume", BENCH),
    "reservoir_discharge": (0.25, "1/d", 0.05, 10.0, "Emptying of reservoir pores", CHOSEN),
    "soaking": (1.6, "1/d", 0.05, 12.0, "Filling of micropores, when wet", BENCH),
    "dry_pores": (0.014, "", 0.0, 0.3, "Empty micropores per bed volume at loading", BENCH),
    "pore_growth": (0.049, "", 0.0, 0.3, "Micropores per bed that degradation opens", BENCH),
    "adapted_temperature": (37.0, "degC", 20.0, 60.0, "Temperature at which rates hold", CHOSEN),
    "hydrolysis_warming": (0.062, "1/K", 0.0, 0.15, "Temperature response of hydrolysis", BENCH),
    "acidogen_warming": (0.052, "1/K", 0.0, 0.15, "Temperature response of acidogens", BENCH),
    "methanogen_warming": (0.12, "1/K", 0.0, 0.2, "Temperature response of methanogens", BENCH),
}.items()}
# fmt: on
