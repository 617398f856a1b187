"""The filter's checks on its sensors and on itself."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

from twin.estimation.gauges import SAMPLED, SCALES, Gauge, Tally
from twin.estimation.results import Assessment, SensorCheck
from twin.plant.sensors import GAS_METERS, Measures
from twin.plant.units import HOUR

MEMORY = 12  # updates over which innovations are averaged
FAR = 4.0  # standard deviations
STRIKES = 4  # updates in a row that far off to one side, before something is done about a stream
STALLED_AFTER = 25.0  # standard deviations of a reading, in gas that a still meter has missed
PROBE_LIMIT = 0.35  # pH
GOOD, FAIR = 0.65, 0.4  # confidence


class Record(NamedTuple):
    """How one sensor has been doing."""

    used: int = 0
    bias: float = 0.0
    square: float = 1.0
    strikes: int = 0  # with the sign of the innovations
    at_odds: bool = False


def scored(record: Record, score: float) -> Record:
    """The record after an innovation of `score` standard deviations."""
    share = 1 / min(record.used + 2, MEMORY)
    side = int(math.copysign(1, score)) if abs(score) > FAR else 0
    strikes = record.strikes + side if record.strikes * side > 0 else side
    bias = record.bias + share * (score - record.bias)
    square = record.square + share * (score**2 - record.square)
    return Record(record.used + 1, bias, square, strikes, record.at_odds and abs(score) > FAR / 2)


def has_stalled(tally: Tally, gas_flow: float, deviation: float) -> bool:
    """Whether a meter stands still while the bed must be giving gas, at `gas_flow` Nm3/d.

    Even a bed that is poisoned or turns sour takes many hours to fall silent.
    """
    still = tally.time - tally.moved
    return (
        tally.moved > 0
        and still >= HOUR / 2
        and gas_flow / 4 > STALLED_AFTER * deviation
        and (gas_flow * still / (24 * HOUR) > 4 * deviation)
    )


def verdict(
    records: Mapping[str, Record], gauges: Mapping[str, Gauge]
) -> tuple[dict[str, Record], bool]:
    """Blame a sensor that alone is far off. Returns the records, and whether the filter is lost.

    It is lost if two samples in a row contradict it, or a gas meter, or two kinds of sensor.
    """
    records = dict(records)
    far = {
        name: gauges[name].measures
        for name, record in records.items()
        if abs(record.strikes) >= (2 if gauges[name].measures in SAMPLED else STRIKES)
        and gauges[name].measures not in SCALES
        and not (record.at_odds and gauges[name].measures not in SAMPLED)
    }
    kinds = {_WITNESS.get(measures, measures) for measures in far.values()}
    is_lost = len(kinds) > 1 or bool(kinds & {Measures.GAS_VOLUME, Measures.VFA})
    for name, record in records.items():
        if name in far:
            records[name] = Record(record.used) if is_lost else record._replace(at_odds=True)
        elif gauges[name].measures in SAMPLED and record.strikes:
            records[name] = record._replace(at_odds=True)
    return records, is_lost


# Sensors that tend to fail together speak with one voice.
_WITNESS = {
    **dict.fromkeys(GAS_METERS, Measures.GAS_VOLUME),
    Measures.CO2_FRACTION: Measures.METHANE_FRACTION,
    Measures.ALKALINITY: Measures.VFA,
}


def confidence_of(low: float, middle: float, high: float) -> float:
    """From the band on the bed's VFA: a half where it is 1.5 g/L plus 30 % of the value wide."""
    return 1 / (1 + (high - low) / (1.5 + 0.3 * middle))


def assessment(
    band: tuple[float, float, float],
    records: Mapping[str, Record],
    gauges: Mapping[str, Gauge],
    recoveries: int,
) -> Assessment:
    """`band` is that of the bed's VFA."""
    confidence = confidence_of(*band)
    grade: Literal["good", "fair", "poor"]
    grade = "good" if confidence > GOOD else "fair" if confidence > FAIR else "poor"
    trusted = {gauges[name].measures for name, r in records.items() if r.used and not r.at_odds}
    span = f"between {band[0]:.1f} and {band[2]:.1f} g/L"
    if not trusted - set(SCALES):
        grade, statement = (
            "poor",
            f"By the load alone, with no reading of gas or leachate to go by, the bed's VFA is {span}.",
        )
    else:
        statement = f"The sensors put the bed's VFA {span}."
        if grade != "good":
            statement += f" {_would_help(trusted)} would narrow that."
    if doubted := [name for name, record in records.items() if record.at_odds]:
        grade = "fair" if grade == "good" else grade
        statement += f" Not believed at present: {', '.join(doubted)}."
    sensors = {
        name: SensorCheck(record.used, record.bias, math.sqrt(record.square), record.at_odds)
        for name, record in records.items()
    }
    return Assessment(grade, statement, sensors, recoveries)


def _would_help(trusted: set[Measures]) -> str:
    if not trusted & {Measures.METHANE_FRACTION, Measures.CO2_FRACTION}:
        return "A lab sample or a gas analyser"
    return "A lab sample" if Measures.PH in trusted else "A lab sample or a pH probe"
