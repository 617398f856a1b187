"""The rules on simulated batches that were not made for them."""

import pytest

from benchmarks.alerts import TARGETS, raised_without_filter, read_case
from twin.plant.batch import load_batch
from twin.plant.config import load_plant
from twin.plant.units import DAY, HOUR
from twin.service.logs import read_logs
from twin.service.replay import Replay
from twin.service.setup import Setup


@pytest.mark.parametrize("name", ["case06", "case09", "case12", "case18", "case36", "case46"])
def test_faults_are_raised_in_time_and_nothing_else(shared, name):
    folder = shared / "bench" / "cases" / name
    case = read_case(folder, raised_without_filter(folder)[0])
    expected = ["sensor"] if case.glitches else []  # their logs have a gap of nine hours
    if case.story in TARGETS:
        alert, hours = TARGETS[case.story]
        expected.append(alert)
        assert 0 < (dict(case.raised)[alert] - case.fault_day) * DAY <= hours * HOUR
    assert sorted(alert for alert, _ in case.raised) == sorted(expected)


@pytest.mark.parametrize("name", ["case03", "case25"])
def test_a_frozen_gas_counter_does_not_fool_the_filter_into_a_souring_alarm(shared, name):
    folder = shared / "bench" / "cases" / name
    plant = load_plant(folder / "plant.toml")
    batch = load_batch(folder / "batch.toml", plant)
    freezes = batch.start.timestamp() + 3 * DAY
    readings, shown = [], None
    for logged in read_logs([folder / "sensors.csv"], plant, batch.reactor).readings:
        reading = logged.reading
        if reading.sensor == "gas":
            shown = reading.value if reading.time <= freezes else shown
            reading = reading._replace(value=shown)
        if reading.time < freezes + 2 * DAY:
            readings.append(logged._replace(reading=reading))
    events = [
        e for moment in Replay(Setup.of(plant, batch), readings).moments() for e in moment.events
    ]
    assert [e.name for e in events if e.time > freezes and e.state == "raised"] == ["sensor"]
