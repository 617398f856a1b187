"""The filter's steps over the 28-day pilot batch, against the same written the usual way.

The baseline makes the same updates of the same hypotheses over the same pump and temperature
spells, with scipy's solve_ivp, the rates' Jacobian by finite differences, and filterpy. The twin's
time also covers its estimate with bands at every step. Neither includes the ensemble outlook.

For scale, there is also the plainest filter: one hypothesis, updated at every 15-minute step,
beside all that the estimator does. Both baselines are timed on a sample and scaled up.

Run from the top of a checkout: python -m benchmarks.filter_speed
"""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple
from unittest.mock import patch

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from filterpy.kalman import ExtendedKalmanFilter
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import approx_fprime

from tests.support.beds import derivative
from tests.support.rig import BATCH, PLANT, START, pilot_readings
from twin.estimation.drive import Spell
from twin.estimation.estimator import Estimator
from twin.estimation.filtering import Filter
from twin.estimation.loading import load
from twin.estimation.simulation import Simulation
from twin.estimation.warmup import warm_up
from twin.model import states as s
from twin.model.constants import Array
from twin.plant.intervals import Timeline, intervals
from twin.plant.observations import Interval
from twin.plant.units import DAY

REACTOR = PLANT.reactors[BATCH.reactor]
CONSTANTS = load(REACTOR, BATCH).constants
DAYS, ROUNDS = 28, 3
SAMPLE = 7  # prime to the pump's rhythm, so that every phase of it is timed
SEEN = [s.VENTED, s.WATER + s.TANK]  # by the gas meter and the scale

Work = tuple[Array, Sequence[Spell]]  # one hypothesis, and what it is carried through


class Call(NamedTuple):
    arguments: tuple[Any, ...]
    seconds: float


def measure() -> dict[str, float]:
    warm_up()
    timeline = Timeline(START, PLANT.step)
    steps = intervals(REACTOR, timeline, START + DAYS * DAY, pilot_readings(DAYS))
    rounds = []
    for _ in range(ROUNDS):
        with _calls(Filter, "update") as updates, _calls(Estimator, "_look_ahead") as outlooks:
            whole = _cpu_seconds(_estimate, steps)
        rounds.append((whole - sum(call.seconds for call in outlooks), whole))
    twin, with_outlook = np.median(rounds, axis=0).tolist()
    same = [
        (amounts, span.spells)
        for (filter_, prior, span), _ in updates
        for amounts in filter_.coordinates.amounts(prior.bank.means)
    ]
    return {
        "twin_s": twin,
        "baseline_s": _baseline(same),
        "with_outlook_s": with_outlook,
        "plainest_s": _baseline(list(_every_step(steps))),
    }


@contextmanager
def _calls(owner: type, name: str) -> Iterator[list[Call]]:
    calls, method = [], getattr(owner, name)

    def watched(*arguments: Any) -> Any:
        began = time.process_time()
        result = method(*arguments)
        calls.append(Call(arguments, time.process_time() - began))
        return result

    with patch.object(owner, name, watched):
        yield calls


def _cpu_seconds(work: Callable[..., None], *arguments: Any) -> float:
    began = time.process_time()
    work(*arguments)
    return time.process_time() - began


def _estimate(steps: list[Interval]) -> None:
    estimator = Estimator(REACTOR, BATCH)
    belief = estimator.start()
    for interval in steps:
        belief = estimator.advance(belief, interval)
        estimator.describe(belief)


def _every_step(steps: list[Interval]) -> Iterator[Work]:
    simulation = Simulation(REACTOR, BATCH)
    state = simulation.start()
    for interval in steps[1:]:
        before, state = state, simulation.advance(state, interval)
        pumped = state.drive.duty * state.drive.pump.highest
        yield before.amounts[0], [Spell(PLANT.step / DAY, pumped, state.drive.temperature)]


def _baseline(work: list[Work]) -> float:
    return len(work) * float(np.mean([_cpu_seconds(_plain_update, *w) for w in work[::SAMPLE]]))


def _plain_update(x: Array, spells: Sequence[Spell]) -> None:
    ekf = ExtendedKalmanFilter(s.STATES, len(SEEN))
    ekf.x, ekf.P = x, np.diag((0.1 * x) ** 2)
    for spell in spells:
        _plain_prediction(ekf, spell)
    ekf.update(x[SEEN], lambda _: np.eye(s.STATES)[SEEN], lambda state: state[SEEN])


def _plain_prediction(ekf: ExtendedKalmanFilter, spell: Spell) -> None:
    change, small = derivative(CONSTANTS, spell.pumped, spell.temperature), 1e-6 * np.abs(ekf.x)
    jacobian = approx_fprime(ekf.x, lambda state: change(0, state), small)
    transition = expm(jacobian * spell.days)
    ekf.x = solve_ivp(change, (0, spell.days), ekf.x, "LSODA", atol=small).y[:, -1]
    ekf.P = transition @ ekf.P @ transition.T


if __name__ == "__main__":
    print(*(f"{name}: {value:.3g}" for name, value in measure().items()), sep="\n")
