"""The settings that a batch is computed with. They are stored with it, and freeze when it ends."""

from typing import Self
from zoneinfo import ZoneInfo

from connectors.store import Store
from connectors.store.batches import StoredBatch
from twin.plant.batch import Batch
from twin.plant.config import Plant, Reactor
from twin.plant.documents import Section, validate
from twin.plant.intervals import Timeline
from twin.plant.units import DAY

LONGEST_BATCH = 1000 * DAY  # the twin follows no batch further


class Setup(Section):
    batch: Batch
    reactor: Reactor
    step: float
    timezone: str

    @classmethod
    def of(cls, plant: Plant, batch: Batch) -> Self:
        reactor = plant.reactors[batch.reactor]
        return cls(batch=batch, reactor=reactor, step=plant.step, timezone=plant.timezone)

    @classmethod
    def load(cls, store: Store, stored: StoredBatch) -> Self:
        source = f"batch {stored.label} of {stored.reactor} in {store.folder}"
        return validate(cls, store.batches.document(stored, "setup"), source)

    def save(self, store: Store, stored: StoredBatch) -> None:
        """Store these settings with a batch, and have it computed again if they are new."""
        document = self.model_dump(mode="json", exclude_unset=True)
        with store.transaction():
            old = store.batches.document(stored, "setup")
            if document == old:
                return
            if old and old["step"] != self.step:
                store.results.remove_from(stored, stored.start)
            store.batches.put_document(stored, "setup", document)
            store.batches.restart(stored)

    @property
    def timeline(self) -> Timeline:
        return Timeline(self.batch.start.timestamp(), self.step)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)
