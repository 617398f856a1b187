"""The filter's checks on its sensors and on itself."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

from twin.estimation.gauges import SAMPLED, SCALES, Gauge, Tally
from twin.estimation.results import Assessment, SensorCheck
from twin.plant.sensors import GAS_METERS, Measures
from twin.plant.units import DAY, HOUR

MEMORY = 12  # updates over which innovations are averaged
FAR = 3.5  # standard deviations
ABSURD = 5.0  # standard deviations, for a sample that is set aside until another backs it
STRIKES, SAMPLE_STRIKES = 4, 2  # far off to one side in a row, before something is done
FIRST_GAS_WITHIN = 12 * HOUR
PROBE_LIMIT = 0.35  # pH
GOOD, FAIR = 0.65, 0.4  # confidence


class Record(NamedTuple):
    """How one sensor has been doing."""

    used: int = 0
    bias: float = 0.0
    square: float = 1.0
    strikes: int = 0  # with the sign of the innovations
    at_odds: bool = False  # its readings are set aside
    is_off_zero: bool = False  # they are used, less an error so large that someone should know


def scored(record: Record, gauge: Gauge, score: float) -> Record:
    """The record after an innovation of `score` standard deviations."""
    share = 1 / min(record.used + 2, MEMORY)
    side = int(math.copysign(1, score)) if abs(score) > FAR else 0
    strikes = record.strikes + side if record.strikes * side > 0 else side
    bias = record.bias + share * (score - record.bias)
    square = record.square + share * (score**2 - record.square)
    if gauge.measures in SAMPLED:
        at_odds = abs(score) > ABSURD
    else:
        at_odds = record.at_odds and abs(score) > FAR / 2
    return Record(record.used + 1, bias, square, strikes, at_odds, record.is_off_zero)


def has_stalled(tally: Tally, record: Record, flow: float, noise: float) -> bool:
    """Whether a meter stands still although gas must be coming, at `flow` Nm3/d.

    Even a bed that is poisoned or turns sour takes many hours to fall silent.
    """
    still = tally.time - tally.moved
    if still < (HOUR / 2 if tally.value else FIRST_GAS_WITHIN):
        return False
    return record.at_odds or flow * min(still, 3 * HOUR) / DAY > ABSURD * noise


def verdict(
    records: Mapping[str, Record], gauges: Mapping[str, Gauge], probe_errors: Mapping[str, float]
) -> tuple[dict[str, Record], list[str]]:
    """Blame a sensor that alone is far off. Returns the records, and whom the filter has lost.

    It is lost if two kinds of sensor contradict it, or two samples in a row, or the first meter.
    """
    far = [name for name, record in records.items() if _is_far_off(record, gauges[name].measures)]
    kinds = {_WITNESS.get(gauges[name].measures, gauges[name].measures) for name in far}
    is_main_meter = any(gauges[n].measures in GAS_METERS and not gauges[n].noise.slip for n in far)
    is_lost = len(kinds) > 1 or Measures.VFA in kinds or is_main_meter
    judged = dict(records)
    for name in far:
        judged[name] = records[name]._replace(strikes=0, at_odds=not is_lost)
    for name, error in probe_errors.items():
        limit = PROBE_LIMIT * (0.7 if records[name].is_off_zero else 1)
        judged[name] = judged[name]._replace(is_off_zero=abs(error) > limit)
    return judged, far if is_lost else []


def _is_far_off(record: Record, measures: Measures) -> bool:
    if measures in SAMPLED:
        return abs(record.strikes) >= SAMPLE_STRIKES
    return abs(record.strikes) >= STRIKES and not record.at_odds and measures not in SCALES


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
        grade = "poor"
        statement = f"With no reading of gas or leachate, the load alone puts the bed's VFA {span}."
    else:
        statement = f"The sensors put the bed's VFA {span}."
        if grade != "good":
            statement += f" {_would_help(trusted)} would narrow that."
    if doubted := [name for name, record in records.items() if _is_doubted(record)]:
        grade = "fair" if grade == "good" else grade
        statement += f" Not believed at present: {', '.join(doubted)}."
    sensors = {
        name: SensorCheck(record.used, record.bias, math.sqrt(record.square), _is_doubted(record))
        for name, record in records.items()
    }
    return Assessment(grade, statement, sensors, recoveries)


def _is_doubted(record: Record) -> bool:
    return record.at_odds or record.is_off_zero


def _would_help(trusted: set[Measures]) -> str:
    if not trusted & {Measures.METHANE_FRACTION, Measures.CO2_FRACTION}:
        return "A lab sample or a gas analyser"
    return "A lab sample" if Measures.PH in trusted else "A lab sample or a pH probe"
