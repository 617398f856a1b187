"""Checks a dashboard against the types that Grafana generates from its schema and publishes.

The SDK's own loader passes over unknown keys and wrong types, so its annotations are read here.
"""

import enum
import importlib
import re
import types
import typing

from grafana_foundation_sdk.cog.variants import Dataquery
from grafana_foundation_sdk.models import common, dashboard, units

UNITS = {value for name, value in vars(units).items() if name[0].isupper()}
# The schema leaves the shape of a query to each data source.
OPEN = (object, typing.Any, Dataquery, dashboard.AnnotationTarget)
FIELD_OPTIONS = {"timeseries": common.GraphFieldConfig, "table": common.TableFieldOptions}


def violations(board):
    found = list(_check(board, dashboard.Dashboard, "dashboard"))
    for panel in board["panels"]:
        if panel["type"] != "row":
            found += _check_panel(panel, panel["title"])
    return found


def _check_panel(panel, path):
    try:
        plugin = importlib.import_module(f"grafana_foundation_sdk.models.{panel['type']}")
    except ImportError:
        yield f"{path}: no panel type {panel['type']}"
        return
    yield from _check(panel["options"], plugin.Options, f"{path}.options")
    configs = [panel["fieldConfig"]["defaults"]]
    for override in panel["fieldConfig"]["overrides"]:
        for setting in override["properties"]:
            group, _, key = setting["id"].partition(".")
            configs.append({group: {key: setting["value"]} if key else setting["value"]})
    for config in configs:
        yield from _check(config, dashboard.FieldConfig, path)
        if "custom" in config:
            yield from _check(config["custom"], FIELD_OPTIONS[panel["type"]], f"{path}.custom")
        unit = config.get("unit", "none")
        if unit not in UNITS and not unit.startswith(("prefix:", "suffix:")):
            yield f"{path}: no unit {unit}"


def _check(value, kind, path):
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if kind in OPEN:
        return
    if origin in (typing.Union, types.UnionType):
        yield from min((list(_check(value, option, path)) for option in arguments), key=len)
    elif origin is list and isinstance(value, list):
        for index, item in enumerate(value):
            yield from _check(item, arguments[0], f"{path}[{index}]")
    elif origin is dict and isinstance(value, dict):
        for key, item in value.items():
            yield from _check(item, arguments[1], f"{path}.{key}")
    elif hasattr(kind, "from_json") and isinstance(value, dict):
        yield from _check_object(value, kind, path)
    elif not _is_a(value, kind):
        yield f"{path}: {value!r} is no {kind}"


def _check_object(value, kind, path):
    fields = {_key_of(name): field for name, field in typing.get_type_hints(kind).items()}
    for key, item in value.items():
        if key in fields:
            yield from _check(item, fields[key], f"{path}.{key}")
        else:
            yield f"{path}: {kind.__name__} has no {key}"


def _key_of(attribute):
    return re.sub("_(.)", lambda match: match[1].upper(), attribute.removesuffix("_val"))


def _is_a(value, kind):
    if typing.get_origin(kind) is typing.Literal:
        return value in typing.get_args(kind)
    if isinstance(kind, enum.EnumType):
        return value in [member.value for member in kind]
    return type(value) is kind or (kind, type(value)) == (float, int)
