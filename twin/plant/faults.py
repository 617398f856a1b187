"""Says what is wrong with a document: where, which key and value, and the remedy."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, time
from typing import Any, NamedTuple, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from twin.errors import InputError
from twin.plant.spelling import nearest, suggest
from twin.plant.toml_files import Document, Location
from twin.plant.units import dimension_of, split_quantity, unit_of

# Someone may paste a password into these tables, so their values are never repeated.
_CONFIDENTIAL = {"mqtt", "influxdb", "web", "notifications"}
_MOST_SHOWN = 8
_LONGEST_VALUE = 60
_BOUNDS = {"gt": "more than", "ge": "at least", "lt": "less than", "le": "at most"}
_REMEDIES = {
    "string_type": "put the text in quotes",
    "string_too_short": "this must not be empty",
    "too_short": "give at least one",
    "path_type": "put the file's name in quotes",
    "bool_": "write true or false",
    "int_": "write a whole number, without quotes",
    "float_": "write a number with a decimal point, without quotes or unit",
    "finite_number": "write a finite number",
    "tuple_type": 'write a list, as in ["a", "b"], or head each table of a list with [[ ]]',
    "model_": "this must be a table of keys: put its name in single [ ], and its keys below",
    "dict_type": "this must be a table of keys: put its name in single [ ], and its keys below",
}


class Fault(NamedTuple):
    location: Location
    message: str
    shows_value: bool = True


def under(table: Location, faults: Iterable[Fault]) -> Iterator[Fault]:
    """Faults that were found within `table`, located in the whole document."""
    return (fault._replace(location=table + fault.location) for fault in faults)


def refuse(faults: Iterable[Fault], document: Mapping[str, Any], source: str) -> None:
    """Raise one InputError that tells of all `faults`, if there are any."""
    if found := list(faults):
        raise refusal(found, document, source)


def refusal(faults: Iterable[Fault], document: Mapping[str, Any], source: str) -> InputError:
    distinct: dict[Location, Fault] = {}
    for fault in faults:
        # A wrong value that reactors inherit is told of once, where it is written.
        is_inherited = fault.shows_value and given_at(document, fault.location) is None
        if not (is_inherited and distinct):
            distinct.setdefault(fault.location, fault)
    lines = [_describe(fault, document, source) for fault in list(distinct.values())[:_MOST_SHOWN]]
    if len(distinct) > _MOST_SHOWN:
        lines.append(f"and {len(distinct) - _MOST_SHOWN} more")
    return InputError("\n".join(lines))


def faults_in(
    error: ValidationError, kind: type[BaseModel], document: Mapping[str, Any]
) -> Iterator[Fault]:
    """Pydantic's findings in a user's words."""
    findings = error.errors(include_url=False)[: 10 * _MOST_SHOWN]
    misspelt = {
        (*found["loc"][:-1], nearest(str(found["loc"][-1]), _keys_at(kind, found["loc"][:-1])))
        for found in findings
        if found["type"] == "extra_forbidden"
    }
    for found in findings:
        location = found["loc"]
        if found["type"] in ("extra_forbidden", "model_type") and (home := _home(kind, location)):
            yield Fault(location, f"this does not belong here. Move it {home}", shows_value=False)
        elif found["type"] == "extra_forbidden":
            remedy = suggest(str(location[-1]), _keys_at(kind, location[:-1]))
            yield Fault(location, f"unknown key. {remedy}", shows_value=False)
        elif found["type"] != "missing":
            # A union adds the names of its members to the location.
            given, value = _follow(document, location)
            is_inherited = isinstance(value, Mapping) and given != location
            yield Fault(location if is_inherited else given, _explain(found, value))
        elif location not in misspelt:
            yield Fault(location, _missing_key(kind, location), shows_value=False)


def given_at(document: Mapping[str, Any], location: Location) -> Any:
    """The value as the document gives it, or None."""
    reached, value = _follow(document, location)
    return value if reached == location else None


def _follow(document: Mapping[str, Any], location: Location) -> tuple[Location, Any]:
    """As much of `location` as the document has, and what stands there."""
    value: Any = document
    for depth, key in enumerate(location):
        in_list = isinstance(value, list | tuple) and isinstance(key, int) and key < len(value)
        if not in_list and not (isinstance(value, Mapping) and key in value):
            return location[:depth], value
        value = value[key]
    return location, value


def _describe(fault: Fault, document: Mapping[str, Any], source: str) -> str:
    line = document.line_of(fault.location) if isinstance(document, Document) else None
    parts = (f"[{key + 1}]" if isinstance(key, int) else f".{key[:70]}" for key in fault.location)
    key = "".join(parts).removeprefix(".")
    value = given_at(document, fault.location)
    may_show = fault.shows_value and not _CONFIDENTIAL.intersection(fault.location[:1])
    if may_show and isinstance(value, str | int | float | date | time):
        key += f" = {_as_written(value)}"
    return ": ".join(
        filter(None, (f"{source}, line {line}" if line else source, key, fault.message))
    )


def _as_written(value: str | float | date | time) -> str:
    text = json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}..."


def _explain(found: ErrorDetails, value: Any) -> str:
    context = found.get("ctx", {})
    if found["type"] == "value_error":
        return str(context["error"])
    if found["type"] in ("enum", "literal_error"):
        return "this is not known. " + suggest(
            str(value), re.findall("'(.*?)'", context["expected"])
        )
    for bound, words in _BOUNDS.items():
        if bound in context:
            return f"this must be {words} {_in_unit_of(value, context[bound])}"
    remedies = (remedy for kind, remedy in _REMEDIES.items() if found["type"].startswith(kind))
    return next(remedies, found["msg"][:1].lower() + found["msg"][1:])


def _in_unit_of(value: Any, bound: float) -> str:
    """A bound of a quantity is in the twin's own unit, which the user need not know."""
    try:
        unit = split_quantity(str(value))[1]
        return f"{unit_of(dimension_of(unit) or 'fraction', unit).from_own(bound):.6g} {unit}"
    except ValueError:
        return f"{bound:g}"


def _home(kind: type[BaseModel], location: Location) -> str | None:
    """Where a key belongs that was written below the heading of an inner table."""
    if location and location[-1] in _keys_at(kind, location[:-1]):
        return None
    for depth in range(len(location) - 2, -1, -1):
        if location[-1] in _keys_at(kind, location[:depth]):
            table = ".".join(map(str, location[:depth]))
            return f"directly under [{table}]" if table else "to the top, above the first [table]"
    return None


def _missing_key(kind: type[BaseModel], location: Location) -> str:
    table = _table_at(kind, location[:-1])
    field = table.model_fields.get(str(location[-1])) if table else None
    example = f", as in {field.examples[0]}" if field and field.examples else ""
    return f"this is missing. Add it{example}"


def _keys_at(kind: type[BaseModel], location: Location) -> list[str]:
    table = _table_at(kind, location)
    return list(table.model_fields) if table else []


def _table_at(annotation: Any, location: Location) -> type[BaseModel] | None:
    """The model of the table at `location`, through optional tables, lists and named tables."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        if not location:
            return annotation
        field = annotation.model_fields.get(str(location[0]))
        return _table_at(field.annotation, location[1:]) if field else None
    if get_origin(annotation) in (dict, tuple, list):
        if not location:
            return None
        location = location[1:]
    return next(filter(None, (_table_at(inner, location) for inner in get_args(annotation))), None)
