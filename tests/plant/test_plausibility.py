import pytest

from twin.plant.plausibility import parse_reading
from twin.plant.sensors import Sensor

VFA = Sensor(measures="vfa", unit="mg/L")
VFA_IN_GRAMS = Sensor(measures="vfa", unit="g/L")
ALKALINITY = Sensor(measures="alkalinity", unit="mg/L")
PH = Sensor(measures="ph")


@pytest.mark.parametrize(
    ("sensor", "typed", "value"),
    [
        (VFA, "2400", 2400),
        (VFA, "2,4 g/L", 2400),
        (VFA, "<50", 25),
        (VFA, "0", 0),
        (VFA_IN_GRAMS, "0.005", 0.005),
        (ALKALINITY, "100 mmol/L", 5004.3),
        (ALKALINITY, "0", 0),
        (PH, "7,5", 7.5),
    ],
)
def test_a_typed_result_arrives_in_the_sensors_unit(sensor, typed, value):
    assert parse_reading(sensor, typed) == value


@pytest.mark.parametrize(
    ("sensor", "typed", "message"),
    [
        (VFA_IN_GRAMS, "3500", 'Did you mean "3500 mg/L"'),
        (VFA, "3500 g/L", 'Did you mean "3500 mg/L"'),
        (VFA, "3,5", 'Did you mean "3.5 g/L"'),
        (VFA, "-1", "expected 0 to 100000 mg/L"),
        (VFA, "2,400", "thousands or decimals"),
        (ALKALINITY, "12", 'Did you mean "12 g/L"'),
        (PH, "75", "expected 1 to 13"),
        (PH, "7 g/L", "ph has no unit"),
    ],
)
def test_a_doubtful_result_is_questioned(sensor, typed, message):
    with pytest.raises(ValueError, match=message):
        parse_reading(sensor, typed)
