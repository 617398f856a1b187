"""From a model's name, and for the twin's own a plant's files, to an experiment."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TypedDict, Unpack

from twin.analysis.experiments import Experiment, PublishedExperiment, output_days
from twin.analysis.own_model import TWIN, OwnExperiment
from twin.analysis.recording import Recording, planned
from twin.errors import InputError
from twin.estimation.results import Scenario
from twin.model.published.catalogue import PUBLISHED
from twin.model.published.interface import Description, require_known
from twin.plant.batch import load_batch
from twin.plant.config import Plant, load_plant
from twin.plant.documents import validate
from twin.plant.units import DAY, MINUTE
from twin.service.recordings import read_recording

MODELS: Mapping[str, Description] = {TWIN.name: TWIN, **PUBLISHED}
USUAL_DAYS = 28.0

_SCENARIO = ("pump_on", "pump_every", "temperature")


class Setting(TypedDict, total=False):
    """Where and how the twin's own model runs."""

    plant: str | PathLike[str] | None
    batch: str | PathLike[str] | None
    logs: Sequence[str | PathLike[str]] | None
    pump_on: str | None
    pump_every: str | None
    temperature: str | None


def model_named(name: str) -> Description:
    require_known(name, MODELS, "There is no model")
    return MODELS[name]


def prepare(
    model: str,
    days: float | None,
    changes: Mapping[str, float],
    preset: str | None,
    per_day: int,
    **setting: Unpack[Setting],
) -> Experiment:
    description = model_named(model)
    values = description.values(changes, preset)
    for name in setting:
        require_known(name, Setting.__annotations__, "There is no option")
    if description is TWIN:
        operation, days = _operation(setting, days)
        return OwnExperiment(operation, changes, output_days(days, per_day))
    if given := [name for name, value in setting.items() if value]:
        raise InputError(f"{model} takes no {given[0]}: only the model twin does. Leave it out.")
    return PublishedExperiment(
        description, values, output_days(USUAL_DAYS if days is None else days, per_day)
    )


def _operation(setting: Setting, days: float | None) -> tuple[Recording, float]:
    plant_file, batch_file = setting.get("plant"), setting.get("batch")
    if not plant_file or not batch_file:
        raise InputError(
            "The twin's own model needs a plant and a batch file: give --plant and --batch. "
            f"Or choose another --model: {', '.join(PUBLISHED)}."
        )
    plant = load_plant(Path(plant_file))
    stated = {name: value for name, value in setting.items() if name in _SCENARIO and value}
    if not (logs := setting.get("logs")):
        return _planned(plant, Path(batch_file), validate(Scenario, stated, "options"), days)
    if stated:
        raise InputError(f"The logs tell how the batch was run. Leave out {', '.join(stated)}.")
    paths = [logs] if isinstance(logs, str | PathLike) else logs
    recording, _ = read_recording(plant, Path(batch_file), [Path(path) for path in paths])
    if days is not None and days > recording.days:
        raise InputError(f"The logs end on day {recording.days:.2f}. Ask for no more days.")
    return recording, recording.days if days is None else days


def _planned(
    plant: Plant, batch_file: Path, scenario: Scenario, days: float | None
) -> tuple[Recording, float]:
    batch = load_batch(batch_file, plant)
    reactor = plant.reactors[batch.reactor]
    if scenario.temperature is not None:
        reactor = reactor.model_copy(update={"temperature": scenario.temperature})
    rhythm = _rhythm(scenario)
    if rhythm and reactor.pump_flow is None:
        raise InputError(f"{batch.reactor} has no pump. Give it a pump_flow in the plant file.")
    last_day = float(output_days(batch.duration / DAY if days is None else days, 1)[-1])
    return planned(reactor, batch, plant.step, last_day, rhythm), last_day


def _rhythm(scenario: Scenario) -> tuple[float, float] | None:
    running, period = scenario.pump_on, scenario.pump_every
    if running is None and period is None:
        return None
    if running is None or period is None or period < max(running, MINUTE):
        raise InputError(
            'Give both the time that the pump runs and its period, as in --pump-on "5 min" '
            '--pump-every "2 h". The period is the longer of the two, and at least a minute.'
        )
    return running, period
