"""What the names of columns mean."""

import re
import unicodedata
from functools import lru_cache

# The more a name promises, the earlier it stands.
MOMENT_NAMES = (
    *("utc", "sampled", "sampledat", "sampletime", "samplingtime", "time", "timestamp"),
    *("datetime", "dateandtime", "datumzeit", "datumuhrzeit", "zeitstempel", "zeitpunkt"),
    *("ts", "tmstamp", "localtime", "zeit", "uhrzeit", "heure", "hora", "epoch", "unixtime"),
)
DATE_NAMES = ("sampledate", "samplingdate", "datesampled", "date", "datum", "fecha")
ELAPSED_NAMES = ("elapsed", "elapsedtime", "runtime", "laufzeit", "t")
SECONDS_IN = {
    name: seconds
    for names, seconds in {
        "d day days tag tage": 86400.0,
        "h hr hrs hour hours stunde stunden": 3600.0,
        "min minute minutes": 60.0,
        "s sec second seconds": 1.0,
    }.items()
    for name in names.split()
}
TIME_NAMES = (*MOMENT_NAMES, *DATE_NAMES, *ELAPSED_NAMES, *(n for n in SECONDS_IN if len(n) > 2))
REPORTED_NAMES = ("reported", "reportedat", "reportedon", "reporteddate", "reportedtime")
# The long format: one value a row, with its name in another column.
KEY_NAMES = (
    *("sensor", "field", "parameter", "variable", "analyte", "channel", "tagname", "entityid"),
    *("topic", "tag", "name", "measurement"),
)
VALUE_NAMES = ("value", "result", "reading", "wert", "messwert", "state")
UNIT_NAMES = ("unit", "units", "einheit")

_BRACKETED = re.compile(r"(.+?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))", re.S)
_MANGLED_BY_R = re.compile(r"(.+?)\.\.+([^.].*)\.")
_TIME_WITH_REMARK = re.compile(
    r"(.+?)[\s_,/]+(?:in )?((?:utc|gmt)(?: ?[-+][\d:]+)?|[a-z]{1,7})", re.IGNORECASE
)
_LONGEST = 200  # characters


@lru_cache(maxsize=4096)
def key_of(name: str) -> str:
    """One spelling for names that differ in letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name[:_LONGEST]).casefold())


def split_label(label: str) -> tuple[str, str]:
    """The name, and what follows it in brackets. R saves "Gas [mL]" as "Gas..mL."."""
    if bracketed := _BRACKETED.fullmatch(label[:_LONGEST]):
        return bracketed[1], (bracketed[2] or bracketed[3] or "").strip()
    if mangled := _MANGLED_BY_R.fullmatch(label[:_LONGEST]):
        return mangled[1], mangled[2].replace(".", "/")
    return label, ""


@lru_cache(maxsize=4096)
def split_time_label(label: str) -> tuple[str, str]:
    """The key of a time column's name, and the unit or zone it states, as in "time_h"."""
    name, remark = split_label(label)
    suffixed = _TIME_WITH_REMARK.fullmatch(name[:_LONGEST])
    if suffixed and key_of(name) not in TIME_NAMES:
        suffix = suffixed[2].lower()
        if suffix in SECONDS_IN or suffix.startswith(("utc", "gmt", "local")):
            return key_of(suffixed[1]), suffix
    return key_of(name), remark


def names_a_time(label: str) -> bool:
    return split_time_label(label)[0] in TIME_NAMES


def find_label(labels: list[str], names: tuple[str, ...]) -> int | None:
    """The column called by the earliest of `names`."""
    keys = [split_time_label(label)[0] for label in labels]
    return next((keys.index(name) for name in names if name in keys), None)
