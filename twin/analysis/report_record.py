"""All that is known of one batch, and the sums that its report draws from it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from twin.estimation.results import Assessment
from twin.model.constants import METHANE_COD, MOLAR_VOLUME, Array
from twin.plant.actions import Action
from twin.plant.batch import Batch
from twin.plant.config import Reactor
from twin.plant.observations import Observation
from twin.plant.sensors import Measures
from twin.plant.units import DAY


class Curves(NamedTuple):
    days: Array  # since the batch's start
    values: Mapping[str, Array]


class Episode(NamedTuple):
    """An alert, from when it was raised until it cleared or was replaced by a worse one."""

    name: str
    severity: str
    message: str
    raised: float
    ended: float | None


class Record(NamedTuple):
    plant: str
    timezone: str
    reactor: Reactor
    batch: Batch
    end: float | None  # None while it runs
    failure: str | None  # why its estimates have stopped
    estimates: Curves
    forecast: Curves | None
    plan: Curves | None  # methane as it was forecast at loading
    assessment: Assessment | None
    observations: Sequence[Observation]
    episodes: Sequence[Episode]
    actions: Sequence[Action]

    def day_of(self, time: float) -> float:
        return (time - self.batch.start.timestamp()) / DAY

    def last(self, name: str) -> float:
        return float(self.estimates.values[name][-1])

    def band(self, name: str) -> tuple[float, float, float]:
        return self.last(name), self.last(f"{name}_low"), self.last(f"{name}_high")

    def measured(self, kind: Measures) -> tuple[Array, Array]:
        """Days and values."""
        found = [(self.day_of(o.time), o.value) for o in self.observations if o.measures is kind]
        days, values = np.array(found).reshape(-1, 2).T
        return days, values


def cod_pools(record: Record) -> dict[str, Array]:
    """Where the load's degradable COD is over time, in kg."""
    values = record.estimates.values
    return {
        "Methane": values["methane"] * METHANE_COD / MOLAR_VOLUME,
        "Biomass": values["cod_biomass"],
        "Dissolved substrate and VFA": values["cod_dissolved"],
        "Degradable solids": values["cod_solids"],
    }


def metered_flow(record: Record, kind: Measures, period: float) -> tuple[Array, Array]:
    """Days, and what the first counter of a kind shows in Nm3/d as a mean over each period."""
    meter = next(iter(record.reactor.sensors_of(kind)), None)
    sums: dict[float, tuple[float, float, float]] = {}
    for time, sensor, _, gas, since in record.observations:
        if sensor == meter and since is not None and since < time:
            first, passed, length = sums.get(time // period, (since, 0.0, 0.0))
            sums[time // period] = first, passed + gas, length + time - since
    rates = [
        (record.day_of(t + length / 2), DAY * gas / length) for t, gas, length in sums.values()
    ]
    days, flows = np.array(rates).reshape(-1, 2).T
    return days, flows
