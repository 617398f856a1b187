"""Coutu et al. 2022, equations 13 and 14: the same reactions in layers, with leachate flowing down.

An inert tracer in the inflow shows the transport alone.
"""

from collections.abc import Mapping

import numpy as np

from twin.model.published import coutu2022 as mixed
from twin.model.published.interface import Array, Model, Parameter, Profiles, Quantity, Values
from twin.model.published.transport import centres, transport

PARAMETERS = mixed.PARAMETERS | {
    "q": Parameter(0.335, "m/d", "Darcy velocity", "section 2.2: 40 L/d over 39 cm diameter"),
    "D": Parameter(0.05, "m2/d", "Dispersion in mobile water", "example"),
    "height": Parameter(0.5, "m", "Height of the bed", "section 2.2", 0.001),
    "recycle": Parameter(1.0, "", "Share of the inflow that is outflow", "section 2.2", upper=1),
    "tracer": Parameter(1.0, "", "Tracer in the inflow", "example"),
    "layers": Parameter(20, "", "Layers of the grid", "numerical", 2, 400, whole=True),
}

# A column with a known solution: pore velocity 2 m/d, dispersivity 5 cm, porosity 0.5 of which
# 30 % is mobile, and exchange 0.4 per day. Flow and exchange are per volume of water here.
TRACER_TEST = {
    **dict.fromkeys(("S0", "S2", "X1", "X2", "theta_fall"), 0.0),
    **{"theta_m": 0.3, "alpha": 0.8, "q": 0.6, "D": 0.1, "height": 1.0, "layers": 100},
}


def unpack(state: Array, p: Values) -> tuple[Array, Array, Array]:
    """The states of the mixed model, and the tracer in mobile and in immobile water, by layer."""
    layered = state.reshape(-1, p.layers, *state.shape[1:])
    return layered[:-2], layered[-2], layered[-1]


def initial(p: Values) -> Array:
    return np.repeat([*mixed.initial(p), 0.0, 0.0], p.layers)


def rates(day: float, state: Array, p: Values) -> Array:
    amounts, tracer_mobile, tracer_immobile = unpack(state, p)
    _, solutes, _, _ = mixed.unpack(amounts)
    theta = mixed.mobile_share(day, p)
    flowing = np.vstack([solutes, tracer_mobile]) / theta
    inflow = np.append(p.recycle * flowing[:-1, -1], p.tracer)
    carried = transport(flowing, inflow, p.q, theta * p.D, p.height / p.layers)
    exchange = p.alpha * (tracer_mobile / theta - tracer_immobile / (1 - theta))
    solid, mobile, immobile, methane = mixed.unpack(mixed.rates(day, amounts, p))
    return np.vstack(
        [solid, mobile + carried[:-1], immobile, methane, carried[-1] - exchange, exchange]
    ).ravel()


def by_layer(days: Array, states: Array, p: Values) -> dict[str, Array]:
    amounts, tracer_mobile, tracer_immobile = unpack(states, p)
    theta = mixed.mobile_share(days, p)
    return {
        **mixed.outputs(days, amounts, p),
        "tracer_mobile": tracer_mobile / theta,
        "tracer_immobile": tracer_immobile / (1 - theta),
    }


def outputs(days: Array, states: Array, p: Values) -> Mapping[str, Array]:
    """Means over the bed, but the tracer as it is at the outlet."""
    return {
        name: layers[-1] if name.startswith("tracer") else layers.mean(0)
        for name, layers in by_layer(days, states, p).items()
    }


def profiles(days: Array, states: Array, p: Values) -> Profiles:
    shown = [
        Quantity("Volatile fatty acids", mixed.COD, ("VFA",)),
        Quantity("Tracer in immobile water", "", ("tracer_immobile",)),
    ]
    return Profiles({"depth": centres(p.height, p.layers)}, by_layer(days, states, p), shown)


MODEL = Model(
    name="coutu2022-depth",
    summary="coutu2022 over depth, with flow, dispersion and a tracer",
    source=f"{mixed.SOURCE}, equations 13 and 14",
    parameters=PARAMETERS,
    presets={"tracer": TRACER_TEST},
    quantities=(
        *mixed.QUANTITIES,
        Quantity("Tracer at the outlet", "", ("tracer_mobile", "tracer_immobile")),
    ),
    key_parameters=mixed.MODEL.key_parameters,
    key_outputs=mixed.MODEL.key_outputs,
    initial=initial,
    rates=rates,
    outputs=outputs,
    profiles=profiles,
    check=mixed.check,
)
