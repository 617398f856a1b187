"""Names end up in MQTT topics, web addresses, InfluxDB tags and the headers of logs."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from twin.plant.faults import Fault

_LONGEST_NAME = 64
_LONGEST_TITLE = 100
_NAME = re.compile(rf"[^\W_][\w.-]{{0,{_LONGEST_NAME - 1}}}")
_COLUMNS_OF_LOGS = ("time", "reported")


def name_faults(names: Iterable[str]) -> Iterator[Fault]:
    """What is wrong with the names of a plant's reactors, or of a reactor's sensors."""
    seen: dict[str, str] = {}
    for name in names:
        bare = re.sub(r"[\W_]", "", name.casefold())
        if not _NAME.fullmatch(name):
            example = re.sub(r"\W+", "_", name)[:_LONGEST_NAME].strip("_") or "box1"
            rule = f"a name has up to {_LONGEST_NAME} letters, digits and the signs _ - ."
            yield Fault((name,), f"{rule} Choose one such as {example}")
        elif bare in _COLUMNS_OF_LOGS:
            yield Fault((name,), "log files use this name for their times. Choose another")
        elif seen.setdefault(bare, name) != name:
            yield Fault((name,), f"log files cannot tell this from {seen[bare]}. Rename one")


def title_faults(title: str, forbidden: str = "\\") -> Iterator[Fault]:
    """What is wrong with the name of a plant or batch, which may have spaces and symbols."""
    if not title.strip(".") or len(title) > _LONGEST_TITLE:
        yield Fault((), f"give a name of 1 to {_LONGEST_TITLE} characters")
    elif any(sign in forbidden or unicodedata.category(sign) in ("Cc", "Zl") for sign in title):
        yield Fault((), f"write the name on one line, and without {' or '.join(forbidden)}")
