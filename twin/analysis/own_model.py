"""The twin's own model, behind the same interface as the published ones."""

from collections.abc import Mapping

import numpy as np

from twin.analysis.experiments import Experiment
from twin.analysis.recording import Recording
from twin.estimation.course import Course
from twin.model.outputs import COLUMN
from twin.model.parameters import PARAMETERS
from twin.model.published.interface import Array, Description, Parameter, Quantity, Result
from twin.plant.units import DAY

_PLACES = ("immobile", "mobile", "tank")
_BIOMASS = ("acidogens_immobile", "acidogens_mobile", "methanogens_immobile", "methanogens_mobile")
_DIFFERENCE = 1e-4  # of a parameter's value

TWIN = Description(
    name="twin",
    summary="The twin's own model of a plant's batch, without the filter",
    source="docs/model.md",
    parameters={name: Parameter(**known._asdict()) for name, known in PARAMETERS.items()},
    quantities=(
        Quantity("Volatile fatty acids", "g/L", tuple(f"vfa_{place}" for place in _PLACES)),
        Quantity("pH", "", ("ph_immobile", "ph_tank")),
        Quantity("Gas since the start", "Nm3", ("methane", "gas")),
        Quantity("Gas flow", "Nm3/d", ("methane_flow", "gas_flow")),
        Quantity("Shares of the dry gas", "", ("methane_fraction", "co2_fraction")),
        Quantity("Alkalinity", "g/L", ("alkalinity_tank",)),
        Quantity("Dissolved substrate", "g COD/L", ("substrate_immobile", "substrate_mobile")),
        Quantity("Biomass", "g COD/L", _BIOMASS),
        Quantity("COD in the reactor", "kg", ("cod_solids", "cod_dissolved", "cod_biomass")),
        Quantity("Water", "m3", tuple(f"water_{place}" for place in _PLACES)),
        Quantity("Temperature", "degC", ("temperature",)),
        Quantity("Pumped since the start", "m3", ("pumped",)),
    ),
    key_parameters=(
        *("degradable", "hydrolysis_fast", "hydrolysis_slow", "inoculum"),
        *("acidogen_uptake", "methanogen_uptake", "methanogen_saturation", "exchange"),
    ),
    key_outputs=("methane", "vfa_immobile"),
)


class OwnExperiment(Experiment):
    method = "central differences"  # its compiled code takes no complex numbers

    def __init__(self, operation: Recording, changes: Mapping[str, float], days: Array) -> None:
        checked = TWIN.values(changes)
        parameters = operation.reactor.parameters | {name: checked[name] for name in changes}
        reactor = operation.reactor.model_copy(update={"parameters": parameters})
        self._times = operation.start + days * DAY
        self._course = Course(reactor, operation.batch, operation.intervals, self._times)
        super().__init__(TWIN, self._course.parameters, days)

    def run(self) -> Result:
        return Result(TWIN.name, self.values, self._columns({}), TWIN.quantities)

    def differentiate(self, parameter: str) -> Mapping[str, Array]:
        value, known = self.values[parameter], PARAMETERS[parameter]
        step = _DIFFERENCE * (value or known.upper)
        low, high = max(value - step, known.lower), min(value + step, known.upper)
        below, above = self._columns({parameter: low}), self._columns({parameter: high})
        return {name: (above[name] - below[name]) / (high - low) for name in above}

    def _columns(self, changes: Mapping[str, float]) -> dict[str, Array]:
        course = self._course
        outputs = course.run(changes)
        lengths = np.diff(course.times, prepend=course.times[0]) / DAY
        columns = {name: outputs[:, column] for name, column in COLUMN.items()}
        columns |= {
            "temperature": course.temperatures,
            "pumped": np.cumsum(course.pumped * lengths),
        }
        sampled = {name: np.interp(self._times, course.times, columns[name]) for name in TWIN.units}
        return {"day": self.days, **sampled}
