"""The health of the twin itself: messages, ticks, the store and each sensor's last word."""

from tools.dashboards.common import NEWEST, PLANT, REACTOR, newest
from tools.dashboards.grafana import (
    Json,
    Series,
    dashboard,
    figure,
    graph,
    steps,
    style,
    table,
    variable,
    words,
)


def health() -> Json:
    def now(title: str, unit: str, field: str, **looks: object) -> Json:
        query = newest(f'"{field}"', "health", PLANT)
        return figure(title, unit, query, "", **looks) | {
            "timeFrom": "5m",
            "hideTimeOverride": True,
        }

    def over_time(expression: str, name: str) -> Series:
        rows = f'FROM "health" WHERE {PLANT} AND $timeFilter'
        return Series(
            f'SELECT {expression} AS "{name}" {rows} GROUP BY time($__interval) fill(none)'
        )

    def per_minute(field: str, name: str) -> Series:
        return over_time(f'non_negative_derivative(max("{field}"), 1m)', name)

    def flag(good: str, bad: str) -> Json:
        meanings = words({"1": (good, "green"), "0": (bad, "red")})
        return {"mappings": meanings, "noValue": "Silent", "thresholds": steps("red")}

    figures = [
        now("Twin", "bool", "healthy", **flag("Healthy", "Unhealthy")),
        now("Broker", "bool", "mqtt_connected", **flag("Connected", "Lost")),
        now("Last message", "s", "message_age", thresholds=steps("green", (3600, "orange"))),
        now("Running for", "dtdurations", "uptime"),
        now("Store", "bytes", "store_size"),
        now(
            "Points InfluxDB rejected",
            "short",
            "influx_set_aside",
            thresholds=steps("green", (1, "red")),
        ),
    ]
    traffic = [per_minute("messages", "Received"), per_minute("refused", "Refused")]
    backlog = over_time('max("influx_backlog")', "Most")
    heard = (
        f'SELECT "value" FROM "reading" WHERE {REACTOR} AND $timeFilter '
        f'GROUP BY "reactor", "sensor" {NEWEST}'
    )
    sensors = table(
        "Sensors heard in this period",
        Series(heard, [style("Measured", unit="dateTimeFromNow")]),
        {
            "reactor": "Reactor",
            "sensor": "Sensor",
            "value": "Last value, as sent",
            "Time": "Measured",
        },
    )
    rows = [
        (4, figures),
        (8, [
            graph("Messages", "suffix: /min", *traffic, min=0),
            graph("Time since a message", "s", over_time('max("message_age")', "Longest"), min=0),
        ]),
        (8, [
            graph("Time per tick", "s", over_time('max("tick_lag")', "Longest"), min=0),
            graph("Waiting for InfluxDB", "suffix: spans", backlog, min=0),
            graph("Size of the store", "bytes", over_time('max("store_size")', "Store"), min=0),
        ]),
        (10, [sensors]),
    ]  # fmt: skip
    variables = [variable("plant", "health"), variable("reactor", "reading", PLANT, many=True)]
    return dashboard("leachtwin-health", "Health of the twin", ("now-24h", "now"), variables, rows)
