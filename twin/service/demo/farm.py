"""The demo's story: four boxes, what is loaded into them, and what the twin is not told."""

from bisect import bisect_left
from collections.abc import Mapping
from datetime import UTC, datetime
from math import sin
from typing import Any, NamedTuple

from twin.estimation.results import SOUR_PH
from twin.model.parameters import PARAMETERS
from twin.plant.batch import Batch, parse_batch
from twin.plant.config import Plant, Reactor, parse_plant
from twin.plant.intervals import Timeline
from twin.plant.units import DAY
from twin.service.demo.box import SAMPLE_EVERY, Box

NAME = "Demo farm (simulated)"
OVERLOADED = "box3"
TIME_TO_ACT = DAY  # from the demo's opening until that box sours

_BOX = {
    "floor_area": "92 m2",
    "gas_space": "250 m3",
    "pump_flow": "5 m3/h",
    "unload_below": "55 Nm3/d",
    "sensors": {
        "gas": {"measures": "gas_volume", "unit": "m3", "gas_temperature": "20 degC", "wet": True},
        "temperature": {"measures": "temperature", "unit": "degC"},
        "pump": {"measures": "pump_state"},
        "tank": {"measures": "tank_mass", "unit": "t"},
        "ch4": {"measures": "methane_fraction", "unit": "%"},
        "co2": {"measures": "co2_fraction", "unit": "%"},
        "ph": {"measures": "ph"},
        "vfa": {"measures": "vfa", "unit": "mg/L"},
        "alkalinity": {"measures": "alkalinity", "unit": "mg/L"},
    },
}
_ANALYSIS = ("total_solids", "volatile_solids", "methane_potential")
_ANALYSES = {
    "cattle_manure": ("22 %", "86 %", "220 NL/kg"),
    "maize_silage": ("33 %", "95 %", "340 NL/kg"),
    "grass_silage": ("35 %", "90 %", "310 NL/kg"),
    "digestate": ("22 %", "68 %", "45 NL/kg"),
}

# Tonnes of each solid.
_MANURE = {"cattle_manure": 85, "digestate": 65}
_GRASS = {"cattle_manure": 62, "grass_silage": 13, "digestate": 75}
_MAIZE = {"cattle_manure": 63, "maize_silage": 12, "digestate": 75}


class Part(NamedTuple):
    """A box's part in the story."""

    age: float  # of its batch when the demo opens
    solids: Mapping[str, float]  # its usual load
    quirks: Mapping[str, float]  # true parameters, as multiples of what the twin assumes


PARTS = {
    "box1": Part(22 * DAY, _MANURE, {"degradable": 1.08, "hydrolysis_slow": 1.2}),
    "box2": Part(14 * DAY, _GRASS, {"degradable": 0.9, "inoculum": 1.4, "exchange": 0.7}),
    "box3": Part(2 * DAY, _MAIZE, {"hydrolysis_fast": 1.1, "inoculum": 0.8}),
    "box4": Part(8 * DAY, _MAIZE, {"hydrolysis_fast": 0.85, "methanogen_uptake": 1.1}),
}


def demo_plant(**settings: Any) -> Plant:
    """The farm, with further keys of a plant file such as `timezone` and `web`."""
    document = {"name": NAME, "reactors": dict.fromkeys(PARTS, _BOX), **settings}
    return parse_plant(document, "the demo plant")


def true_reactor(plant: Plant, name: str) -> Reactor:
    """Only the simulation is given this. The twin works from the plant's own entry."""
    quirks = PARTS[name].quirks.items()
    parameters = {key: factor * PARAMETERS[key].default for key, factor in quirks}
    return plant.reactors[name].model_copy(update={"parameters": parameters})


def usual_batch(plant: Plant, name: str, start: float, number: int = 0) -> Batch:
    """No two of a box's loads weigh quite the same."""
    share = 1 + 0.06 * sin(2 * number)
    solids = {kind: round(share * tonnes, 1) for kind, tonnes in PARTS[name].solids.items()}
    return _batch(plant, name, solids, start)


def opening_batch(plant: Plant, name: str, opening: float) -> Batch:
    start = opening - PARTS[name].age
    if name == OVERLOADED:
        return _overload(plant, start, opening + TIME_TO_ACT)
    return usual_batch(plant, name, start)


def _overload(plant: Plant, start: float, sours_at: float) -> Batch:
    """The least maize that sours the box by then. Worked out, so that it holds for any model."""

    def with_maize(tonnes: int) -> Batch:
        solids = {"cattle_manure": 100 - tonnes, "maize_silage": tonnes, "digestate": 50}
        return _batch(plant, OVERLOADED, solids, start)

    def sours(tonnes: int) -> bool:
        box = Box(
            true_reactor(plant, OVERLOADED), with_maize(tonnes), Timeline(start, SAMPLE_EVERY)
        )
        box.readings_until(sours_at)
        return box.truth()["ph_immobile"] < SOUR_PH

    return with_maize(bisect_left(range(99), True, lo=1, key=sours))


def _batch(plant: Plant, name: str, solids: Mapping[str, float], start: float) -> Batch:
    document = {
        "reactor": name,
        "start": datetime.fromtimestamp(start, UTC),
        "bed_volume": "230 m3",
        "solids": [
            {
                "kind": kind,
                "mass": f"{tonnes} t",
                **dict(zip(_ANALYSIS, _ANALYSES[kind], strict=True)),
            }
            for kind, tonnes in solids.items()
        ],
        "leachate": {"volume": "60 m3", "vfa": "400 mg/L", "alkalinity": "9000 mg/L", "ph": 7.5},
    }
    return parse_batch(document, plant, "the demo's batch")
