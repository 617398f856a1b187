"""Guesses what a value measures from the words in its topic and path, English or German."""

import re
from collections.abc import Sequence

from twin.plant.sensors import KINDS, Measures
from twin.plant.units import find_unit

# The first that fits wins, so the more particular come first.
_CLUES = (
    (Measures.GAS_TEMPERATURE, r"(gas|meter) ?temp"),
    (Measures.GAS_PRESSURE, r"pressure|druck|baro"),
    (Measures.TEMPERATURE, r"temp"),
    (Measures.METHANE_VOLUME, r"(methane?|ch ?4) ?(vol|total|count)"),
    (Measures.METHANE_FRACTION, r"methan|\bch ?4"),
    (Measures.CO2_FRACTION, r"\bco ?2"),
    (Measures.PH, r"\bph\b"),
    (Measures.VFA, r"\b(vfa|fos)\b"),
    (Measures.ALKALINITY, r"alkalin|\btac\b"),
    (Measures.PUMP_FLOW, r"(pumpe?|leachate|percolate) ?(flow|durchfluss)"),
    (Measures.GAS_FLOW, r"gas ?(flow|rate|durchfluss)"),
    (Measures.GAS_VOLUME, r"gas|counter|zaehler|zähler|pulse"),
    (Measures.PUMP_STATE, r"pump"),
    (Measures.BED_MASS, r"bed ?(mass|weight|scale)"),
    (Measures.TANK_LEVEL, r"level|füllstand|fuellstand"),
    (Measures.TANK_MASS, r"weight|\bmass|scale|balance|gewicht|waage"),
)
# What devices say about themselves, even where their name holds a clue.
_HOUSEKEEPING = re.compile(
    r"battery|linkquality|rssi|signal|wifi|uptime|voltage|heap|unit|\b(lwt|status|online|set)\b"
)


def guess_measures(names: Sequence[str]) -> Measures | None:
    """`names` run from the general to the particular, as in "box1", "COUNTER", "C1"."""
    words = [_words(name) for name in names]
    if not words or _HOUSEKEEPING.search(words[-1]):
        return None
    for count in (1, 2, 3):
        text = " ".join(words[-count:])
        for measures, clue in _CLUES:
            if re.search(clue, text):
                return measures
    return None


def guess_unit(measures: Measures, sent_with: str | None) -> str | None:
    """The unit that came with the value if it fits, else the usual one."""
    kind = KINDS[measures]
    if kind.dimension and sent_with and find_unit(kind.dimension, sent_with):
        return sent_with
    return kind.usual_unit


def _words(name: str) -> str:
    apart = re.sub(r"(?<=[a-z]{2})(?=[A-Z0-9])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", apart.lower()))
