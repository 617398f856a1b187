"""MQTT topic filters: which overlap, and how to cover many without overlap."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations, product, zip_longest

from paho.mqtt.matcher import MQTTMatcher


def has_wildcard(topic: str) -> bool:
    return "+" in topic or "#" in topic


def overlap(one: str, other: str) -> bool:
    """Whether some topic matches both filters."""
    for ours, theirs in zip_longest(one.split("/"), other.split("/")):
        if "#" in (ours, theirs):
            return True
        if ours is None or theirs is None or (ours != theirs and "+" not in (ours, theirs)):
            return False
    return True


def without_overlap(filters: Iterable[str]) -> list[str]:
    """Filters that match all that `filters` do, and no topic twice.

    A broker may deliver a message once for each subscription that it matches.
    """
    distinct = set(filters)
    wide = {topic for topic in distinct if has_wildcard(topic)}
    exact = distinct - wide
    while pairs := _overlapping_pairs(wide):
        for one, other in pairs:
            if {one, other} <= wide:
                wide -= {one, other}
                wide.add(_covering(one, other))
    matcher = MQTTMatcher()
    for topic in wide:
        matcher[topic] = True
    return sorted(wide | {topic for topic in exact if not any(matcher.iter_match(topic))})


def _overlapping_pairs(filters: Iterable[str]) -> list[tuple[str, str]]:
    """Filters with their wildcards in the same places cannot overlap, which spares most pairs."""
    by_shape = defaultdict(list)
    for topic in sorted(filters):
        by_shape[tuple(level if level in "+#" else "" for level in topic.split("/"))].append(topic)
    groups = combinations(by_shape.values(), 2)
    return [pair for two in groups for pair in product(*two) if overlap(pair[0], pair[1])]


def _covering(one: str, other: str) -> str:
    """The narrowest filter that matches all that two overlapping ones do."""
    levels: list[str] = []
    for ours, theirs in zip_longest(one.split("/"), other.split("/")):
        if "#" in (ours, theirs):
            return "/".join([*levels, "#"])
        levels.append(ours if ours == theirs else "+")
    return "/".join(levels)
