"""The limits at which a reactor's alerts are raised."""

from typing import Self

from pydantic import Field, model_validator

from twin.plant.documents import Section
from twin.plant.units import DAY, HOUR, MINUTE, Concentration, Duration, Fraction, Temperature


class Limits(Section):
    vfa: Concentration = Field(7.0, gt=0)  # in the bed; a healthy early peak stays under this
    souring_probability: Fraction = Field(0.7, gt=0, lt=1)
    temperature_min: Temperature = 33.0
    temperature_max: Temperature = 43.0
    warm_up: Duration = Field(4 * DAY, ge=0)  # allowed for reaching the range after loading
    pump_pause: Duration | None = Field(None, gt=0)  # left out: learnt from the pump's rhythm
    tank_min: Fraction = Field(0.15, ge=0, lt=1)  # of the leachate at loading
    sensor_silence: Duration = Field(2 * HOUR, gt=0)  # no shorter silence is reported
    remind_after: Duration = Field(4 * HOUR, ge=MINUTE)

    @model_validator(mode="after")
    def _range_is_ordered(self) -> Self:
        if self.temperature_min >= self.temperature_max:
            raise ValueError(
                f"temperature_min ({self.temperature_min:g} °C) must be below temperature_max "
                f"({self.temperature_max:g} °C); set both to the bed's operating range"
            )
        return self
