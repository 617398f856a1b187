"""A small plant and ways to write its logs."""

import io
import tomllib
from datetime import datetime

import openpyxl

from twin.plant.config import parse_plant
from twin.service.logs import read_logs

SENSORS = """
gas = { measures = "gas_volume", unit = "L" }
temperature = { measures = "temperature", unit = "degC" }
pump = { measures = "pump_state" }
ch4 = { measures = "methane_fraction", unit = "%" }
ph = { measures = "ph" }
vfa = { measures = "vfa", unit = "mg/L" }
alkalinity = { measures = "alkalinity", unit = "mg/L" }
"""


def at(text):
    return datetime.fromisoformat(text).timestamp()


START = at("2026-03-13T08:00Z")


def plant_with(sensors=SENSORS, logs=""):
    text = f"""
    name = "Rig"
    timezone = "Europe/Berlin"
    reactors.r2 = {{ temperature = "37 degC" }}
    [reactors.r1]
    temperature = "37 degC"
    pump_flow = "50 L/h"
    [reactors.r1.sensors]
    {sensors}
    [logs]
    {logs}
    """
    return parse_plant(tomllib.loads(text), "plant.toml")


def read_log(folder, content, sensors=SENSORS, logs="", start=START):
    path = folder / "log.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_logs([path], plant_with(sensors, logs), "r1", start)


def values_of(logs, sensor):
    return [reading.value for reading, _ in logs.readings if reading.sensor == sensor]


def times_of(logs, sensor):
    return [reading.time for reading, _ in logs.readings if reading.sensor == sensor]


def workbook(formats=None, **sheets):
    """The bytes of an xlsx file. `formats` gives cells such as "B2" a number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, number_format in (formats or {}).items():
            sheet[cell].number_format = number_format
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
