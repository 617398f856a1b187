"""Small plants and series for the tests of decoding and conditioning."""

import tomllib

from twin.plant.conditioning import Conditioner
from twin.plant.config import parse_plant
from twin.plant.observations import Reading

START = 1_772_438_400.0  # 2026-03-02 08:00 UTC
EVERY = 600.0


def plant_text(sensors, tables=""):
    """A plant in Berlin with one reactor, r1. `sensors` and `tables` are lines of TOML."""
    return (
        f'name = "Test"\ntimezone = "Europe/Berlin"\n{tables}\n'
        f'[reactors.r1]\ntemperature = "37 degC"\npump_flow = "100 L/h"\ntank_area = "1 m2"\n'
        f"[reactors.r1.sensors]\n{sensors}\n"
    )


def plant_with(sensors, tables=""):
    return parse_plant(tomllib.loads(plant_text(sensors, tables)), "plant.toml")


def series(values, sensor="s", every=EVERY):
    """Readings from START on. None is a reading that never came."""
    return [
        Reading(START + index * every, sensor, float(value))
        for index, value in enumerate(values)
        if value is not None
    ]


def condition(sensors, readings):
    """All observations of `readings`, taken in one step."""
    conditioner = Conditioner(plant_with(sensors).reactors["r1"], START)
    readings = sorted(readings, key=lambda reading: reading[:2])
    return conditioner.condition(conditioner.start(), readings, readings[-1].time)[1]
