"""Bellahkim 2021, equation III: the temperature of a cylindrical bed over radius and depth.

The wall and the top are held at given temperatures, and the floor is insulated. The thesis gives
no values: the defaults are a 60 L bed that is loaded cold and stands in a water bath.
"""

from collections.abc import Mapping

import numpy as np

from twin.model.published.interface import Array, Model, Parameter, Profiles, Quantity, Values
from twin.model.published.transport import centres, resolved

SECONDS_PER_DAY = 86400.0

PARAMETERS = {
    "lambda_s": Parameter(0.3, "W/m/K", "Conductivity of the solids", "example"),
    "lambda_f": Parameter(0.6, "W/m/K", "Conductivity of the fluid", "water"),
    "n": Parameter(0.8, "", "Porosity", "example", upper=1),
    "rho_c": Parameter(3.0e6, "J/m3/K", "Heat capacity of the bed", "example", 1e3),
    "rho_c_f": Parameter(4.18e6, "J/m3/K", "Heat capacity of the fluid", "water"),
    "U_r": Parameter(0.0, "m/d", "Velocity of the fluid, outward", "example"),
    "U_z": Parameter(0.05, "m/d", "Velocity of the fluid, downward", "example"),
    "Q": Parameter(20.0, "W/m3", "Heat of reaction", "example", -1e6),
    "radius": Parameter(0.195, "m", "Radius of the bed", "example", 0.001),
    "height": Parameter(0.5, "m", "Height of the bed", "example", 0.001),
    "T_0": Parameter(15.0, "degC", "Initial temperature", "example", -50, 150),
    "T_wall": Parameter(37.0, "degC", "Temperature of the wall", "example", -50, 150),
    "T_top": Parameter(35.0, "degC", "Temperature of the top", "example", -50, 150),
    "rings": Parameter(20, "", "Rings of the grid", "numerical", 2, 80, whole=True),
    "layers": Parameter(25, "", "Layers of the grid", "numerical", 2, 80, whole=True),
}


def initial(p: Values) -> Array:
    return np.full(p.rings * p.layers, p.T_0)


def differences(before: Array, inner: Array, after: Array, spacing: float) -> tuple[Array, Array]:
    """The first and second derivative along the first axis, given the values just outside."""
    padded = np.vstack([before, inner, after])
    return (padded[2:] - padded[:-2]) / (2 * spacing), np.diff(padded, 2, axis=0) / spacing**2


def rates(day: float, state: Array, p: Values) -> Array:
    by_ring = state.reshape(p.rings, p.layers)
    by_layer = by_ring.T
    dr, dz = p.radius / p.rings, p.height / p.layers
    # Mirror images outside the grid set the boundaries: odd for a temperature, even for no flux.
    d_r, d_rr = differences(by_ring[0], by_ring, 2 * p.T_wall - by_ring[-1], dr)
    d_z, d_zz = differences(2 * p.T_top - by_layer[0], by_layer, by_layer[-1], dz)

    conductivity = ((1 - p.n) * p.lambda_s + p.n * p.lambda_f) * SECONDS_PER_DAY
    outward, downward = p.rho_c_f * p.U_r, p.rho_c_f * p.U_z
    radius = centres(p.radius, p.rings)[:, np.newaxis]
    radial = resolved(conductivity, outward, dr) * d_rr + (conductivity / radius - outward) * d_r
    axial = resolved(conductivity, downward, dz) * d_zz - downward * d_z
    return (radial + axial.T + p.Q * SECONDS_PER_DAY).ravel() / p.rho_c


def outputs(days: Array, states: Array, p: Values) -> Mapping[str, Array]:
    temperature = states.reshape(p.rings, p.layers, -1)
    middle = temperature[:, [(p.layers - 1) // 2, p.layers // 2]].mean(1)
    return {
        "T_mean": np.average(temperature.mean(1), axis=0, weights=centres(1.0, p.rings)),
        "T_centre": middle[0],
        "T_floor": temperature[0, -1],
    }


def profiles(days: Array, states: Array, p: Values) -> Profiles:
    depth, radius = np.meshgrid(centres(p.height, p.layers), centres(p.radius, p.rings))
    shown = Quantity("Temperature", "degC", ("T",))
    return Profiles({"radius": radius.ravel(), "depth": depth.ravel()}, {"T": states}, [shown])


MODEL = Model(
    name="bellahkim2021-heat",
    summary="Temperature of a cylindrical bed over radius and depth",
    source="Bellahkim 2021, doctoral thesis, chapter 3, equation III",
    parameters=PARAMETERS,
    quantities=(Quantity("Temperature", "degC", ("T_mean", "T_centre", "T_floor")),),
    key_parameters=("lambda_f", "rho_c", "U_z", "Q"),
    key_outputs=("T_mean", "T_centre"),
    initial=initial,
    rates=rates,
    outputs=outputs,
    profiles=profiles,
)
