"""Numbers and names as people type them."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from math import isfinite

_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<gap>[.,'’\s])\d{3}((?P=gap)\d{3})*(?P<rest>[.,]\d*)?")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_LONGEST_LIST = 16


def parse_number(text: str) -> float:
    """A finite number with a decimal point or comma, and perhaps with its thousands grouped."""
    written = text.strip().replace("−", "-")
    if _AMBIGUOUS.fullmatch(written):
        raise ValueError(
            f"the comma in {written} could mark thousands or decimals. "
            f"Write {written.replace(',', '')} or {written.replace(',', '.')}"
        )
    if not _PLAIN.fullmatch(written):
        grouped = _GROUPED.fullmatch(written)
        if not grouped or (grouped["rest"] or "").startswith(grouped["gap"]):
            raise ValueError(f"{text[:40]!r} is not a number. Write one such as 21.5")
        written = written.replace(grouped["gap"], "")
    value = float(written.replace(",", "."))
    if not isfinite(value):
        raise ValueError(f"{text[:40]} is too large. Check the number")
    return value


def nearest(given: str, known: Iterable[str]) -> str | None:
    """The known name that `given` most likely stands for, if any is close."""
    names = {_bare(name): name for name in known}
    wanted = _bare(given[:100])
    close = get_close_matches(wanted, names, n=1, cutoff=0.7)
    containing = [name for name in names if len(wanted) > 2 and wanted in name]
    candidates = close or containing or get_close_matches(wanted, names, n=1, cutoff=0.6)
    return names[candidates[0]] if candidates else None


def suggest(given: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, and all of them if they are few."""
    names = list(known)
    guess = nearest(given, names)
    if guess and len(names) > _LONGEST_LIST:
        return f"Did you mean {guess}?"
    choice = f"Choose from: {', '.join(names)}"
    return f"Did you mean {guess}? {choice}" if guess and len(names) > 1 else choice


def _bare(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.casefold())
