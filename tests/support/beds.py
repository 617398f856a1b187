"""Reactors of three sizes, a plant that the twin's own model plays, and its plain derivative."""

import tomllib
from datetime import UTC, datetime

import numpy as np

from twin.estimation.estimator import Estimator
from twin.estimation.simulation import Simulation
from twin.model import states as s
from twin.model.constants import METHANE_COD
from twin.model.parameters import PARAMETERS
from twin.model.processes import Rates, conditions, fill_rates, methane_formed
from twin.plant.actions import Action
from twin.plant.batch import Batch
from twin.plant.config import Reactor
from twin.plant.observations import Interval, Observation
from twin.plant.sensors import COUNTERS, Measures
from twin.plant.units import DAY, HOUR, MINUTE

START = datetime(2026, 3, 2, 8, tzinfo=UTC).timestamp()

REACTORS = {
    "bottle": {"gas_space": "200 mL"},
    "pilot": {"gas_space": "22 L", "pump_flow": "100 L/h", "tank_area": "0.1 m2"},
    "box": {"gas_space": "220 m3", "pump_flow": "12 m3/h", "tank_area": "30 m2"},
}
PUMP_MINUTES = {"bottle": 0, "pilot": 2, "box": 15}  # of each hour
LOADS = {
    "bottle": """solids = [
        { kind = "digestate", mass = "400 g", total_solids = "3.2 %" },
        { kind = "cellulose", mass = "7 g" }]""",
    "pilot": """leachate = { volume = "22 L", alkalinity = "6.5 g/L", vfa = "0.3 g/L" }
        solids = [
        { kind = "cattle_manure", mass = "16 kg" }, { kind = "digestate", mass = "5 kg" }]""",
    "box": """bed_volume = "200 m3"
        leachate = { volume = "60 m3", alkalinity = "10 g/L", vfa = "0.3 g/L" }
        solids = [{ kind = "biowaste", mass = "15 t" }, { kind = "digestate", mass = "65 t" },
        { kind = "cattle_manure", mass = "55 t" }]""",
    "overloaded box": """bed_volume = "200 m3"
        leachate = { volume = "60 m3", alkalinity = "9 g/L", vfa = "0.3 g/L" }
        solids = [{ kind = "maize_silage", mass = "40 t" }, { kind = "digestate", mass = "38 t" },
        { kind = "cattle_manure", mass = "55 t" }]""",
}
UNITS = {
    "gas_volume": "Nm3",
    "methane_volume": "Nm3",
    "gas_flow": "Nm3/d",
    "methane_fraction": "%",
    "co2_fraction": "%",
    "temperature": "degC",
    "pump_flow": "m3/h",
    "tank_mass": "kg",
    "bed_mass": "kg",
    "tank_level": "m",
    "vfa": "g/L",
    "alkalinity": "g/L",
}
USUAL = ("pump_state", "gas_volume", "methane_fraction", "ph", "tank_mass", "vfa")
LAB_EVERY = 72  # hours, from the 24th on


class Bed:
    """Sensors are named for what they measure. A second one of a kind ends in a digit."""

    def __init__(self, load="box", sensors=USUAL, **settings):
        self.size = load.split()[-1]
        self.sensors = {name: Measures(name.rstrip("2")) for name in sensors}
        tables = {
            name: {"measures": kind} | ({"unit": UNITS[kind]} if kind in UNITS else {})
            for name, kind in self.sensors.items()
        }
        document = REACTORS[self.size] | {"temperature": "37 degC", "sensors": tables} | settings
        self.reactor = Reactor.model_validate(document)
        head = 'reactor = "r1"\nstart = 2026-03-02T08:00:00Z\n'
        self.batch = Batch.model_validate(tomllib.loads(head + LOADS[load]))
        self.estimator = Estimator(self.reactor, self.batch)

    def play(self, days, truth=None, actions=(), every=1, poisoned_on=None):
        """Hourly intervals with exact readings `every` so many hours, and the true values.

        `truth` holds factors on the model's default parameters.
        """
        parameters = {name: PARAMETERS[name].default * by for name, by in (truth or {}).items()}
        switch = Reactor.model_validate({"sensors": {"switch": {"measures": "pump_state"}}})
        real = self.reactor.model_copy(update={"parameters": parameters, "sensors": switch.sensors})
        simulation = Simulation(real, self.batch)
        state = simulation.start()
        intervals, truths = [Interval(START, START)], [simulation.describe(state)]
        totals = dict.fromkeys(self.sensors, 0.0)
        for hour in range(1, round(24 * days) + 1):
            start, end = START + (hour - 1) * HOUR, START + hour * HOUR
            if hour / 24 == poisoned_on:
                state.amounts[:, s.ACTIVITY] = 0.1
            due = tuple(action for action in actions if start < action.time.timestamp() <= end)
            switched = self._switched(start, "switch", Measures.PUMP_STATE)
            state = simulation.advance(state, Interval(start, end, switched, due))
            seen = []
            for name, kind in self.sensors.items():
                if kind in (Measures.PUMP_STATE, Measures.PUMP_FLOW):
                    seen += self._switched(start, name, kind)
                elif hour % LAB_EVERY == 24 if name in ("vfa", "alkalinity") else hour % every == 0:
                    value, since = simulation.expected(state, kind), None
                    if kind in COUNTERS:
                        value, since, totals[name] = value - totals[name], end - every * HOUR, value
                    seen.append(Observation(end, name, kind, value, since))
            intervals.append(Interval(start, end, tuple(sorted(seen)), due))
            truths.append(simulation.describe(state))
        return intervals, {name: np.array([row[name] for row in truths]) for name in truths[0]}

    def _switched(self, start, name, kind):
        on = 1.0 if kind is Measures.PUMP_STATE else self.reactor.pump_flow
        stops = start + 1 + PUMP_MINUTES[self.size] * MINUTE
        return Observation(start + 1, name, kind, on), Observation(stops, name, kind, 0.0)

    def follow(self, intervals):
        """The belief after each interval, and the estimates by name."""
        beliefs, belief = [], self.estimator.start()
        for interval in intervals:
            beliefs.append(belief := self.estimator.advance(belief, interval))
        rows = [self.estimator.describe(belief) for belief in beliefs]
        return beliefs, {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def doubted(self, beliefs):
        """The sensors that were at odds at any time."""
        checks = (self.estimator.assess(belief).sensors.items() for belief in beliefs)
        return {name for sensors in checks for name, check in sensors if check.at_odds}


def action(day, kind, **amounts):
    return Action(kind=kind, time=datetime.fromtimestamp(START + day * DAY, UTC), **amounts)


def falsified(intervals, sensor, change, since_day=0.0):
    """With `change(value, days since then)` in place of a sensor's values."""

    def changed(observation):
        days = (observation.time - START) / DAY - since_day
        if observation.sensor != sensor or days < 0:
            return observation
        return observation._replace(value=change(observation.value, days))

    return [i._replace(observations=tuple(map(changed, i.observations))) for i in intervals]


def derivative(constants, pumped, temperature):
    """The model as solve_ivp wants it: its rate laws run by Python, and balances written anew."""
    p = constants.view(np.recarray)[0]
    p = type("Parameters", (), {name: float(p[name]) for name in constants.dtype.names})
    c = conditions(p, pumped, temperature)

    def change(_, x):
        rates = Rates(*np.zeros((len(Rates._fields), s.STATES)))
        methane, vented = fill_rates(x.tolist(), p, c, rates)
        inward, outward, diffusion, loss, gain = rates
        dx = gain - loss - inward - outward - diffusion
        immobile, mobile, tank = (slice(place, s.SOLIDS_FAST, 3) for place in s.PLACES)
        dx[immobile] += inward[mobile] + diffusion[mobile]
        dx[mobile] += inward[tank] + diffusion[immobile]
        dx[tank] += outward[mobile]

        substrate, vfa, acidogens, methanogens, carbon = (
            slice(first, first + 3) for first in s.SOLUTES[:-1]
        )
        hydrolysed, fermented = loss[s.SOLIDS_FAST] + loss[s.SOLIDS_SLOW], loss[substrate]
        dx[s.SUBSTRATE] += hydrolysed
        dx[s.CATIONS] += hydrolysed * p.ammonia_yield * x[s.AMMONIA_YIELD] / 1000
        dx[acidogens] += p.acidogen_yield * fermented
        dx[vfa] += (1 - p.acidogen_yield) * fermented - methane_formed(x, p, fermented, 0)
        dx[methanogens] += p.methanogen_yield * loss[vfa]
        dx[s.SOLIDS_SLOW] += loss[acidogens].sum() + loss[methanogens].sum()
        co2_per_cod = p.co2_yield * x[s.CO2_YIELD] / METHANE_COD
        dx[carbon] += co2_per_cod * methane_formed(x, p, fermented, loss[vfa])
        dx[s.GAS_CO2] += loss[carbon].sum() - gain[carbon].sum()
        dx[[s.GAS_METHANE, s.METHANE, s.VENTED]] += methane, methane, vented
        return dx

    return change
