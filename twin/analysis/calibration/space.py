"""The parameters that a calibration searches, each on a scale from 0 to 1 between its bounds."""

from typing import NamedTuple

import numpy as np

from twin.analysis.own_model import TWIN
from twin.errors import InputError
from twin.model.parameters import PARAMETERS

_WIDE = 5  # bounds that lie this factor apart are searched on a logarithmic scale


class Axis(NamedTuple):
    name: str
    lower: float
    upper: float

    @property
    def is_logarithmic(self) -> bool:
        return 0 < _WIDE * self.lower <= self.upper

    @property
    def reach(self) -> float:
        """The share of the parameter's own range that lies between these bounds."""
        own = axis_for(self.name)
        return own.position(self.upper) - own.position(self.lower)

    def value(self, position: float) -> float:
        if self.is_logarithmic:
            value = self.lower * (self.upper / self.lower) ** np.clip(position, 0, 1)
        else:
            value = self.lower + (self.upper - self.lower) * position
        return float(np.clip(value, self.lower, self.upper))

    def position(self, value: float) -> float:
        value = min(max(value, self.lower), self.upper)
        if self.is_logarithmic:
            return float(np.log(value / self.lower) / np.log(self.upper / self.lower))
        return (value - self.lower) / (self.upper - self.lower)


def axis_for(name: str, bounds: tuple[float, float] | None = None) -> Axis:
    """Bounds may be narrower than the parameter's own."""
    if bounds is None:
        TWIN.require_parameter(name)
        return Axis(name, PARAMETERS[name].lower, PARAMETERS[name].upper)
    lower, upper = (TWIN.values({name: bound})[name] for bound in bounds)
    if lower >= upper:
        raise InputError(f"The bounds of {name} leave no room. Give the lower one first.")
    return Axis(name, lower, upper)
