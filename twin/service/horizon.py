"""How far in time the twin carries a batch."""

from connectors.store import Store
from connectors.store.batches import StoredBatch
from twin.plant.config import Reactor
from twin.plant.units import DAY
from twin.service.setup import LONGEST_BATCH

GRACE = 5.0  # s for a step's last readings to arrive, which spares most rewinds
LONGEST_COAST = 7 * DAY  # that the model runs on with no reading at all


def ceiling(batch: StoredBatch, now: float) -> float:
    """Never past the clock, so that a reading stamped in the future cannot move the twin."""
    return min(now - GRACE if batch.end is None else batch.end, batch.start + LONGEST_BATCH)


def horizon(store: Store, batch: StoredBatch, reactor: Reactor, now: float) -> float:
    """The present; or, where the readings stopped long before it, the last of them.

    So a recorded batch sent as a backlog ends where its data ends, as its replay does.
    """
    limit = ceiling(batch, now)
    latest = (store.readings.latest(batch.reactor, sensor, limit) for sensor in reactor.sensors)
    newest = max([batch.start, *(reading[0] for reading in latest if reading)])
    return limit if limit - newest <= LONGEST_COAST else newest
