"""The queries, units and colours that the dashboards share."""

from tools.dashboards.grafana import Json, Series, steps, style, table, words
from twin.estimation.results import SOUR_PH
from twin.plant.limits import Limits

PLANT = '"plant" =~ /^$plant$/'
REACTOR = f'{PLANT} AND "reactor" =~ /^$reactor$/'
BATCH = f'{REACTOR} AND "batch" =~ /^$batch$/'
NEWEST = "ORDER BY time DESC LIMIT 1"

G_PER_L, PH, SHARE, NM3_PER_DAY = "suffix: g/L", "prefix:pH ", "percentunit", "suffix: Nm³/d"
VFA_LIMIT = steps("green", (Limits().vfa, "orange"))
PH_LIMIT = steps("red", (SOUR_PH, "green"))
RISK = steps(
    "green", (Limits().souring_probability / 2, "orange"), (Limits().souring_probability, "red")
)
PERCENT: Json = {"min": 0, "max": 1, "decimals": 0}
COLOURED = {"type": "color-text"}
SEVERITIES = words({"warning": ("Warning", "orange"), "critical": ("Critical", "red")})
STATES = words({"raised": ("Raised", "orange"), "cleared": ("Cleared", "green")})


def means(measurement: str, where: str, fields: dict[str, str], by: str = "") -> str:
    chosen = ", ".join(f'mean("{field}") AS "{name}"' for field, name in fields.items())
    return (
        f'SELECT {chosen} FROM "{measurement}" WHERE {where} AND $timeFilter '
        f"GROUP BY time($__interval){by} fill(none)"
    )


def newest(expression: str, measurement: str = "estimate", where: str = BATCH) -> str:
    return f'SELECT {expression} FROM "{measurement}" WHERE {where} AND $timeFilter {NEWEST}'


def alert_table(title: str, *, open_only: bool) -> Json:
    rows = f'SELECT "state", "severity", "message" FROM "alert" WHERE {REACTOR}'
    grouped = 'GROUP BY "reactor", "alert"'
    # An open alert may be older than the period on show.
    query = f"{rows} {grouped} {NEWEST}" if open_only else f"{rows} AND $timeFilter {grouped}"
    looks = [
        style("Since" if open_only else "When", custom_width=170),
        style("Reactor", custom_width=120),
        style("Alert", custom_width=130),
        style("State", custom_width=90, mappings=STATES, custom_cellOptions=COLOURED),
        style("Severity", custom_width=90, mappings=SEVERITIES, custom_cellOptions=COLOURED),
        style(
            "Message", custom_inspect=True, custom_cellOptions={"type": "auto", "wrapText": True}
        ),
    ]
    headings = {
        name: name.capitalize() for name in ("reactor", "alert", "state", "severity", "message")
    }
    return table(
        title,
        Series(query, looks),
        {"Time": "Since" if open_only else "When", **headings},
        newest_first=True,
        only=("state", "raised") if open_only else None,
        empty="No alerts",
    )
