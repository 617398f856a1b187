"""Model parameters that a plant sets, in its own file or in one that a calibration wrote."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from pydantic import ConfigDict, Field, StrictFloat, field_validator

from twin.model.parameters import PARAMETERS
from twin.plant.documents import Section, read_toml, validate
from twin.plant.faults import Fault, refuse, under
from twin.plant.spelling import suggest

FORMAT = 1


class ParameterFile(Section):
    model_config = ConfigDict(extra="ignore")  # a calibration also records how well it fitted

    format: int = Field(examples=[f"format = {FORMAT}"])
    parameters: dict[str, StrictFloat] = Field(examples=["[parameters]"])

    @field_validator("format")
    @classmethod
    def _is_known(cls, number: int) -> int:
        if number != FORMAT:
            raise ValueError(f"this release reads format {FORMAT}. Upgrade, or calibrate again")
        return number


def read_parameters(path: Path) -> dict[str, float]:
    document = read_toml(path)
    parameters = validate(ParameterFile, document, str(path)).parameters
    refuse(under(("parameters",), parameter_faults(parameters)), document, str(path))
    return parameters


def parameter_faults(parameters: Mapping[str, float]) -> Iterator[Fault]:
    for name, value in parameters.items():
        known = PARAMETERS.get(name)
        if not known:
            remedy = suggest(name, PARAMETERS)
            yield Fault((name,), f"the model has no such parameter. {remedy}", shows_value=False)
        elif not known.lower <= value <= known.upper:
            bounds = f"{known.lower:g} and {known.upper:g} {known.unit}".strip()
            yield Fault(
                (name,), f"this must lie between {bounds}; the default is {known.default:g}"
            )
