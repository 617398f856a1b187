"""The gas since the start of a batch, from a plain file or through a plant's sensor."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from connectors.errors import UnreadableError
from connectors.tables.files import NoHeaderError, read_tables
from connectors.tables.labels import key_of, names_a_time, split_label
from connectors.tables.table import Notes, Options, listed
from twin.analysis.recording import running_total
from twin.errors import InputError
from twin.model.published.interface import Array
from twin.plant.config import Plant, Reactor, load_plant
from twin.plant.documents import validate
from twin.plant.intervals import Timeline, intervals
from twin.plant.observations import Observation
from twin.plant.sensors import Measures
from twin.plant.spelling import suggest
from twin.plant.units import DAY, find_unit
from twin.service.logs import read_logs
from twin.service.recordings import read_recording
from twin.service.setup import LONGEST_BATCH

# A plain file has no batch to count elapsed times from, so they count from before any dated record.
_ANCHOR = 7670 * DAY  # 1 January 1991
_RESET = 0.2  # of the record's range: a smaller fall is noise, or a blank that was subtracted
_GAS_WORDS = ("cumul", "volume", "gas", "methan", "ch4")  # the more telling first


class GasRecord(NamedTuple):
    name: str
    unit: str
    days: Array
    gas: Array
    notes: list[str]

    def until(self, day: float | None) -> Self:
        kept = slice(None) if day is None else self.days <= day
        return self._replace(days=self.days[kept], gas=self.gas[kept])


def read_gas_record(
    log: Path, column: str | None, plant_file: Path | None, batch_file: Path | None
) -> GasRecord:
    if plant_file and batch_file:
        return _through_sensor(log, column, load_plant(plant_file), batch_file)
    if plant_file or batch_file:
        raise InputError("Give both --plant and --batch, or neither.")
    return _plain(log, _choose_column(log, column))


def _through_sensor(log: Path, sensor: str | None, plant: Plant, batch_file: Path) -> GasRecord:
    recording, notes = read_recording(plant, batch_file, [log])
    reactor = recording.reactor
    meters = reactor.sensors_of(Measures.METHANE_VOLUME) + reactor.sensors_of(Measures.GAS_VOLUME)
    if not meters:
        raise InputError("The reactor has no gas counter. Add one to the plant file.")
    sensor = sensor or meters[0]
    if sensor not in meters:
        raise InputError(f"{sensor!r} is not a gas counter. {suggest(sensor, meters)}.")
    times, total = running_total(recording.observations(sensor))
    kind = "Methane" if reactor.sensors[sensor].measures is Measures.METHANE_VOLUME else "Dry gas"
    unit, factor = ("Nm3", 1.0) if total.max(initial=0) >= 1 else ("NL", 1000.0)
    days = (times - recording.start) / DAY
    return GasRecord(f"{kind} of {recording.name}", unit, days, factor * total, notes)


def _plain(log: Path, column: str) -> GasRecord:
    """The numbers in the file's own unit. Only a counter that was reset is mended."""
    unit = split_label(column)[1]
    sensor = {"measures": "gas_volume", "column": column}
    sensor["unit"] = unit if find_unit("volume", unit) else "NL"
    document = {"name": "fit", "reactors": {"record": {"sensors": {"gas": sensor}}}}
    plant = validate(Plant, document, str(log))
    logs = read_logs([log], plant, "record", _ANCHOR)
    readings = [logged.reading for logged in logs.readings]
    if not readings:
        raise InputError(f"{log}: column {column!r} holds no numbers. Name another with --column.")
    times, _, gas = map(np.array, zip(*readings, strict=True))
    start = _ANCHOR if _ANCHOR <= times[0] < _ANCHOR + LONGEST_BATCH else times[0]
    notes = [f"{log}: {len(readings)} readings", *logs.summary[1:]]
    if (np.maximum.accumulate(gas) - gas).max() > _RESET * np.ptp(gas):
        reactor = plant.reactors["record"]
        steps = intervals(reactor, Timeline(start, DAY), times[-1] + DAY, readings)
        times, gas = _mended(reactor, (seen for step in steps for seen in step.observations))
        notes.append("  the total falls, so it is read as a counter that was reset")
    elif times[0] == start:
        gas = gas - gas[0]
    return GasRecord(f"{column} in {log.name}", unit or "units", (times - start) / DAY, gas, notes)


def _mended(reactor: Reactor, increments: Iterable[Observation]) -> tuple[Array, Array]:
    times, total = running_total(list(increments))
    return times, total / reactor.sensors["gas"].conversion.factor


def _choose_column(log: Path, wanted: str | None) -> str:
    try:
        labels = read_tables(log, Options(), names_a_time, Notes())[0].labels
    except NoHeaderError as error:
        labels = error.labels
    except UnreadableError as error:
        raise InputError(f"{log}: {error}") from None
    others = [label for label in labels if label and not names_a_time(label)]
    if wanted is not None:
        fitting = [label for label in others if key_of(label) == key_of(wanted)] or [
            label for label in others if key_of(split_label(label)[0]) == key_of(wanted)
        ]
    elif len(others) == 1:
        fitting = others
    else:
        by_word = ([label for label in others if word in label.lower()] for word in _GAS_WORDS)
        fitting = next(filter(None, by_word), [])
    if len(fitting) != 1:
        raise InputError(
            f"{log}: name the column with the gas so far by --column. "
            f"The file has {listed(labels, 40)}."
        )
    return fitting[0]
