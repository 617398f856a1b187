"""The documents stored with a batch that say how it stands and what was expected of it."""

from typing import Any, NamedTuple

from connectors.store import Store
from connectors.store.batches import StoredBatch
from twin.estimation.results import Assessment, Forecast, SensorCheck


class Summary(NamedTuple):
    """Small enough to read for every reactor of a plant at once."""

    assessment: Assessment
    methane_at_end: float | None  # Nm3, by the newest forecast, as are the times below
    sours_at: float | None
    unload_at: float | None
    unload_earliest: float | None
    unload_latest: float | None


class Plan(NamedTuple):
    """The methane that was expected when the door was closed, in Nm3."""

    times: list[float]
    methane: list[float]
    methane_low: list[float]
    methane_high: list[float]


def save_summary(
    store: Store, batch: StoredBatch, assessment: Assessment, forecast: Forecast | None
) -> None:
    """Without a new forecast, the last one's figures stay."""
    document: dict[str, Any] = store.batches.document(batch, "summary") or {}
    sensors = {name: check._asdict() for name, check in assessment.sensors.items()}
    document["assessment"] = assessment._asdict() | {"sensors": sensors}
    if forecast:
        document["methane_at_end"] = forecast.curves["methane"][-1]
        document |= {name: getattr(forecast, name) for name in Summary._fields[2:]}
    store.batches.put_document(batch, "summary", document)


def load_summary(store: Store, batch: StoredBatch) -> Summary | None:
    """None until the batch has first been brought up to date."""
    if not (document := store.batches.document(batch, "summary")):
        return None
    assessment = document["assessment"]
    sensors = {name: SensorCheck(**check) for name, check in assessment["sensors"].items()}
    figures = {name: document.get(name) for name in Summary._fields[1:]}
    return Summary(Assessment(**assessment | {"sensors": sensors}), **figures)


def save_plan(store: Store, batch: StoredBatch, forecast: Forecast) -> None:
    curves = {name: forecast.curves[name] for name in Plan._fields[1:]}
    store.batches.put_document(batch, "plan", {"times": forecast.times, **curves})


def load_plan(store: Store, batch: StoredBatch) -> Plan | None:
    document = store.batches.document(batch, "plan")
    return Plan(**document) if document else None


def load_forecast(store: Store, batch: StoredBatch) -> Forecast | None:
    """The newest forecast of a running batch."""
    document = store.results.forecast(batch)
    return Forecast(**document) if document else None
