import re
from pathlib import Path

import pytest

from tests.support.signals import plant_with
from twin.errors import InputError
from twin.plant.sensors import KINDS, Measures, Sensor

GAS = 'measures = "gas_volume", unit = "L"'


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('measures = "vfa"', 'needs a unit, such as unit = "mg/L"'),
        ('measures = "gas_volume", unit = "kg"', "unit of mass, not of volume"),
        ('measures = "ph", unit = "mV"', "ph has no unit"),
        ('measures = "ph", wet = true', "wet is only for gas_volume"),
        (f"{GAS}, scale = 0", "make it positive"),
        (f'{GAS}, gas_pressure = "5 mbar"', "absolute"),
        (f"{GAS}, gas_temperature = 20", "unit is missing"),
        (f'{GAS}, gas_temperature = "room"', "no sensor 'room'"),
        (f'{GAS}, gas_pressure = "s"', "no sensor 's' that measures gas_pressure"),
        (f'{GAS}, topic = "a/#/b"', "stands for one whole level"),
        (f'{GAS}, topic = "box+"', "stands for one whole level"),
        (f'{GAS}, topic = "$share/g/a"', "shared subscription"),
        (f'{GAS}, timezone = "Berlin"', "Europe/Berlin"),
        (f'{GAS}, time_format = "dd.mm.yyyy"', "%d.%m.%Y"),
        (f'{GAS}, time_format = "%H:%M"', "%d.%m.%Y"),
        (f'{GAS}, time_format = "%Y %Y %Q"', "%d.%m.%Y"),
        (f"{GAS}, invalid = [[1]]", "a number or a word"),
    ],
)
def test_a_wrong_entry_names_its_remedy(keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plant_with(f"s = {{ {keys} }}")


def test_a_stored_sensor_reads_back_as_equal():
    sensor = Sensor(
        measures="gas_volume",
        unit="L",
        gas_temperature="68 degF",
        gas_pressure="barometer",
        invalid=[-1, "err", False],
    )
    assert Sensor.model_validate(sensor.model_dump(mode="json", exclude_unset=True)) == sensor


@pytest.mark.parametrize("measures", Measures)
def test_every_kind_takes_its_usual_unit(measures):
    assert Sensor(measures=measures, unit=KINDS[measures].usual_unit).conversion.factor > 0


def test_the_manual_has_every_key_and_kind():
    manual = (Path(__file__).parents[2] / "docs" / "sensors.md").read_text(encoding="utf-8")
    first_cells = " ".join(re.findall(r"^\|(.*?)\|", manual, re.M))
    assert [
        name for name in (*Sensor.model_fields, *Measures) if f"`{name}`" not in first_cells
    ] == []
