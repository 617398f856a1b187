"""The twin's model with no filter: for simulating, calibrating and the demo plant."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from twin.errors import InputError
from twin.estimation.drive import Drive, Driver
from twin.estimation.loading import load
from twin.estimation.operations import apply, pieces
from twin.estimation.results import COLUMNS
from twin.estimation.signals import weights_of
from twin.model.constants import Array
from twin.model.integrator import LONGEST_STEP, integrate
from twin.model.outputs import COLUMN, OUTPUTS, observe
from twin.plant.batch import Batch
from twin.plant.config import Reactor
from twin.plant.observations import Interval
from twin.plant.sensors import Measures


class State(NamedTuple):
    amounts: Array  # one row, laid out as in twin.model.states
    outputs: Array  # as in twin.model.outputs
    drive: Drive


class Simulation:
    def __init__(self, reactor: Reactor, batch: Batch) -> None:
        self._reactor = reactor
        self._load = load(reactor, batch)
        self._driver = Driver(reactor, self._load, batch.start.timestamp())
        self._weights = {measures: weights_of(measures, reactor) for measures in Measures}

    def start(self) -> State:
        return self._state(self._load.state[None], self._driver.start())

    def advance(self, state: State, interval: Interval) -> State:
        """Takes the pump, the temperature and the actions from the interval."""
        return self.run(state, [interval])

    def run(self, state: State, intervals: Iterable[Interval]) -> State:
        """The state after the last of `intervals`, which is quicker than advancing by each."""
        amounts, drive, constants = state.amounts.copy(), state.drive, self._load.constants
        for interval in intervals:
            for piece in pieces(interval):
                drive, spell = self._driver.advance(drive, piece.observations, piece.end)
                integrate(amounts, constants, np.array([spell]), LONGEST_STEP)
                for action in piece.actions:
                    apply(amounts, action, constants)
        return self._state(amounts, drive)

    def describe(self, state: State) -> dict[str, float]:
        """The columns of an estimate that need no filter or forecast, without bands."""
        values = dict(zip(OUTPUTS, state.outputs.tolist(), strict=True))
        values |= {"temperature": state.drive.temperature, "pump_duty": state.drive.duty}
        return {name: values[name] for name in COLUMNS if name in values}

    def expected(self, state: State, measures: Measures) -> float:
        """What a perfect sensor would show. Counters run from the start; scales show water only."""
        if measures is Measures.GAS_FLOW:
            return float(state.outputs[COLUMN["gas_flow"]])
        if (weights := self._weights[measures]) is not None:
            return float(weights @ state.outputs)
        drive = state.drive
        driving = {
            Measures.TEMPERATURE: drive.temperature,
            Measures.PUMP_FLOW: drive.pump.flow,
            Measures.PUMP_STATE: float(drive.pump.flow > 0),
        }
        if measures not in driving:
            lacking = " without the reactor's tank_area" if measures is Measures.TANK_LEVEL else ""
            raise InputError(f"The model cannot tell {measures}{lacking}")
        return driving[measures]

    def _state(self, amounts: Array, drive: Drive) -> State:
        return State(amounts, observe(amounts, self._load.constants, drive.temperature)[0], drive)
