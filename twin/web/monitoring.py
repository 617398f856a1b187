"""/healthz and /metrics, for whatever watches over the twin itself."""

from collections import Counter
from collections.abc import Iterator

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from prometheus_client import (
    CONTENT_TYPE_PLAIN_0_0_4,
    CollectorRegistry,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from twin.service.runtime import Service

router = APIRouter(tags=["Monitoring"])

# The field of Health, its metric, and the help text.
_GAUGES = (
    ("is_good", "healthy", "1 while messages are taken in and estimates are made"),
    ("mqtt_connected", "mqtt_connected", "1 while subscribed to the broker"),
    ("uptime", "uptime_seconds", "Time since the service started"),
    ("message_age", "message_age_seconds", "Time since the last message, or since the start"),
    ("undecoded", "undecoded_messages", "Journal entries that wait to be decoded"),
    ("tick_seconds", "tick_seconds", "Time that the last tick with work to do took"),
    ("influx_backlog", "influxdb_backlog", "Spans of results that wait to be sent"),
    ("store_size", "store_size_bytes", "Size of the embedded store"),
)


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz", responses={503: {"description": "Ingestion or estimating has stopped"}})
def healthz(request: Request) -> JSONResponse:
    """200 once the service is subscribed. Needs no credentials, but gives reasons only for them."""
    health = request.app.state.service.health()
    body: dict[str, object] = {"status": "ok" if health.is_good else "failing"}
    if request.app.state.access.allows(request):
        body |= {"problems": health.problems, "warnings": health.warnings}
    return JSONResponse(body, 200 if health.is_good else 503)


@router.get("/metrics", response_class=Response)
def metrics(request: Request) -> Response:
    """The service's own figures, in the Prometheus text format."""
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    registry.register(_ServiceCollector(request.app.state.service))
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)


class _ServiceCollector(Collector):
    def __init__(self, service: Service) -> None:
        self._service = service
        self._store = service.engine.store

    def collect(self) -> Iterator[Metric]:
        health = self._service.health()
        for field, name, text in _GAUGES:
            yield GaugeMetricFamily(f"leachtwin_{name}", text, float(getattr(health, field)))
        yield GaugeMetricFamily(
            "leachtwin_warnings", "Other things that need attention", len(health.warnings)
        )
        yield CounterMetricFamily("leachtwin_messages", "Messages journaled", health.messages)
        yield self._refusals()
        yield self._alerts()
        yield self._estimate_ages()

    def _refusals(self) -> Metric:
        metric = CounterMetricFamily(
            "leachtwin_refused", "Messages or values that gave no reading", labels=["reason"]
        )
        counts: Counter[str] = Counter()
        for refused in self._store.readings.refusals():
            counts[refused.reason] += refused.times
        for reason, count in counts.items():
            metric.add_metric([reason], count)
        return metric

    def _alerts(self) -> Metric:
        metric = GaugeMetricFamily("leachtwin_alerts", "Alerts that stand", labels=["severity"])
        counts = Counter(alarm.severity for alarm in self._store.alarms.standing())
        for severity in ("warning", "critical"):
            metric.add_metric([severity], counts[severity])
        return metric

    def _estimate_ages(self) -> Metric:
        metric = GaugeMetricFamily(
            "leachtwin_estimate_age_seconds",
            "Age of a running batch's newest estimate",
            labels=["reactor"],
        )
        now = self._service.engine.clock()
        for batch in self._store.batches.open():
            if batch.end is None and (latest := self._store.results.latest(batch)):
                metric.add_metric([batch.reactor], now - latest.time)
        return metric
