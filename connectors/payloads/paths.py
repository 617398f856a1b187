"""Paths into a parsed payload, such as `COUNTER.C1` or `values[id=Box1.Gas].v`."""

import re
from collections.abc import Iterable, Sequence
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
ByLabel = dict[str | None, list[Any]]


class Index(NamedTuple):
    items: list[Any]  # held on to, so that no other list gets its id()
    by_label: ByLabel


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


def beside(path: tuple[Step, ...], value_path: tuple[Step, ...]) -> tuple[Step, ...]:
    """`path` without the start that it shares with `value_path`.

    So `values.t` means the time in the same entry as `values.v`, and not that of the first entry.
    """
    shared = 0
    while shared < min(len(path), len(value_path)) - 1 and path[shared] == value_path[shared]:
        shared += 1
    return path[shared:] if shared and isinstance(path[shared], str) else path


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
                for item in _holders(node, step, indexes)
            ]
        elif isinstance(step, int):
            lists = [match for match in matches if isinstance(match[0], list)]
            matches = [(items[step], around) for items, around in lists if step < len(items)]
        else:
            matches = [(_select(node, step, indexes), around) for node, around in matches]
    return matches


def _holders(node: Any, key: str, indexes: Indexes) -> Sequence[Any]:
    """`node` if it has `key`, or those of its items that have."""
    if isinstance(node, list):
        return _index(node, (), indexes).get(key, ())
    return (node,) if isinstance(node, dict) and key in node else ()


def _select(node: Any, selector: Selector, indexes: Indexes) -> list[Any]:
    if isinstance(node, list):
        return _index(node, selector.keys, indexes).get(selector.wanted, [])
    return [node] if label_of(node, selector.keys) == selector.wanted else []


def _index(items: list[Any], keys: tuple[str, ...], indexes: Indexes) -> ByLabel:
    """The objects in a list by what `keys` lead to, or without `keys` by each key they have."""
    if (id(items), keys) not in indexes:
        by_label: ByLabel = {}
        for item in items:
            if isinstance(item, dict):
                for label in [label_of(item, keys)] if keys else item:
                    by_label.setdefault(label, []).append(item)
        indexes[id(items), keys] = Index(items, by_label)
    return indexes[id(items), keys].by_label


def label_of(node: Any, keys: Iterable[str]) -> str | None:
    """What `keys` lead to, as a selector would spell it."""
    for key in keys:
        node = node.get(key) if isinstance(node, dict) else None
    if isinstance(node, bool):
        return str(node).lower()
    return str(node) if isinstance(node, str | int | float) else None
