"""Where each quantity sits in the model's state vector.

What the water carries has three entries, one for each place: `x[VFA + TANK]` is the tank's VFA.
"""

IMMOBILE, MOBILE, TANK = PLACES = range(3)

WATER = 0  # m3
SUBSTRATE = 3  # kg COD
VFA = 6  # kg COD
ACIDOGENS = 9  # kg COD
METHANOGENS = 12  # kg COD
CARBON = 15  # kmol of inorganic carbon
CATIONS = 18  # kmol of charge, net of strong anions, with ammonia counted as ammonium
SOLUTES = (SUBSTRATE, VFA, ACIDOGENS, METHANOGENS, CARBON, CATIONS)

(
    SOLIDS_FAST,  # kg COD
    SOLIDS_SLOW,  # kg COD
    GAS_METHANE,  # kmol in the gas space
    GAS_CO2,
    GAS_AIR,
    METHANE,  # kmol formed since the start
    VENTED,  # kmol of dry gas that has left since the start
    WETNESS,  # how full the bed's reservoir pores are, from 0 to 1
    COLONISATION,  # the share of the fast solids that microbes have settled on
    # Factors on parameters. They are 1 in a plain simulation, and the filter estimates them.
    FAST_RATE,
    SLOW_RATE,
    ACTIVITY,  # of methanogens: what a toxin lowers
    GROWTH,  # of methanogens: how this community differs from the usual one
    AFFINITY,  # on their half-saturation constant
    ACID_TOLERANCE,  # of hydrolysis
    CONTACT,
    EXCHANGE,
    AMMONIA_YIELD,
    CO2_YIELD,
    HYDROGEN_SHARE,
    PORE_SPACE,
    STATES,  # their number
) = range(21, 43)

FIRST_FACTOR = FAST_RATE
