"""Digan et al. 2019, equations 3 to 8: percolation and drainage through three kinds of pore.

The states are water contents, each a porosity times its saturation, in every layer.
"""

from collections.abc import Mapping, Sequence
from math import inf

import numpy as np

from twin.errors import InputError
from twin.model.published.interface import Array, Model, Parameter, Profiles, Quantity, Values
from twin.model.published.transport import centres

PARAMETERS = {
    "e_micro": Parameter(0.568, "", "Microporosity", "section 3.1.2", 0.001, 1),
    "e_macro": Parameter(0.242, "", "Macroporosity, e_res included", "section 3.1.2", 0.001, 1),
    "e_res": Parameter(0.07, "", "Reservoir porosity; 0 for none", "Table 1", upper=1),
    "a_micro": Parameter(0.35, "1/d", "Filling of micropores", "Table 1", upper=inf),
    "a_charge": Parameter(1.29, "1/d", "Filling of the reservoir", "Table 1"),
    "a_discharge": Parameter(0.26, "1/d", "Emptying of the reservoir", "Table 1"),
    "K": Parameter(43.4, "cm/h", "Hydraulic conductivity", "Table 1", 0.001),
    "p": Parameter(1.21, "", "Brooks and Corey exponent", "Table 1", 0.5, 10),
    "height": Parameter(0.26, "m", "Height of the settled bed", "from section 3.1.1", 0.001),
    "diameter": Parameter(0.4, "m", "Diameter of the column", "section 2.3", 0.001),
    "flow": Parameter(6.0, "L/h", "Inflow while percolating", "section 3.3.3"),
    "hours_on": Parameter(6.0, "h", "Percolation in each cycle", "section 2.4"),
    "cycle": Parameter(24.0, "h", "Length of a cycle", "section 2.4", 0.1),
    "S_micro": Parameter(0.5, "", "Initial saturation of micropores", "example", upper=1),
    "layers": Parameter(20, "", "Layers of the grid", "numerical", 1, 400, whole=True),
}

# Tables 1 and 2. The paper's text gives e_micro, e_macro and height for household waste only:
# for manure and straw they are assumed, from the volume of dry solids in section 2.3.
_NAMES = ("e_res", "a_micro", "a_discharge", "K", "p", "e_micro", "e_macro", "height")
_BEDS = {
    "rHSW-CL1": (0.070, 0.35, 0.26, 43.4, 1.21, 0.568, 0.242, 0.26),
    "rHSW-CL2": (0.060, 0.35, 0.26, 19.0, 1.24, 0.657, 0.136, 0.24),
    "aHSW-CL1": (0.062, 0.6, 0.35, 53.1, 0.89, 0.480, 0.409, 0.23),
    "aHSW-CL2": (0.039, 0.6, 0.17, 184.0, 2.02, 0.578, 0.300, 0.21),
    "CM-CL0": (0.032, 0.78, 0.26, 6751.7, 2.66, 0.55, 0.37, 0.40),
    "CM-CL2": (0.040, 0.35, 0.13, 31.3, 1.60, 0.62, 0.28, 0.31),
    "WS-CL0": (0.010, inf, 0.17, 187.9, 1.0, 0.28, 0.708, 0.40),
    "WS-CL2": (0.020, inf, 0.17, 41.6, 1.0, 0.30, 0.676, 0.20),
}

AT_ONCE = 1e3  # 1/d: stands in for an infinite a_micro, and fills straw within a minute
TRACE = 1e-4  # of macropore saturation: below it a layer has no water to give, and counts as dry


def area(p: Values) -> float:
    return np.pi * p.diameter**2 / 4


def inflow_velocity(p: Values) -> float:
    return p.flow * 24 / 1000 / area(p)


def unpack(state: Array) -> tuple[Array, Array, Array, Array]:
    """Mobile, reservoir and micropore water by layer, and the metres of water drained."""
    mobile, reservoir, micro = state[:-1].reshape(3, -1, *state.shape[1:])
    return mobile, reservoir, micro, state[-1]


def initial(p: Values) -> Array:
    return np.append(np.repeat([0.0, 0.0, p.e_micro * p.S_micro], p.layers), 0.0)


def velocity(saturation: Array, p: Values) -> Array:
    """Equation 8 in m/d, straightened near zero, where its slope is infinite for p < 1."""
    return 0.24 * p.K * saturation * (saturation**2 + TRACE**2) ** ((p.p - 1) / 2)


def rates(day: float, state: Array, p: Values) -> Array:
    mobile, reservoir, micro, _ = unpack(state)
    saturation = mobile / (p.e_macro - p.e_res)
    wetted = np.tanh(saturation / TRACE)
    percolating = p.flow.real > 0 and (24 * day) % p.cycle.real < p.hours_on.real
    if not p.e_res.real:
        to_reservoir = np.zeros_like(reservoir)
    elif percolating:
        to_reservoir = p.a_charge * (1 - reservoir / p.e_res) * wetted
    else:
        to_reservoir = -p.a_discharge * reservoir / p.e_res
    a_micro = p.a_micro if p.a_micro.real < AT_ONCE else AT_ONCE
    to_micro = a_micro * (1 - micro / p.e_micro) * wetted
    falling = np.concatenate([[inflow_velocity(p) * percolating], velocity(saturation, p)])
    to_mobile = (falling[:-1] - falling[1:]) * p.layers / p.height - to_reservoir - to_micro
    return np.concatenate([to_mobile, to_reservoir, to_micro, falling[-1:]])


def saturations(states: Array, p: Values) -> dict[str, Array]:
    mobile, reservoir, micro, _ = unpack(states)
    return {
        "S_macro": mobile / (p.e_macro - p.e_res),
        "S_res": reservoir / (p.e_res or 1.0),
        "S_micro": micro / p.e_micro,
    }


def outputs(days: Array, states: Array, p: Values) -> Mapping[str, Array]:
    *waters, drained = unpack(states)
    mobile, reservoir, micro = (1000 * area(p) * p.height * water.mean(0) for water in waters)
    cycles, hour = np.divmod(24 * days, p.cycle.real)
    by_layer = saturations(states, p)
    return {
        "water_mobile": mobile,
        "water_reservoir": reservoir,
        "water_micro": micro,
        "injected": p.flow * (cycles * p.hours_on + np.minimum(hour, p.hours_on.real)),
        "drained": 1000 * area(p) * drained,
        "outflow": 1000 / 24 * area(p) * velocity(by_layer["S_macro"][-1], p),
    } | {name: layers.mean(0) for name, layers in by_layer.items()}


def profiles(days: Array, states: Array, p: Values) -> Profiles:
    shown = Quantity("Saturation of macropores", "", ("S_macro",))
    return Profiles({"depth": centres(p.height, p.layers)}, saturations(states, p), [shown])


def switches(p: Values, last_day: float) -> Sequence[float]:
    starts = np.arange(0, 24 * last_day, p.cycle)
    days = np.union1d(starts, starts + p.hours_on) / 24
    return list(days[(days > 0) & (days < last_day)])


def check(p: Values, last_day: float) -> None:
    if p.e_res >= p.e_macro or p.e_macro + p.e_micro > 1:
        raise InputError("The pores do not fit: keep e_res < e_macro and e_macro + e_micro <= 1.")
    if p.hours_on > p.cycle:
        raise InputError(f"hours_on is longer than the cycle. Give at most {p.cycle:g} h.")
    if inflow_velocity(p) > 0.24 * p.K:
        raise InputError(
            f"A flow of {p.flow:g} L/h would pond on this bed, which the model does not describe. "
            f"Give at most {10 * p.K * area(p):.3g} L/h."
        )


MODEL = Model(
    name="digan2019",
    summary="Percolation and drainage over depth, with mobile, reservoir and micropore water",
    source="Digan et al. 2019, Waste Management 98, 69, equations 3 to 8",
    parameters=PARAMETERS,
    presets={bed: dict(zip(_NAMES, values, strict=True)) for bed, values in _BEDS.items()},
    quantities=(
        Quantity("Dynamic water", "L", ("water_mobile", "water_reservoir")),
        Quantity("Static water", "L", ("water_micro",)),
        Quantity("Water in and out", "L", ("injected", "drained")),
        Quantity("Outflow", "L/h", ("outflow",)),
        Quantity("Mean saturation", "", ("S_macro", "S_res", "S_micro")),
    ),
    key_parameters=("e_micro", "a_micro", "a_charge", "a_discharge", "K", "p"),
    key_outputs=("drained", "water_mobile"),
    timing=("hours_on", "cycle"),
    initial=initial,
    rates=rates,
    outputs=outputs,
    profiles=profiles,
    check=check,
    switches=switches,
    relative_error=1e-5,
    absolute_error=1e-7,
)
