"""The Python interface. What is named in `__all__` is kept stable; the rest of `twin` is not.

Importing this is quick: numerical libraries are loaded by the first call.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Unpack

from twin.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from twin.analysis.curves import CurveFit
    from twin.analysis.sensitivity import Sensitivity
    from twin.model.published.interface import Description, Result
    from twin.service.experiments import Setting

__all__ = ["InputError", "fit_curves", "models", "sensitivity", "simulate"]


def models() -> dict[str, Description]:
    """Every model by name, with its source, parameters, presets and the units of its columns."""
    from twin.service.experiments import MODELS

    return dict(MODELS)


def simulate(
    model: str = "twin",
    days: float | None = None,
    parameters: Mapping[str, float] | None = None,
    *,
    preset: str | None = None,
    per_day: int = 24,
    **setting: Unpack[Setting],
) -> Result:
    """Run a model. `result["day"]` and `result[column]` are arrays; `result.columns` has them all.

    The twin's own model needs the files `plant` and `batch`. It takes pump and temperature from
    `logs`, or from `pump_on`, `pump_every` and `temperature`, written with their units.
    """
    from twin.service.experiments import prepare

    return prepare(model, days, parameters or {}, preset, per_day, **setting).run()


def sensitivity(
    model: str = "twin",
    days: float | None = None,
    parameters: Mapping[str, float] | None = None,
    *,
    vary: Sequence[str] = (),
    outputs: Sequence[str] = (),
    preset: str | None = None,
    per_day: int = 24,
    progress: Callable[[float], None] = lambda share: None,
    **setting: Unpack[Setting],
) -> Sensitivity:
    """The derivatives of `outputs` by the parameters in `vary`, for a run as in `simulate`."""
    from twin.service.experiments import prepare

    experiment = prepare(model, days, parameters or {}, preset, per_day, **setting)
    return experiment.sensitivity(vary, outputs, progress)


def fit_curves(days: ArrayLike, gas: ArrayLike) -> list[CurveFit]:
    """Fit the four usual curves to the gas made by each of `days`. The best by AIC comes first."""
    import numpy as np

    from twin.analysis import curves

    return curves.fit_curves(np.asarray(days, dtype=float), np.asarray(gas, dtype=float))
