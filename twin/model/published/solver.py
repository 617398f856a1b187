"""The one solver of all published models, and their sensitivities by complex step."""

import warnings
from collections.abc import Callable, Mapping
from itertools import pairwise

import numpy as np
from scipy.integrate import ODEintWarning, odeint
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from twin.errors import InputError
from twin.model.published.interface import Array, Model, Result, Values

Rates = Callable[[float, Array], Array]

COMPLEX_STEP = 1e-30
_SMALL_SYSTEM = 40  # states; up to here a full Jacobian costs less than finding its band
_MOST_STEPS = 20_000  # between two output times
_INSTANT = 1e-9  # d


def solve(model: Model, values: Mapping[str, float], days: Array) -> Result:
    """The model's columns on `days`, which rise from 0."""
    p = Values(**values)
    model.check(p, days[-1])
    states = _integrate(model, p, lambda day, x: model.rates(day, x, p), model.initial(p), days)
    columns = {"day": days, **model.outputs(days, states, p)}
    profiles = model.profiles(days, states, p) if model.profiles else None
    return Result(model.name, values, columns, model.quantities, profiles)


def differentiate(
    model: Model, values: Mapping[str, float], days: Array, parameter: str
) -> dict[str, Array]:
    """The derivative of every column by `parameter` (Coutu et al. 2022, equations 40 to 43).

    With s = dx/dp, the rates at x + ihs and p + ih have the real part dx/dt and the imaginary
    part h (df/dx s + df/dp) = h ds/dt. No difference is taken, so no digit is lost.
    """
    real = Values(**values)
    model.check(real, days[-1])
    # In proportion to the parameter, so that s has the size of x and shares its tolerances.
    scale = abs(values[parameter]) or 1.0
    p = Values(**{**values, parameter: values[parameter] + 1j * COMPLEX_STEP * scale})

    def join(both: Array) -> Array:
        x, s = np.split(both, 2)
        return x + 1j * COMPLEX_STEP * s

    def split(z: Array) -> Array:
        return np.concatenate([z.real, z.imag / COMPLEX_STEP])

    def rates(day: float, both: Array) -> Array:
        return split(model.rates(day, join(both), p))

    states = join(_integrate(model, real, rates, split(model.initial(p)), days))
    outputs = model.outputs(days, states, p)
    return {name: np.imag(column) / (COMPLEX_STEP * scale) for name, column in outputs.items()}


def _integrate(model: Model, p: Values, rates: Rates, state: Array, days: Array) -> Array:
    """LSODA from switch to switch, with the states ordered so that the Jacobian is a band."""
    order, band = _banded_order(rates, state.size)
    back = np.argsort(order)
    states = np.empty((state.size, days.size))
    states[:, 0] = state
    for start, end in pairwise([0.0, *model.switches(p, days[-1]), days[-1]]):

        def ordered_rates(day: float, x: Array, start: float = start, end: float = end) -> Array:
            # Just inside the span, where there is no doubt about the side of a switch.
            return rates(min(max(day, start + _INSTANT), end - _INSTANT), x[back])[order]

        inside = (days > start) & (days <= end)
        times = np.array([start, *np.maximum(days[inside], min(start + _INSTANT, end)), end])
        course = _lsoda(model, ordered_rates, state[order], times, band)[:, back]
        states[:, inside], state = course[1:-1].T, course[-1]
    return states


def _lsoda(model: Model, rates: Rates, state: Array, times: Array, band: int | None) -> Array:
    if times[-1] - times[0] < _INSTANT:
        return np.tile(state, (times.size, 1))
    with warnings.catch_warnings(record=True) as complaints, np.errstate(all="ignore"):
        warnings.simplefilter("always", ODEintWarning)
        course = odeint(
            rates,
            state,
            times,
            tfirst=True,
            rtol=model.relative_error,
            atol=model.absolute_error,
            ml=band,
            mu=band,
            mxstep=_MOST_STEPS,
        )
    if any(c.category is ODEintWarning for c in complaints) or not np.isfinite(course).all():
        raise InputError(
            f"{model.name} cannot be solved with these values between day {times[0]:g} and "
            f"day {times[-1]:g}. Move the values that you set closer to their defaults."
        )
    return course


def _banded_order(rates: Rates, size: int) -> tuple[Array, int | None]:
    """An order in which each state depends on near neighbours only, and how near they are."""
    if size <= _SMALL_SYSTEM:
        return np.arange(size), None
    # A NaN in one state turns up in exactly those rates that depend on it.
    with np.errstate(all="ignore"):
        probes = (np.where(np.arange(size) == index, np.nan, 1.0) for index in range(size))
        depends = csr_array([np.isnan(rates(0.0, probe)) for probe in probes])
    order = reverse_cuthill_mckee(depends)
    rows, columns = depends[order][:, order].nonzero()
    return order, int(np.abs(rows - columns).max(initial=0))
