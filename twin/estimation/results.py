"""What the estimator reports. Importing this compiles nothing."""

from collections.abc import Mapping
from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from twin.plant.documents import Section
from twin.plant.units import Duration, Mass, Temperature, Volume

SOUR_PH = 6.3


class Column(NamedTuple):
    unit: str
    meaning: str
    banded: bool = True  # comes with <name>_low and <name>_high, its 5th and 95th percentile


COLUMNS: Mapping[str, Column] = {
    "vfa_immobile": Column("g/L", "VFA in the bed's micropore water"),
    "vfa_mobile": Column("g/L", "VFA in the bed's macropore water"),
    "vfa_tank": Column("g/L", "VFA in the tank"),
    "ph_immobile": Column("", "pH inside the bed"),
    "methane": Column("Nm3", "Methane formed since the start"),
    "methane_next_7d": Column("Nm3", "Methane expected in the coming seven days"),
    "ph_tank": Column("", "pH in the tank"),
    "alkalinity_tank": Column("g/L", "Alkalinity in the tank, as CaCO3"),
    "methane_flow": Column("Nm3/d", "Rate at which methane forms"),
    "gas_flow": Column("Nm3/d", "Dry gas leaving the reactor"),
    "methane_fraction": Column("", "Methane's share of the dry gas, from 0 to 1"),
    "temperature": Column("degC", "Temperature of the bed"),
    "substrate_immobile": Column("g/L", "Dissolved substrate in micropore water, as COD"),
    "substrate_mobile": Column("g/L", "Dissolved substrate in macropore water, as COD"),
    "acidogens_immobile": Column("g/L", "Acid-forming biomass in micropore water, as COD"),
    "acidogens_mobile": Column("g/L", "Acid-forming biomass in macropore water, as COD"),
    "methanogens_immobile": Column("g/L", "Methanogens in micropore water, as COD"),
    "methanogens_mobile": Column("g/L", "Methanogens in macropore water, as COD"),
    "water_immobile": Column("m3", "Water in the bed's micropores"),
    "water_mobile": Column("m3", "Water in the bed's macropores"),
    "water_tank": Column("m3", "Leachate in the tank"),
    "cod_solids": Column("kg", "Degradable solids left, as COD"),
    "cod_dissolved": Column("kg", "Dissolved substrate and VFA in all water, as COD", False),
    "cod_biomass": Column("kg", "All living biomass, as COD", False),
    "pump_duty": Column("", "Share of the last step in which the pump ran", False),
    "souring_probability": Column("", "Chance of a bed pH below 6.3 now or within a week", False),
    "confidence": Column("", "How well the sensors pin the bed's VFA down, from 0 to 1", False),
}

FIELDS: tuple[str, ...] = tuple(
    name + suffix
    for name, column in COLUMNS.items()
    for suffix in (("", "_low", "_high") if column.banded else ("",))
)


class SensorCheck(NamedTuple):
    """How a sensor's recent readings compare with what the filter expected."""

    used: int
    bias: float  # running mean of the innovations, in standard deviations
    spread: float  # their running root mean square; about 1 for a sound sensor
    at_odds: bool  # it contradicts the other sensors, so the filter does not believe it


class Assessment(NamedTuple):
    """The filter's account of itself."""

    grade: Literal["good", "fair", "poor"]
    statement: str  # one or two sentences for an operator
    sensors: Mapping[str, SensorCheck]
    recoveries: int  # times that the filter has recovered from divergence in this batch


class Scenario(Section):
    """A change from now on. What is left out carries on as it is."""

    pump_on: Duration | None = Field(None, ge=0)  # the pump runs this long ...
    pump_every: Duration | None = Field(None, gt=0)  # ... in each period of this length
    bicarbonate: Mass | None = Field(None, gt=0)  # sodium bicarbonate, put into the tank now
    replace_leachate: Volume | None = Field(None, gt=0)  # drawn now and made up with water
    temperature: Temperature | None = Field(None, ge=5, le=70)

    @model_validator(mode="after")
    def _pulse_fits_its_period(self) -> Self:
        if self.pump_on and self.pump_every and self.pump_on > self.pump_every:
            raise ValueError(
                "pump_on is longer than pump_every. Make them equal to pump all the time"
            )
        return self


class Forecast(NamedTuple):
    """The course of a batch to its planned end, and for at least seven days."""

    made: float
    times: tuple[float, ...]
    # With _low and _high: vfa_immobile, vfa_mobile, vfa_tank, ph_immobile, ph_tank, methane,
    # methane_flow, gas_flow, water_immobile, water_mobile, water_tank.
    curves: Mapping[str, tuple[float, ...]]
    souring_probability: float
    sours_at: float | None  # the median time among the members that sour
    unload_at: float | None  # when methane flow falls under the limit for unloading
    unload_earliest: float | None
    unload_latest: float | None


class Remedy(NamedTuple):
    """The smallest action that is expected to avert souring."""

    scenario: Scenario | None  # None: no action will
    souring_probability: float  # with the action, or with the best one tried
    advice: str  # a sentence for an operator, with the amount
