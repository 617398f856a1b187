"""Lists the values in a payload of unknown shape, each with the path that would pick it."""

from collections.abc import Iterator
from typing import Any

from connectors.payloads.extraction import QUALITY_KEYS, TIME_KEYS
from connectors.payloads.paths import Match, Selector, Step, label_of

ID_KEYS = ("id", "Id", "ID", "name", "Name", "tag", "Tag", "key", "address", "channel", "sensor")

Found = tuple[tuple[Step, ...], Match]


def survey(document: Any) -> Iterator[Found]:
    """Ids, tags, times and quality flags describe values, and are left out."""
    return _walk(document, (), ())


def _walk(node: Any, path: tuple[Step, ...], around: tuple[dict[str, Any], ...]) -> Iterator[Found]:
    if isinstance(node, list):
        for position, item in enumerate(node):
            yield from _walk(item, path + _pick(item, position), around)
    elif isinstance(node, dict):
        if _is_metric(node) and not path:
            path = _pick(node, 0)
        for key, child in node.items():
            if not _describes(key, node):
                yield from _walk(child, (*path, key), (node, *around))
    else:
        yield path, (node, around)


def _pick(item: Any, position: int) -> tuple[Step, ...]:
    """The steps that tell an item of a list from the others, wherever it stands."""
    if not isinstance(item, dict):
        return (position,)
    id_key = next((key for key in ID_KEYS if key in item), None)
    by: list[tuple[str, ...]] = [(id_key,)] if id_key else []
    if _is_metric(item) and isinstance(item.get("tags"), dict):
        by += [("tags", tag) for tag in item["tags"] if tag != "host"]
    labels = ((keys, label_of(item, keys)) for keys in by)
    selectors = tuple(Selector(keys, label) for keys, label in labels if label is not None)
    is_one_of_a_series = any(key in item for key in TIME_KEYS)
    return selectors or (() if is_one_of_a_series else (position,))


def _is_metric(node: dict[str, Any]) -> bool:
    return "name" in node and isinstance(node.get("fields"), dict)


def _describes(key: str, node: dict[str, Any]) -> bool:
    if key == "tags":
        return _is_metric(node)
    is_small_number = isinstance(node[key], int | float) and abs(node[key]) < 1e6
    if key == "t" and is_small_number:  # a temperature
        return False
    return key in ID_KEYS or key in TIME_KEYS or key in QUALITY_KEYS
