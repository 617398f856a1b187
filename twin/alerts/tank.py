"""Reads the leachate in the tank off a scale or a level gauge."""

from typing import NamedTuple

from twin.alerts.rule import Evidence
from twin.plant.batch import Batch
from twin.plant.config import Reactor
from twin.plant.sensors import Measures

LEACHATE_DENSITY = 1000.0  # kg/m3


class Gauge(NamedTuple):
    sensor: str
    factor: float  # m3 of leachate per unit observed

    def volumes(self, evidence: Evidence) -> list[tuple[float, float]]:
        """This step's times and volumes. Their zero is arbitrary."""
        return [
            (observation.time, observation.value * self.factor)
            for observation in evidence.interval.observations
            if observation.sensor == self.sensor
        ]


def tank_gauge(reactor: Reactor) -> Gauge | None:
    if scales := reactor.sensors_of(Measures.TANK_MASS):
        return Gauge(scales[0], 1 / LEACHATE_DENSITY)
    if (levels := reactor.sensors_of(Measures.TANK_LEVEL)) and reactor.tank_area:
        return Gauge(levels[0], reactor.tank_area)
    return None


def bed_gauge(reactor: Reactor) -> Gauge | None:
    """A scale under the bed, signed like the tank: what the bed gains, the tank has lost."""
    scales = reactor.sensors_of(Measures.BED_MASS)
    return Gauge(scales[0], -1 / LEACHATE_DENSITY) if scales else None


def leachate_at_loading(batch: Batch, evidence: Evidence) -> float:
    """As the batch states it, or else as the estimator assumes it in the first step."""
    stated = batch.leachate.volume if batch.leachate else None
    return stated or evidence.estimate["water_tank"]
