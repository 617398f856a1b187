"""The filter's steps over the 28-day pilot batch, against the same written the usual way.

All baselines use scipy's solve_ivp, finite differences and filterpy:

    same      The twin's updates of the twin's hypotheses. Like the twin, it differentiates the
              propagation, which takes a solve for each state. Timed on a sample and scaled up.
    thrifty   The same updates, with the matrix exponential of the rates' Jacobian in place of that.
    plainest  One hypothesis, updated the thrifty way at every 15-minute step.

The twin's time also covers its estimate with bands at every step. Its ensemble outlook, which no
baseline has, is given apart. Each round runs the twin once and a share of each baseline, so that a
machine whose speed varies slows all alike.

Run from the top of a checkout: python -m benchmarks.filter_speed
"""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any, NamedTuple
from unittest.mock import patch

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from filterpy.kalman import ExtendedKalmanFilter
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import approx_fprime

from benchmarks.timing import cpu_seconds
from tests.support.beds import derivative
from tests.support.rig import BATCH, PLANT, START, pilot_readings
from twin.estimation.drive import Spell
from twin.estimation.estimator import Estimator
from twin.estimation.filtering import Filter
from twin.estimation.linearisation import NUDGE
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
DAYS, ROUNDS = 28, 15
SEEN = [s.VENTED, s.WATER + s.TANK]  # by the gas meter and the scale

Work = tuple[Array, Sequence[Spell]]  # one hypothesis, and what it is carried through
Transition = Callable[[Array, Spell], Array]  # the Jacobian of a spell's end in its start


class Call(NamedTuple):
    arguments: tuple[Any, ...]
    seconds: float


def measure() -> dict[str, float]:
    warm_up()
    timeline = Timeline(START, PLANT.step)
    steps = intervals(REACTOR, timeline, START + DAYS * DAY, pilot_readings(DAYS))
    every_step = list(_every_step(steps))
    rounds = [_round(steps, every_step, number) for number in range(ROUNDS)]
    return {name: float(np.mean([figures[name] for figures in rounds])) for name in rounds[0]}


def _round(steps: list[Interval], every_step: list[Work], number: int) -> dict[str, float]:
    with _calls(Filter, "update") as updates, _calls(Estimator, "_look_ahead") as outlooks:
        whole = cpu_seconds(_estimate, steps)
    same = [
        (amounts, span.spells)
        for (filter_, prior, span), _ in updates
        for amounts in filter_.coordinates.amounts(prior.bank.means)
    ]
    outlook = sum(call.seconds for call in outlooks)
    return {
        "twin_s": whole - outlook,
        "outlook_s": outlook,
        "same_s": _scaled_up(_by_solves, same, number, ROUNDS * 25),
        "thrifty_s": _scaled_up(_by_rates, same, number, ROUNDS),
        "plainest_s": _scaled_up(_by_rates, every_step, number, ROUNDS),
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


def _scaled_up(transition: Transition, work: list[Work], number: int, stride: int) -> float:
    sample = work[number * stride // ROUNDS :: stride]
    return cpu_seconds(_plain_updates, transition, sample) * len(work) / len(sample)


def _plain_updates(transition: Transition, work: list[Work]) -> None:
    for x, spells in work:
        ekf = ExtendedKalmanFilter(s.STATES, len(SEEN))
        ekf.x, ekf.P = x, np.diag((0.1 * x) ** 2)
        for spell in spells:
            jacobian = transition(ekf.x, spell)
            ekf.x, ekf.P = _solved(ekf.x, spell), jacobian @ ekf.P @ jacobian.T
        ekf.update(x[SEEN], lambda _: np.eye(s.STATES)[SEEN], lambda state: state[SEEN])


def _solved(x: Array, spell: Spell) -> Array:
    return solve_ivp(_rates(spell), (0, spell.days), x, "LSODA", atol=1e-6 * np.abs(x)).y[:, -1]


def _by_solves(x: Array, spell: Spell) -> Array:
    return approx_fprime(x, _solved, NUDGE * np.abs(x), spell)


def _by_rates(x: Array, spell: Spell) -> Array:
    return expm(approx_fprime(x, partial(_rates(spell), 0), 1e-6 * np.abs(x)) * spell.days)


@lru_cache(1)
def _rates(spell: Spell) -> Callable[[float, Array], Array]:
    return derivative(CONSTANTS, spell.pumped, spell.temperature)


if __name__ == "__main__":
    print(*(f"{name}: {value:.3g}" for name, value in measure().items()), sep="\n")
