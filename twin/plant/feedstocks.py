"""What is assumed of a solid where a batch file does not say."""

from collections.abc import Mapping
from typing import NamedTuple


class Feedstock(NamedTuple):
    total_solids: float  # of fresh mass
    volatile_solids: float  # of total solids
    methane_potential: float  # Nm3 per kg of volatile solids
    fast: float  # the share of that potential that hydrolyses fast
    vfa: float  # g/L in its water
    salts: float  # bicarbonate and salts of acids in its water, in g/L of CaCO3
    methanogens: float = 0.001  # g COD per kg of fresh mass, at the usual total solids
    acidogens: float = 0.05  # the same
    soluble: float = 0.005  # the share of the potential that is dissolved; the rest is slow
    colonised: float = 1.0  # the share of the fast part that microbes can attack from the start
    speed: float = 1.0  # of hydrolysis; this and the next two are relative to cattle manure
    co2: float = 1.0  # formed with its methane
    ammonia: float = 1.0  # set free by hydrolysis
    density: float = 0.65  # t/m3 as heaped
    variety: float = 0.2  # the relative standard deviation of its potential from lot to lot


FEEDSTOCKS: Mapping[str, Feedstock] = {
    "cattle_manure": Feedstock(
        0.22, 0.85, 0.220, fast=0.1, vfa=1.2, salts=4.9, methanogens=0.15, acidogens=0.2,
        soluble=0.002, density=0.55,
    ),
    "maize_silage": Feedstock(
        0.33, 0.95, 0.340, fast=0.45, vfa=6.9, salts=5.4, speed=1.05, co2=0.97, variety=0.1
    ),
    "grass_silage": Feedstock(
        0.35, 0.90, 0.310, fast=0.35, vfa=7.0, salts=6.0, co2=0.9, ammonia=3.0, density=0.5,
        variety=0.15,
    ),
    "biowaste": Feedstock(
        0.35, 0.65, 0.360, fast=0.69, vfa=6.1, salts=1.9, acidogens=0.1, soluble=0.01, speed=1.25,
        co2=0.89, ammonia=3.9, variety=0.25,
    ),
    "wheat_straw": Feedstock(
        0.90, 0.92, 0.240, fast=0.05, vfa=0.1, salts=1.0, acidogens=0.01, speed=0.8, ammonia=0.5,
        density=0.15, variety=0.15,
    ),
    "cellulose": Feedstock(
        0.95, 0.99, 0.370, fast=0.95, vfa=0.0, salts=0.0, methanogens=0.0, acidogens=0.0,
        soluble=0.0, colonised=0.005, speed=1.2, co2=1.07, ammonia=0.01, variety=0.03,
    ),
    "digestate": Feedstock(
        0.22, 0.68, 0.045, fast=0.05, vfa=0.3, salts=8.0, methanogens=1.66, acidogens=0.6,
        co2=1.2, density=0.8, variety=0.4,
    ),
}  # fmt: skip
