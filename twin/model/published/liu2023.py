"""Liu et al. 2023, equations 9 to 12: solids, solutes, microbes and gas over the depth of a bed.

The review gives neither values nor the form of the inhibitions f(S) and g(S): these are examples.
"""

from collections.abc import Mapping

import numpy as np

from twin.model.kinetics import contois, first_order, monod
from twin.model.published.interface import (
    POSITIVE,
    Array,
    Model,
    Parameter,
    Profiles,
    Quantity,
    Values,
)
from twin.model.published.transport import centres, transport

STATES = ("X", "S", "B", "G")
DENSITY = "kg/m3"

PARAMETERS = {
    "k_H": Parameter(0.1, "1/d", "Hydrolysis rate; with Contois, per microbe", "example"),
    "K_C": Parameter(0.0, "", "Contois constant of hydrolysis; 0 for first order", "example"),
    "rho_max": Parameter(2.0, "1/d", "Maximum uptake rate", "example"),
    "K_S": Parameter(1.2, DENSITY, "Saturation constant", "example", POSITIVE),
    "Y": Parameter(0.1, "", "Yield of microbes", "example", upper=1),
    "k_D": Parameter(0.01, "1/d", "Decay of microbes", "example"),
    "gamma": Parameter(0.55, "", "Share of methane in the gas", "example", upper=1),
    "K_f": Parameter(16.0, DENSITY, "S that halves hydrolysis", "example", POSITIVE),
    "K_g": Parameter(10.0, DENSITY, "S that halves uptake", "example", POSITIVE),
    "m": Parameter(3, "", "Steepness of both inhibitions", "example", 1, 10, whole=True),
    "D_S": Parameter(0.001, "m2/d", "Diffusion coefficient", "example"),
    "q": Parameter(0.1, "m/d", "Darcy velocity", "example"),
    "alpha": Parameter(0.1, "", "Share of microbes that the flow carries", "example", upper=1),
    "recycle": Parameter(1.0, "", "Share of the inflow that is outflow", "example", upper=1),
    "height": Parameter(1.0, "m", "Height of the bed", "example", 0.001),
    "X": Parameter(50.0, DENSITY, "Initial solid substrate", "example"),
    "S": Parameter(0.5, DENSITY, "Initial soluble substrate", "example"),
    "B": Parameter(0.5, DENSITY, "Initial microbes", "example"),
    "B_seed": Parameter(5.0, DENSITY, "Further microbes in the seed layer", "example"),
    "seed": Parameter(0.2, "", "Share of the bed, at its bottom, that is seed", "example", upper=1),
    "layers": Parameter(50, "", "Layers of the grid", "numerical", 2, 400, whole=True),
}


def by_layer(state: Array) -> dict[str, Array]:
    return dict(zip(STATES, np.split(state, len(STATES)), strict=True))


def initial(p: Values) -> Array:
    reach = p.seed * p.layers - np.arange(p.layers)[::-1]
    seeded = np.where(reach.real >= 1, 1.0, np.where(reach.real < 0, 0.0, reach))
    whole_bed = np.ones(p.layers)
    microbes = p.B + p.B_seed * seeded
    return np.concatenate([p.X * whole_bed, p.S * whole_bed, microbes, 0 * whole_bed])


def inhibition(solute: Array, halving: float, p: Values) -> Array:
    return 1 / (1 + (solute / halving) ** p.m)


def hydrolysis_rate(solid: Array, microbes: Array, p: Values) -> Array:
    if not p.K_C.real:
        return first_order(p.k_H, solid)
    # A trace keeps the rate defined in a layer with neither solids nor microbes.
    return contois(p.k_H, solid, microbes + 1e-12, p.K_C) * microbes


def rates(day: float, state: Array, p: Values) -> Array:
    solid, solute, microbes, _ = by_layer(state).values()
    hydrolysis = hydrolysis_rate(solid, microbes, p) * inhibition(solute, p.K_f, p)
    uptake = monod(p.rho_max, solute, p.K_S) * microbes * inhibition(solute, p.K_g, p)

    def carried(content: Array, flow: float) -> Array:
        return transport(content, p.recycle * content[-1], flow, p.D_S, p.height / p.layers)

    return np.concatenate(
        [
            -hydrolysis,
            carried(solute, p.q) + hydrolysis - uptake,
            carried(microbes, p.alpha * p.q) + p.Y * uptake - p.k_D * microbes,
            p.gamma * (1 - p.Y) * uptake,
        ]
    )


def outputs(days: Array, states: Array, p: Values) -> Mapping[str, Array]:
    return {name: layers.mean(0) for name, layers in by_layer(states).items()}


def profiles(days: Array, states: Array, p: Values) -> Profiles:
    shown = Quantity("Soluble substrate", DENSITY, ("S",))
    return Profiles({"depth": centres(p.height, p.layers)}, by_layer(states), [shown])


MODEL = Model(
    name="liu2023",
    summary="The distributed model over depth, with first-order or Contois hydrolysis",
    source="Liu et al. 2023, Energies 16, 1108, equations 9 to 12 and A6",
    parameters=PARAMETERS,
    presets={"contois": {"k_H": 5.0, "K_C": 15.0}},
    quantities=(
        Quantity("Solid substrate and methane", DENSITY, ("X", "G")),
        Quantity("Soluble substrate and microbes", DENSITY, ("S", "B")),
    ),
    key_parameters=("k_H", "rho_max", "K_S", "Y", "K_f", "K_g", "q"),
    key_outputs=("G", "S"),
    initial=initial,
    rates=rates,
    outputs=outputs,
    profiles=profiles,
)
