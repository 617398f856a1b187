from datetime import timedelta

import numpy as np
import pytest

from tests.support.known_batches import BATCH, PLANT, REACTOR, START, off_default, recording
from twin.estimation.course import Course
from twin.estimation.simulation import Simulation
from twin.model.outputs import COLUMN
from twin.plant.actions import parse_action
from twin.plant.units import DAY, HOUR


def test_a_course_is_the_simulation_step_by_step_with_actions():
    steps = list(recording({}, 2).intervals)
    when = BATCH.start + timedelta(hours=9.5)
    dose = {"time": when, "kind": "dose_bicarbonate", "mass": "200 g"}
    steps[10] = steps[10]._replace(actions=(parse_action(dose, PLANT, "test"),))
    changes = off_default(hydrolysis_fast=1.5)
    course = Course(REACTOR, BATCH, steps)
    by_time = dict(zip(course.times, course.run(changes), strict=True))

    simulation = Simulation(REACTOR.model_copy(update={"parameters": changes}), BATCH)
    state = simulation.start()
    for step in steps:
        state = simulation.advance(state, step)
        for name, value in simulation.describe(state).items():
            if name in COLUMN:
                assert by_time[step.end][COLUMN[name]] == pytest.approx(value, rel=1e-9)


def test_stops_add_times_and_leave_the_pumped_volume_alone():
    stop = START + 5.52 * HOUR  # while the pump runs
    course = Course(REACTOR, BATCH, recording({}, 1).intervals, [stop, START + HOUR])
    assert list(course.times) == sorted([stop, *(START + HOUR * np.arange(25))])
    assert course.pumped[1:] @ np.diff(course.times) / DAY == pytest.approx(0.08, rel=1e-3)
