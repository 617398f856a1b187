"""Reads what a data folder holds, for reports, exports and calibration. The twin may be running."""

from math import inf

from connectors.store import Store
from connectors.store.batches import StoredBatch
from twin.errors import InputError
from twin.plant.actions import Action
from twin.plant.config import Plant
from twin.plant.documents import validate
from twin.plant.intervals import CARRY_OVER_LIMIT
from twin.plant.observations import Reading
from twin.service.setup import Setup


def save_plant(store: Store, plant: Plant) -> None:
    store.put_note("plant", plant.model_dump(mode="json", exclude_unset=True))


def stored_plant(store: Store) -> Plant:
    """The configuration with which the twin last ran on this store."""
    document = store.note("plant")
    if document is None:
        raise InputError(f"The twin has not yet run on {store.folder}. Start `leachtwin run`.")
    return validate(Plant, document, f"the plant stored in {store.folder}")


def choose_batch(store: Store, reactor: str | None, label: str | None) -> StoredBatch:
    """The batch of that label, or else the reactor's newest. A lone reactor need not be named."""
    batches = store.batches.all()
    if not batches:
        raise InputError(f"{store.folder} holds no batch yet. Start one: `leachtwin batch start`.")
    matching = [b for b in batches if reactor in (None, b.reactor) and label in (None, b.label)]
    if len({batch.reactor for batch in matching}) == 1:
        return matching[-1]
    known = ", ".join(f"{batch.reactor} {batch.label}" for batch in (matching or batches)[-20:])
    cause = "Several reactors have batches" if matching else "There is no such batch"
    raise InputError(f"{cause}. Name the reactor and batch, from: {known}.")


def readings_of(
    store: Store, setup: Setup, since: float = -inf, until: float | None = None
) -> list[Reading]:
    """The readings that can bear on a batch, in order of time."""
    reactor = setup.batch.reactor
    since = max(since, setup.timeline.start - CARRY_OVER_LIMIT)
    return sorted(
        Reading(time, sensor, value)
        for sensor in setup.reactor.sensors
        for time, value in store.readings.between(reactor, sensor, since, until or inf)
    )


def actions_of(
    store: Store, setup: Setup, since: float = -inf, until: float | None = None
) -> list[Action]:
    since = max(since, setup.timeline.start)
    stored = store.actions.between(setup.batch.reactor, since, until or inf)
    return [validate(Action, action.document, f"action {action.id}") for action in stored]
