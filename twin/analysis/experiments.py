"""A model that is ready to run: a published one, or the twin's own for a batch."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from math import ceil

import numpy as np

from twin.analysis.sensitivity import Sensitivity
from twin.errors import InputError
from twin.model.published.interface import Array, Description, Model, Result, require_known
from twin.model.published.solver import differentiate, solve

MOST_DAYS = 1000
MOST_ROWS = 200_000


def output_days(days: float, per_day: int) -> Array:
    """From 0 to `days`, with every whole day among them."""
    if not 0 < days <= MOST_DAYS:
        raise InputError(f"Cannot simulate {days:g} days. Give more than 0, at most {MOST_DAYS}.")
    most = min(1440, int(MOST_ROWS / days))
    if not 1 <= per_day <= most or per_day != int(per_day):
        raise InputError(f"Cannot write {per_day:g} rows a day. Give a whole number, 1 to {most}.")
    return np.append(np.arange(max(ceil(days * per_day - 1e-6), 1)) / per_day, days)


class Experiment(ABC):
    method: str  # by which it differentiates

    def __init__(self, description: Description, values: Mapping[str, float], days: Array) -> None:
        self.description, self.values, self.days = description, values, days

    @abstractmethod
    def run(self) -> Result: ...

    @abstractmethod
    def differentiate(self, parameter: str) -> Mapping[str, Array]: ...

    def sensitivity(
        self, parameters: Sequence[str], outputs: Sequence[str], report: Callable[[float], None]
    ) -> Sensitivity:
        """Where none are named, the model's key parameters and outputs are taken."""
        model = self.description
        parameters, outputs = parameters or model.key_parameters, outputs or model.key_outputs
        for name in parameters:
            model.require_parameter(name)
        for name in outputs:
            require_known(name, model.units, f"{model.name} has no output")
        rows = {}
        for name in parameters:
            rows[name] = self.differentiate(name)
            report(len(rows) / len(parameters))
        return Sensitivity(
            model.name,
            self.method,
            self.days,
            {name: self.values[name] for name in rows},
            {name: model.units[name] for name in outputs},
            {name: np.array([row[name] for row in rows.values()]) for name in outputs},
        )


class PublishedExperiment(Experiment):
    method = "complex step"
    description: Model

    def run(self) -> Result:
        return solve(self.description, self.values, self.days)

    def differentiate(self, parameter: str) -> Mapping[str, Array]:
        model = self.description
        is_step = model.parameters[parameter].whole or parameter in model.timing
        if is_step or np.isinf(self.values[parameter]):
            raise InputError(
                f"{parameter} is a count, a switching time or infinite, and has no derivative. "
                "Simulate with two values of it instead."
            )
        return differentiate(model, self.values, self.days, parameter)
