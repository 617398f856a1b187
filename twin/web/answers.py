"""What the API answers. Importing this compiles nothing, so that a client may use it too.

Numbers are in the twin's own units, except where a sensor's unit is given beside them. Times have
the plant's offset, except in curves, where they are seconds since 1970.
"""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from twin.plant.sensors import Measures

# In order of urgency.
State = Literal["critical", "warning", "stale", "shelved", "ready", "running", "waiting", "empty"]
SensorState = Literal["good", "silent", "invalid", "stuck", "at odds", "unheard"]
Size = Literal["bottle", "pilot", "box"]


class Band(BaseModel):
    """An estimate with its 5th and 95th percentile."""

    value: float
    low: float
    high: float


class AlertEvent(BaseModel):
    time: datetime
    event: str = Field(description="raised, reminded, acknowledged, shelved, unshelved or cleared")
    message: str = Field(description="The alert's text at that time, or the operator's note")


class Alert(BaseModel):
    id: int
    reactor: str
    batch: str
    name: str
    title: str
    severity: str
    message: str
    raised: datetime
    acknowledged: datetime | None
    shelved_until: datetime | None
    cleared: datetime | None


class LoggedAlert(Alert):
    events: list[AlertEvent]


class Batch(BaseModel):
    reactor: str
    label: str
    start: datetime
    end: datetime | None = Field(description="null while it runs")
    planned_end: datetime


class Progress(BaseModel):
    """How a batch stands at its newest estimate."""

    time: datetime
    vfa: Band = Field(description="g/L in the bed's micropore water")
    vfa_limit: float
    ph: Band
    methane: Band = Field(description="Nm3 since the start")
    methane_expected: float | None = Field(description="Nm3 by this time, as forecast at loading")
    methane_at_end: float | None = Field(description="Nm3 by the newest forecast")
    souring_probability: float
    sours_at: datetime | None
    unload_at: datetime | None = Field(description="null: not spent within the forecast")
    unload_earliest: datetime | None
    unload_latest: datetime | None
    grade: Literal["good", "fair", "poor"] = Field(description="How well the sensors pin it down")


class Card(BaseModel):
    """A reactor at a glance."""

    name: str
    size: Size = Field(description="Says which units suit it: NmL, NL or Nm3")
    state: State
    headline: str
    advice: str = Field(description="Why, and what to do; empty when there is nothing to do")
    stale: str = Field(description="Why its figures are out of date, if they are")
    batch: Batch | None = Field(description="The running one")
    day: int | None = Field(description="Of the running batch, which begins with day 1")
    progress: Progress | None
    alerts: list[Alert] = Field(description="Those that stand, most urgent first")


class Status(BaseModel):
    """The plant and its twin."""

    name: str
    timezone: str
    now: datetime = Field(description="By the twin's clock")
    simulated: bool
    locked: bool = Field(description="Whether a password or token is needed")
    version: str
    broker: str
    problems: list[str] = Field(description="Why ingestion or estimating has stopped")
    warnings: list[str]


class Overview(BaseModel):
    plant: Status
    reactors: list[Card] = Field(description="Most urgent first")


class Settings(BaseModel):
    plant: dict[str, Any] = Field(description="The plant file without its connections and secrets")
    feedstocks: list[str] = Field(description="The kinds that a batch's solids may have")


class SensorHealth(BaseModel):
    name: str
    measures: Measures
    unit: str
    is_lab: bool = Field(description="Whether the lab form offers it")
    value: float | None = Field(description="The newest reading, in `unit`")
    time: datetime | None
    state: SensorState
    refused: int = Field(description="Messages that gave no reading, ever")
    last_refusal: str


class LabSample(BaseModel):
    time: datetime
    values: dict[str, float] = Field(description="By sensor, each in that sensor's unit")


class Action(BaseModel):
    id: int
    time: datetime
    kind: str
    mass: float | None
    volume: float | None
    note: str
    text: str = Field(description="What was done, in words")


class BatchResult(Batch):
    load: dict[str, Any] = Field(description="The batch's document, as it can be sent again")
    mass: float = Field(description="kg of solids")
    methane: float | None = Field(description="Nm3")
    methane_expected: float | None
    alerts: list[str] = Field(description="The titles of those that were raised")


class ReactorDetail(BaseModel):
    plant: Status
    card: Card
    has_tank: bool
    sensors: list[SensorHealth]
    batch: BatchResult | None = Field(None, description="The one asked for, or else the newest")
    progress: Progress | None = Field(None, description="Of that batch, as is all that follows")
    statement: str = Field("", description="How well the sensors pin the estimate down")
    estimate: dict[str, float] = Field({}, description="The newest row of estimates.csv")
    lab: list[LabSample] = []
    actions: list[Action] = []


class Curves(BaseModel):
    times: list[float]
    curves: dict[str, list[float]] = Field(description="Named as the columns of estimates.csv")


class Measured(BaseModel):
    sensor: str
    curve: str = Field(description="The estimated curve with which it compares")
    times: list[float]
    values: list[float]


class Event(BaseModel):
    time: float
    kind: Literal["action", "warning", "critical"]
    text: str


class Series(BaseModel):
    estimate: Curves
    forecast: Curves | None
    plan: Curves | None = Field(description="Methane as forecast at loading")
    measured: list[Measured]
    events: list[Event]
    limits: dict[str, list[float]] = Field(description="By curve: the values that raise alerts")


class Outcome(BaseModel):
    """What a forecast comes to."""

    scenario: dict[str, str] = Field(description="The change; empty for carrying on as now")
    souring_probability: float
    sours_at: datetime | None
    unload_at: datetime | None
    methane: Band = Field(description="Nm3 at the forecast's end")
    highest_vfa: float
    lowest_ph: float
    forecast: Curves


class Remedy(BaseModel):
    advice: str
    outcome: Outcome | None = Field(description="null where no action helps or none is needed")


class Comparison(BaseModel):
    baseline: Outcome
    scenarios: list[Outcome]
    remedy: Remedy | None


class Preview(BaseModel):
    """What to expect of a load."""

    size: Size
    start: datetime
    outcome: Outcome
    advice: str = Field(description="The remedy, if the load is likely to sour")


class Entered(BaseModel):
    changed: int = Field(description="Readings that were new, or corrected an old value")
