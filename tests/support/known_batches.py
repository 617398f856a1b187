"""Batches that the twin's own model makes from known parameters, for calibration to find again."""

import tomllib

import numpy as np

from twin.analysis.recording import Recording
from twin.estimation.simulation import Simulation
from twin.model.parameters import PARAMETERS
from twin.plant.batch import parse_batch
from twin.plant.config import parse_plant
from twin.plant.intervals import Timeline, intervals
from twin.plant.observations import Interval, Observation, Reading
from twin.plant.sensors import Measures
from twin.plant.units import DAY, HOUR, MINUTE

PLANT_TEXT = """
name = "Rig"
step = "1 h"

[reactors.r1]
gas_space = "22 L"
pump_flow = "100 L/h"
tank_area = "0.1 m2"
temperature = "37 degC"

[reactors.r1.sensors]
pump = { measures = "pump_state" }
methane = { measures = "methane_volume", unit = "Nm3" }
gas = { measures = "gas_volume", unit = "Nm3" }
flow = { measures = "gas_flow", unit = "Nm3/d" }
ch4 = { measures = "methane_fraction", unit = "%" }
tank = { measures = "tank_mass", unit = "kg" }
level = { measures = "tank_level", unit = "m" }
vfa = { measures = "vfa", unit = "g/L" }
"""
BATCH_TEXT = """
reactor = "r1"
start = 2026-03-02T08:00:00Z
solids = [{ kind = "cattle_manure", mass = "21 kg" }]
leachate = { volume = "22 L", alkalinity = "8 g/L" }
"""
PLANT = parse_plant(tomllib.loads(PLANT_TEXT), "plant.toml")
BATCH = parse_batch(tomllib.loads(BATCH_TEXT), PLANT, "batch.toml")
REACTOR = PLANT.reactors["r1"]
START = BATCH.start.timestamp()
TARE = 40.0  # kg


def off_default(**factors):
    """Values that stay away from the defaults, however those are tuned."""
    return {name: factor * PARAMETERS[name].default for name, factor in factors.items()}


def readings(truth, days, noise=0.0, seed=0):
    """Hourly readings, and VFA every third day. `noise` is relative, and for scales in kg."""
    random = np.random.default_rng(seed)
    simulation = Simulation(REACTOR.model_copy(update={"parameters": truth}), BATCH)
    state = simulation.start()
    found = [Reading(START, counter, 0.0) for counter in ("methane", "gas")]
    true = {"methane": 0.0, "gas": 0.0}
    shown = dict(true)
    for hour in range(1, 24 * days + 1):
        end = START + hour * HOUR
        switches = [(end - 30 * MINUTE, 1.0), (end - 28 * MINUTE, 0.0)]
        switches = [(START + 1, 0.0), *switches] if hour == 1 else switches
        pump = tuple(Observation(time, "pump", Measures.PUMP_STATE, on) for time, on in switches)
        state = simulation.advance(state, Interval(end - HOUR, end, pump))
        now = {n: simulation.expected(state, s.measures) for n, s in REACTOR.sensors.items()}
        for counter in true:
            shown[counter] += (now[counter] - true[counter]) * random.normal(1, noise)
        values = shown | {
            "flow": (now["gas"] - true["gas"]) * DAY / HOUR,
            "ch4": 100 * now["ch4"] * random.normal(1, noise / 5),
            "tank": TARE + random.normal(now["tank"], noise),
            "level": now["level"],
        }
        true = {counter: now[counter] for counter in true}
        if hour % 72 == 24:
            values["vfa"] = now["vfa"] * random.normal(1, noise)
        found += [Reading(time, "pump", on) for time, on in switches]
        found += [Reading(end, name, value) for name, value in values.items()]
    return found


def recording(truth, days, noise=0.0, seed=0):
    steps = intervals(
        REACTOR, Timeline(START, HOUR), START + days * DAY, readings(truth, days, noise, seed)
    )
    return Recording(f"batch {seed}", REACTOR, BATCH, steps)


def write_files(folder, truth, days):
    """plant.toml, batch.toml and log.csv."""
    folder.mkdir(exist_ok=True)
    (folder / "plant.toml").write_text(PLANT_TEXT)
    (folder / "batch.toml").write_text(BATCH_TEXT)
    rows = (f"{time:.0f},{sensor},{value:.9f}" for time, sensor, value in readings(truth, days))
    (folder / "log.csv").write_text("\n".join(["time,sensor,value", *rows, ""]))
