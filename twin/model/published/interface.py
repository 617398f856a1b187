"""What every published model provides, and what running one gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from types import SimpleNamespace
from typing import Any, NamedTuple

from numpy.typing import NDArray

from twin.errors import InputError

# Real as a rule, and complex when differentiated: equations compare `.real` and avoid abs().
Array = NDArray[Any]
Values = SimpleNamespace  # a number for each parameter, as `p.name`

# The lower bound of a parameter that divides. A saturation constant must lie well above the
# solver's absolute error, or a substrate that runs out would overshoot to below zero.
POSITIVE = 1e-6


class Parameter(NamedTuple):
    default: float
    unit: str
    meaning: str
    source: str
    lower: float = 0.0
    upper: float = 1e9
    whole: bool = False  # a count or a switch


class Quantity(NamedTuple):
    """Columns that share a unit, and so a panel of the plot."""

    title: str
    unit: str
    columns: tuple[str, ...]


class Profiles(NamedTuple):
    """Values over space: `values[name][i, k]` belongs to place i and the k-th time."""

    coordinates: Mapping[str, Array]  # in metres, one entry per place
    values: Mapping[str, Array]
    shown: Sequence[Quantity]  # what the plot maps


@dataclass(frozen=True)
class Result:
    """A simulation. `result["day"]` holds the times, and `result[name]` a column over them."""

    model: str
    parameters: Mapping[str, float]
    columns: Mapping[str, Array]
    quantities: Sequence[Quantity]
    profiles: Profiles | None = None

    def __getitem__(self, name: str) -> Array:
        return self.columns[name]


@dataclass(frozen=True, kw_only=True)
class Description:
    """What a user can know of a model without running it."""

    name: str
    summary: str
    source: str
    parameters: Mapping[str, Parameter]
    quantities: Sequence[Quantity]
    presets: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    # What a sensitivity analysis looks at unless told otherwise.
    key_parameters: tuple[str, ...]
    key_outputs: tuple[str, ...]

    @property
    def units(self) -> dict[str, str]:
        return {name: quantity.unit for quantity in self.quantities for name in quantity.columns}

    def require_parameter(self, name: str) -> None:
        require_known(name, self.parameters, f"{self.name} has no parameter")

    def values(self, changes: Mapping[str, float], preset: str | None = None) -> dict[str, float]:
        """The defaults, overridden by a preset and then by `changes`."""
        values = {name: parameter.default for name, parameter in self.parameters.items()}
        if preset is not None:
            require_known(preset, self.presets, f"{self.name} has no preset")
            values |= self.presets[preset]
        for name, value in changes.items():
            self.require_parameter(name)
            values[name] = _checked(name, value, self.parameters[name])
        return values


@dataclass(frozen=True, kw_only=True)
class Model(Description):
    """Ordinary differential equations in days. States over time have time as their last axis."""

    initial: Callable[[Values], Array]
    rates: Callable[[float, Array, Values], Array]
    outputs: Callable[[Array, Array, Values], Mapping[str, Array]]
    profiles: Callable[[Array, Array, Values], Profiles] | None = None
    # Raises InputError where the equations do not hold for these values, or up to that day.
    check: Callable[[Values, float], None] = lambda p, last_day: None
    # The days, up to the one given, on which an input jumps.
    switches: Callable[[Values, float], Sequence[float]] = lambda p, last_day: ()
    timing: tuple[str, ...] = ()  # the parameters that move those days
    relative_error: float = 1e-8  # per step of the solver
    absolute_error: float = 1e-10


def require_known(name: str, known: Mapping[str, object], complaint: str) -> None:
    if name in known:
        return
    by_lower_case = {key.lower(): key for key in known}
    close = get_close_matches(name.lower(), by_lower_case, n=1)
    hint = f" Did you mean {by_lower_case[close[0]]}?" if close else ""
    raise InputError(f"{complaint} {name!r}.{hint} Choose from: {', '.join(known) or 'none'}.")


def _checked(name: str, value: float, parameter: Parameter) -> float:
    if not parameter.lower <= value <= parameter.upper:
        raise InputError(
            f"{name} = {value:g} is out of range. "
            f"Give a value from {parameter.lower:g} to {parameter.upper:g} {parameter.unit}".strip()
            + "."
        )
    if parameter.whole and value != int(value):
        raise InputError(f"{name} = {value:g}: give a whole number.")
    return int(value) if parameter.whole else float(value)
