"""What is assumed of a solid where a batch file does not say."""

from collections.abc import Mapping
from typing import NamedTuple


class Feedstock(NamedTuple):
    total_solids: float  # of fresh mass
    volatile_solids: float  # of total solids
    methane_potential: float  # Nm3 per kg of volatile solids
    soluble: float  # the share of that potential that is dissolved at loading
    fast: float  # the share that hydrolyses fast; the rest is slow
    vfa: float  # g/L in its water
    alkalinity: float  # g/L of CaCO3 in its water, with all salts of its acids
    methanogens: float  # g COD per kg of fresh mass
    acidogens: float  # the same
    speed: float  # of its hydrolysis, relative to that of cattle manure
    co2: float  # CO2 per methane, relative to that of cattle manure
    ammonia: float  # the same of ammonia
    colonised: float = 1.0  # the share of its fast part that microbes can attack from the start
    density: float = 0.65  # t/m3 as heaped


# fmt: off
FEEDSTOCKS: Mapping[str, Feedstock] = {
    #                           TS    VS    Nm3/kg soluble fast  VFA  alk.  methan. acidog.
    "cattle_manure": Feedstock(0.22, 0.85, 0.220, 0.0018, 0.11, 1.2, 5.3, 0.13, 0.19, 1.0, 1.0, 1.0, density=0.55),
    "maize_silage": Feedstock(0.33, 0.95, 0.340, 0.0066, 0.45, 7.3, 4.1, 0.001, 0.05, 1.0, 0.9, 1.0),
    "grass_silage": Feedstock(0.35, 0.90, 0.310, 0.08, 0.35, 8.0, 4.0, 0.001, 0.05, 1.0, 1.0, 1.0, density=0.5),
    "biowaste": Feedstock(0.35, 0.65, 0.360, 0.0085, 0.67, 6.5, 2.1, 0.001, 0.1, 1.2, 0.84, 3.4),
    "wheat_straw": Feedstock(0.90, 0.92, 0.240, 0.01, 0.10, 0.1, 1.0, 0.001, 0.01, 1.0, 1.0, 1.0, density=0.15),
    "cellulose": Feedstock(0.95, 0.99, 0.370, 0.0, 0.95, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, colonised=0.02),
    "digestate": Feedstock(0.22, 0.68, 0.045, 0.005, 0.05, 0.31, 9.2, 1.7, 0.64, 0.99, 1.6, 0.86, density=0.8),
}
# fmt: on
