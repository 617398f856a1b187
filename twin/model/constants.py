"""What stays fixed during a batch, as one record that compiled code reads by name."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from twin.model.parameters import PARAMETERS

Array = NDArray[np.float64]
Record = Any  # one row of Constants: `p.decay`
Constants = NDArray[np.void]  # a single row, since numba takes an array faster than a record

METHANE_COD = 64.0  # kg/kmol
MOLAR_VOLUME = 22.414  # Nm3/kmol
ACETIC_ACID = 60.05  # kg/kmol
CACO3_EQUIVALENT = 50.04  # kg per kmol of charge
SODIUM_BICARBONATE = 84.01  # kg/kmol
KELVIN = 273.15

_OF_THE_LOAD = (
    "bed_volume",  # m3
    "gas_space",  # m3
    "pump_flow",  # m3/d while it runs
    "loaded_water",  # m3 in micropores
    "loaded_solids",  # kg of degradable COD
    "least_tank",  # m3 at which the pump begins to draw air
)
_LAYOUT = np.dtype([(name, float) for name in (*PARAMETERS, *_OF_THE_LOAD)])


def constants(values: Mapping[str, float]) -> Constants:
    """Needs a value for every parameter, and for every property of the load."""
    return np.array([tuple(values[name] for name in _LAYOUT.names or ())], _LAYOUT)


BLANK = np.zeros(1, _LAYOUT)  # enough to compile for
