import pytest

from tests.support.beds import START, Bed
from twin.estimation.drive import Driver
from twin.estimation.loading import load
from twin.plant.observations import Observation
from twin.plant.sensors import Measures
from twin.plant.units import HOUR, MINUTE


def duties(minutes, hours):
    """The duty in each hour, of a pump that runs a third of each and is read at `minutes`."""
    bed = Bed()
    driver = Driver(bed.reactor, load(bed.reactor, bed.batch), START)
    drive, found = driver.start(), []
    for hour in range(hours):
        readings = [
            Observation(START + m * MINUTE, "pump_state", Measures.PUMP_STATE, float(m % 60 < 20))
            for m in minutes
            if m // 60 == hour
        ]
        drive, _ = driver.advance(drive, readings, START + (hour + 1) * HOUR)
        found.append(drive.duty)
    return found


@pytest.mark.parametrize("last", [310, 340], ids=["while running", "while resting"])
def test_in_a_gap_of_the_log_the_pump_keeps_its_rhythm(last):
    minutes = [*range(0, last + 1, 10), *range(600, 720, 10)]
    assert duties(minutes, 12)[6:] == pytest.approx([1 / 3] * 6)


def test_a_pump_that_reports_only_changes_is_believed_however_long_it_is_silent():
    changes = [minute for minute in range(0, 300, 20) if minute % 60 < 40]
    assert duties(changes, 8) == pytest.approx([1 / 3] * 5 + [0] * 3)
