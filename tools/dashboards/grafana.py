"""The pieces of a Grafana dashboard, as the JSON that Grafana reads."""

from collections.abc import Sequence
from string import ascii_uppercase
from typing import Any, NamedTuple

Json = dict[str, Any]

DATASOURCE = {"type": "influxdb", "uid": "leachtwin"}
GRID_WIDTH = 24
LONGEST_JOINED_GAP = 36 * 3600 * 1000  # ms; longer than any step


class Series(NamedTuple):
    """A query, and how its results look."""

    query: str
    overrides: Sequence[Json] = ()
    alias: str = "$col"


def style(name: str, **properties: object) -> Json:
    """Settings for the series or column called `name`. `custom_x` stands for `custom.x`."""
    return {
        "matcher": {"id": "byName", "options": name},
        "properties": [
            {"id": key.replace("_", "."), "value": value} for key, value in properties.items()
        ],
    }


def fixed(colour: str) -> Json:
    return {"mode": "fixed", "fixedColor": colour}


def steps(base: str, *limits: tuple[float, str]) -> Json:
    """The colour `base`, and another from each limit upwards."""
    colours = [{"value": value, "color": colour} for value, colour in [(None, base), *limits]]
    return {"mode": "absolute", "steps": colours}


def words(meanings: dict[str, tuple[str, str]]) -> list[Json]:
    """Shows each value as a word in a colour."""
    options = {value: {"text": text, "color": colour} for value, (text, colour) in meanings.items()}
    return [{"type": "value", "options": options}]


def graph(title: str, unit: str, *series: Series, about: str = "", **defaults: Any) -> Json:
    custom = {
        "lineWidth": 2,
        "showPoints": "never",
        "insertNulls": LONGEST_JOINED_GAP,
        "thresholdsStyle": {"mode": "dashed" if "thresholds" in defaults else "off"},
        **defaults.pop("custom", {}),
    }
    options = {
        "legend": {"showLegend": True, "displayMode": "list", "placement": "bottom", "calcs": []},
        "tooltip": {"mode": "multi", "sort": "none"},
    }
    defaults |= {"unit": unit, "color": {"mode": "palette-classic"}, "custom": custom}
    return _panel("timeseries", title, about, series, defaults, options)


def figure(title: str, unit: str, query: str, about: str = "", **defaults: Any) -> Json:
    """One large number: the query's newest."""
    options = {
        "reduceOptions": {"calcs": ["lastNotNull"], "fields": "", "values": False},
        "colorMode": "value",
        "graphMode": "none",
        "textMode": "value",
    }
    plain = {"unit": unit, "color": {"mode": "thresholds"}, "thresholds": steps("text")}
    return _panel("stat", title, about, [Series(query)], plain | defaults, options)


def table(
    title: str,
    series: Series,
    columns: dict[str, str],
    *,
    newest_first: bool = False,
    only: tuple[str, str] | None = None,
    empty: str = "No data",
) -> Json:
    """`columns` gives the order and the headings. `only` keeps rows with that column and value."""
    options: Json = {"showHeader": True, "cellHeight": "md"}
    if newest_first:
        options["sortBy"] = [{"displayName": columns["Time"], "desc": True}]
    panel = _panel("table", title, "", [series], {"unit": "none", "noValue": empty}, options)
    panel["targets"][0]["resultFormat"] = "table"
    panel["transformations"] = []
    if only:
        equal = {"fieldName": only[0], "config": {"id": "equal", "options": {"value": only[1]}}}
        keep = {"type": "include", "match": "all", "filters": [equal]}
        panel["transformations"].append({"id": "filterByValue", "options": keep})
    order = {name: index for index, name in enumerate(columns)}
    organize = {"indexByName": order, "renameByName": columns}
    panel["transformations"].append({"id": "organize", "options": organize})
    return panel


def _panel(
    kind: str, title: str, about: str, series: Sequence[Series], defaults: Json, options: Json
) -> Json:
    targets = [
        {
            "refId": letter,
            "datasource": DATASOURCE,
            "rawQuery": True,
            "query": one.query,
            "alias": one.alias,
            "resultFormat": "time_series",
        }
        for letter, one in zip(ascii_uppercase, series, strict=False)
    ]
    overrides = [override for one in series for override in one.overrides]
    return {
        "type": kind,
        "title": title,
        "description": about,
        "datasource": DATASOURCE,
        "targets": targets,
        "fieldConfig": {"defaults": defaults, "overrides": overrides},
        "options": options,
    }


def heading(title: str) -> tuple[int, list[Json]]:
    return 1, [{"type": "row", "title": title, "collapsed": False, "panels": []}]


def variable(name: str, measurement: str, where: str = "", *, many: bool = False) -> Json:
    """A choice among the values of the tag `name`. With `many`, all are chosen at first."""
    query = f'SHOW TAG VALUES FROM "{measurement}" WITH KEY = "{name}"'
    choice = {
        "type": "query",
        "name": name,
        "label": name.capitalize(),
        "datasource": DATASOURCE,
        "query": f"{query} WHERE {where}" if where else query,
        "refresh": 1,  # when the dashboard loads
        "sort": 1,  # alphabetically
    }
    everything = {"multi": True, "includeAll": True, "current": {"text": "All", "value": "$__all"}}
    return choice | everything if many else choice


def annotation(name: str, colour: str, query: str, *, shown: bool = True) -> Json:
    """Marks every graph at the query's rows, with their `message` and tagged by their `alert`."""
    target = {
        "refId": "Anno",
        "fromAnnotations": True,
        "rawQuery": True,
        "query": query,
        "textColumn": "message",
        "tagsColumn": "alert",
    }
    return {
        "name": name,
        "datasource": DATASOURCE,
        "enable": shown,
        "iconColor": colour,
        "target": target,
    }


def dashboard(
    uid: str,
    title: str,
    period: tuple[str, str],
    variables: list[Json],
    rows: list[tuple[int, list[Json]]],
    annotations: Sequence[Json] = (),
) -> Json:
    """Each row is a height, and panels that share its width equally."""
    panels: list[Json] = []
    top = 0
    for height, row in rows:
        width = GRID_WIDTH // len(row)
        for index, panel in enumerate(row):
            place = {"x": index * width, "y": top, "w": width, "h": height}
            panels.append({"id": len(panels) + 1, "gridPos": place, **panel})
        top += height
    siblings = {"type": "dashboards", "title": "leachtwin", "tags": ["leachtwin"]}
    return {
        "uid": uid,
        "title": title,
        "tags": ["leachtwin"],
        "schemaVersion": 39,
        "editable": True,
        "graphTooltip": 1,  # one crosshair through all graphs
        "timezone": "browser",
        "refresh": "1m",
        "time": {"from": period[0], "to": period[1]},
        "links": [siblings | {"includeVars": True}],
        "templating": {"list": variables},
        "annotations": {"list": list(annotations)},
        "panels": panels,
    }
