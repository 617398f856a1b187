"""How each kind of sensor shows the model's outputs."""

from collections.abc import Mapping

import numpy as np

from twin.model.constants import Array
from twin.model.outputs import OUTPUTS
from twin.plant.config import Reactor
from twin.plant.sensors import Measures

WATER_DENSITY = 1000.0  # kg/m3
BIOGAS_DENSITY = 1.3  # kg/Nm3

_SIGNALS: Mapping[Measures, Mapping[str, float]] = {
    Measures.GAS_VOLUME: {"gas": 1.0},
    Measures.GAS_FLOW: {"gas": 1.0},  # its readings are summed over time
    Measures.METHANE_VOLUME: {"methane": 1.0},
    Measures.METHANE_FRACTION: {"methane_fraction": 1.0},
    Measures.CO2_FRACTION: {"co2_fraction": 1.0},
    Measures.TANK_MASS: {"water_tank": WATER_DENSITY},
    Measures.BED_MASS: {
        "water_immobile": WATER_DENSITY,
        "water_mobile": WATER_DENSITY,
        "gas": -BIOGAS_DENSITY,
    },
    Measures.PH: {"ph_tank": 1.0},
    Measures.VFA: {"vfa_tank": 1.0},
    Measures.ALKALINITY: {"alkalinity_tank": 1.0},
}


def weights_of(measures: Measures, reactor: Reactor) -> Array | None:
    """The weight of each output in a reading, or None for a sensor that shows no output."""
    signal = _SIGNALS.get(measures)
    if measures is Measures.TANK_LEVEL and reactor.tank_area:
        signal = {"water_tank": 1 / reactor.tank_area}
    return None if signal is None else np.array([signal.get(name, 0.0) for name in OUTPUTS])
