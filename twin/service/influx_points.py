"""What the store holds, as points of the measurements in docs/mqtt-and-influxdb.md."""

from collections.abc import Iterator
from math import inf

from connectors.influx import Point
from connectors.store import Store
from connectors.store.batches import StoredBatch
from connectors.store.outbox import Span
from twin.service.health import Health

PAGE = 2000  # readings or estimates that are read at a time
LEVELS = {"warning": 1.0, "critical": 2.0}  # of a raised alert; 0 once it has cleared


def everything(store: Store) -> Iterator[Span]:
    """Spans that cover the whole store. They are not in its outbox, so they have no id."""
    for batch in store.batches.all():
        for kind in ("estimate", "alert", "forecast"):
            yield Span(0, kind, batch.reactor, batch.label, batch.start, inf, removed=False)
    for reactor, sensor in store.readings.series():
        for first, _ in store.readings.between(reactor, sensor, limit=1):
            yield Span(0, "reading", reactor, sensor, first, inf, removed=False)


def tags_of(span: Span, plant: str) -> dict[str, str]:
    """The tags that all points of a span share."""
    tags = {"plant": plant, "reactor": span.reactor}
    if span.kind == "alert":
        return tags
    return tags | {"sensor" if span.kind == "reading" else "batch": span.name}


def page_of(store: Store, span: Span, plant: str) -> tuple[list[Point], float | None]:
    """The first points of a span, and the time at which the rest begins, if there is any."""
    tags = tags_of(span, plant)
    if span.kind == "alert":
        return _alerts(store, span, tags), None
    if span.kind == "reading":
        rows = store.readings.between(span.reactor, span.name, span.since, span.until, PAGE + 1)
        return _paged([Point("reading", tags, time, {"value": value}) for time, value in rows])
    batch = store.batches.find(span.reactor, span.name)
    if batch is None:
        return [], None
    if span.kind == "forecast":
        return _forecast(store, batch, tags), None
    estimates = store.results.estimates(batch, span.since, span.until, PAGE + 1)
    return _paged([Point("estimate", tags, time, values) for time, values in estimates])


def health_point(health: Health, set_aside: int, plant: str, time: float) -> Point:
    fields = {
        "healthy": health.is_good,
        "mqtt_connected": health.mqtt_connected,
        "uptime": health.uptime,
        "messages": health.messages,
        "refused": health.refused,
        "message_age": health.message_age,
        "undecoded": health.undecoded,
        "tick_lag": health.tick_seconds,
        "store_size": health.store_size,
        "influx_backlog": health.influx_backlog,
        "influx_set_aside": set_aside,
    }
    return Point("health", {"plant": plant}, time, fields)


def _paged(points: list[Point]) -> tuple[list[Point], float | None]:
    return points[:PAGE], points[PAGE].time if len(points) > PAGE else None


def _alerts(store: Store, span: Span, tags: dict[str, str]) -> list[Point]:
    # Alerts have no batch tag, so deleting a span takes those of a neighbouring batch too.
    return [
        Point(
            "alert",
            tags | {"alert": event.name},
            event.time,
            {
                "state": event.state,
                "severity": event.severity,
                "message": event.message,
                "level": LEVELS[event.severity] if event.state == "raised" else 0.0,
            },
        )
        for batch in store.batches.of(span.reactor)
        for event in store.results.alerts(batch, span.since, span.until)
    ]


def _forecast(store: Store, batch: StoredBatch, tags: dict[str, str]) -> list[Point]:
    """Each point has its value of every curve, and the figures of the forecast as a whole."""
    forecast = store.results.forecast(batch)
    if forecast is None:
        return []
    # A point that is written again keeps any field that the new one lacks, hence 0 for "never".
    figures = {
        name: forecast.get(name) or 0.0
        for name in ("made", "souring_probability", "sours_at", "unload_at")
    }
    curves = forecast["curves"]
    return [
        Point("forecast", tags, time, figures | {name: curves[name][index] for name in curves})
        for index, time in enumerate(forecast["times"])
    ]
