"""The filter over the 28-day pilot batch, against the same written the usual way, in CPU seconds.

The baseline is one extended Kalman filter on the same equations: scipy's solve_ivp, a Jacobian by
finite differences, and filterpy, at every 15-minute step. It would take minutes, so it is timed on
every 32nd step and scaled up. The twin's time covers its whole bank of filters, which it updates
every one to three hours, its ensemble outlook, and an estimate with bands at every step.

Run from the top of a checkout: python -m benchmarks.filter_speed
"""

import os
import pickle
import time

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from filterpy.kalman import ExtendedKalmanFilter
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import approx_fprime

from tests.support.beds import derivative
from tests.support.rig import BATCH, PLANT, START, pilot_readings
from twin.estimation.estimator import Estimator
from twin.estimation.loading import load
from twin.estimation.simulation import Simulation
from twin.estimation.warmup import warm_up
from twin.model import states as s
from twin.model.constants import Array, Constants
from twin.plant.intervals import Timeline, intervals
from twin.plant.observations import Interval
from twin.plant.units import DAY

REACTOR = PLANT.reactors[BATCH.reactor]
DAYS, SAMPLE = 28, 32
SEEN = [s.VENTED, s.WATER + s.TANK]  # by the gas meter and the scale


def measure() -> dict[str, float]:
    warm_up()
    timeline = Timeline(START, PLANT.step)
    steps = intervals(REACTOR, timeline, START + DAYS * DAY, pilot_readings(DAYS))
    return _twin(steps) | {"baseline_s": _baseline(steps)}


def _twin(steps: list[Interval]) -> dict[str, float]:
    began = time.process_time()
    estimator = Estimator(REACTOR, BATCH)
    first = belief = estimator.start()
    for interval in steps:
        belief = estimator.advance(belief, interval)
        estimator.describe(belief)
    filtered = time.process_time()
    estimator.forecast(first)
    forecast = time.process_time()
    estimator.remedy(first)
    return {
        "twin_s": filtered - began,
        "forecast_s": forecast - filtered,
        "remedy_s": time.process_time() - forecast,
        "belief_kb": len(pickle.dumps(first)) / 1000,
    }


def _baseline(steps: list[Interval]) -> float:
    simulation, constants = Simulation(REACTOR, BATCH), load(REACTOR, BATCH).constants
    state, seconds = simulation.start(), []
    for index, interval in enumerate(steps):
        before, state = state, simulation.advance(state, interval)
        if index % SAMPLE == 1 + index // SAMPLE % 8:  # at every phase of the pump in turn
            pumped = state.drive.duty * state.drive.pump.highest
            began = time.process_time()
            _plain_step(before.amounts[0], constants, pumped, state.drive.temperature)
            seconds.append(time.process_time() - began)
    return float(np.mean(seconds)) * len(steps)


def _plain_step(x: Array, constants: Constants, pumped: float, temperature: float) -> None:
    change, days = derivative(constants, pumped, temperature), PLANT.step / DAY
    ekf = ExtendedKalmanFilter(s.STATES, len(SEEN))
    jacobian = approx_fprime(x, lambda state: change(0, state), 1e-6 * x)
    transition = expm(jacobian * days)
    ekf.x = solve_ivp(change, (0, days), x, "LSODA", atol=1e-6 * x).y[:, -1]
    ekf.P = transition @ np.diag((0.1 * x) ** 2) @ transition.T
    ekf.update(x[SEEN], lambda _: np.eye(s.STATES)[SEEN], lambda state: state[SEEN])


if __name__ == "__main__":
    figures = measure()
    print(*(f"{name}: {value:.3g}" for name, value in figures.items()), sep="\n")
    print(f"{figures['baseline_s'] / figures['twin_s']:.0f} times faster")
