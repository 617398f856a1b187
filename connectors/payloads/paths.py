"""Paths into a parsed payload, such as `COUNTER.C1` or `values[id=Box1.Gas].v`."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from connectors.errors import UnreadableError

_KEY = r'"[^"]*"|[^.\[\]"=]+'
_STEP = re.compile(
    r"\[(?P<position>[0-9]{1,9})\]"
    rf'|\[(?P<by>(?:{_KEY})(?:\.(?:{_KEY}))*)=(?P<wanted>"[^"]*"|[^\]"]*)\]'
    rf"|(?:^|(?<=.)\.)(?P<key>{_KEY})"
)


class Selector(NamedTuple):
    """Keeps the objects in which `keys` lead to `wanted`."""

    keys: tuple[str, ...]
    wanted: str


Step = str | int | Selector
# A value, and the objects that enclose it from the nearest outwards.
Match = tuple[Any, tuple[dict[str, Any], ...]]


class Index(NamedTuple):
    items: list[Any]  # held on to, so that no other list gets its id()
    by_label: dict[str | None, list[Any]]


# The lists of one message are sorted by label once, however many sensors pick from them.
Indexes = dict[tuple[int, tuple[str, ...]], Index]


def parse_path(text: str) -> tuple[Step, ...]:
    steps: list[Step] = []
    position = 0
    rest = text.removeprefix("$.")  # as JSONPath begins
    while position < len(rest) or not steps:
        match = _STEP.match(rest, position)
        if not match:
            raise UnreadableError(
                f'{text!r} is no path. Write keys with dots between them, as in "COUNTER.C1",'
                ' and pick from a list as in "values[id=Box1.Gas].v"'
            )
        steps.append(_step(match))
        position = match.end()
    if isinstance(steps[-1], Selector):
        raise UnreadableError(
            f'{text!r} leads to a whole entry. Add the key of its value: "{text}.v"'
        )
    return tuple(steps)


def _step(match: re.Match[str]) -> Step:
    if match["position"]:
        return int(match["position"])
    if match["by"]:
        keys = tuple(_unquote(key) for key in re.findall(_KEY, match["by"]))
        return Selector(keys, _unquote(match["wanted"]).strip("'"))
    return _unquote(match["key"])


def _unquote(text: str) -> str:
    return text.strip().strip('"')


def format_path(steps: Iterable[Step]) -> str:
    """The text that `parse_path` reads as `steps`."""
    text = ""
    for step in steps:
        if isinstance(step, Selector):
            wanted = f'"{step.wanted}"' if re.search(r"]|^\s|\s$", step.wanted) else step.wanted
            text += f"[{format_path(step.keys)}={wanted}]"
        elif isinstance(step, int):
            text += f"[{step}]"
        else:
            key = f'"{step}"' if re.search(r"[.\[\]=$]|^\s|\s$|^$", step) else step
            text += f".{key}" if text else key
    return text


def find(document: Any, steps: Iterable[Step], indexes: Indexes) -> list[Match]:
    """Everything that `steps` lead to. A key that meets a list is looked up in each item."""
    matches: list[Match] = [(document, ())]
    for step in steps:
        if isinstance(step, str):
            matches = [
                (item[step], (item, *around))
                for node, around in matches
                for item in (node if isinstance(node, list) else (node,))
                if isinstance(item, dict) and step in item
            ]
        elif isinstance(step, int):
            lists = [match for match in matches if isinstance(match[0], list)]
            matches = [(items[step], around) for items, around in lists if step < len(items)]
        else:
            matches = [(_select(node, step, indexes), around) for node, around in matches]
    return matches


def _select(node: Any, selector: Selector, indexes: Indexes) -> list[Any]:
    if not isinstance(node, list):
        return [node] if label_of(node, selector.keys) == selector.wanted else []
    key = (id(node), selector.keys)
    if key not in indexes:
        indexes[key] = Index(node, {})
        for item in node:
            indexes[key].by_label.setdefault(label_of(item, selector.keys), []).append(item)
    return indexes[key].by_label.get(selector.wanted, [])


def label_of(node: Any, keys: Iterable[str]) -> str | None:
    """What `keys` lead to, as a selector would spell it."""
    for key in keys:
        node = node.get(key) if isinstance(node, dict) else None
    if isinstance(node, bool):
        return str(node).lower()
    return str(node) if isinstance(node, str | int | float) else None
