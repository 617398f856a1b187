"""Bellahkim 2021, chapter 2: ADM1 cut down to six solutes and constant biomass, in a batch.

What the thesis takes from ADM1 without stating it has the values of the BSM2 digester.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from twin.errors import InputError
from twin.model.kinetics import monod
from twin.model.published import adm1_chemistry as chemistry
from twin.model.published.adm1_chemistry import Liquid
from twin.model.published.interface import POSITIVE, Array, Model, Parameter, Quantity, Values

COD = "kg COD/m3"
GASES = ("h2", "ch4", "co2")

_share = partial(Parameter, unit="", source="Table 14", upper=1)
_rate = partial(Parameter, unit="1/d", source="Table 14")
_constant = partial(Parameter, unit=COD, source="Table 14", lower=POSITIVE)
_ph = partial(Parameter, unit="", source="BSM2", upper=14)

PARAMETERS = {
    "k_m_su": _rate(20.0, meaning="Maximum uptake of sugar"),
    "k_m_c4": _rate(22.0, meaning="Maximum uptake of butyrate"),
    "k_m_pro": _rate(13.0, meaning="Maximum uptake of propionate"),
    "k_m_ac": _rate(9.5, meaning="Maximum uptake of acetate"),
    "k_m_h2": _rate(8.0, meaning="Maximum uptake of hydrogen"),
    "K_S_su": _constant(0.5, meaning="Half saturation, sugar (0.5 to 0.7)"),
    "K_S_c4": _constant(0.2, meaning="Half saturation, butyrate"),
    "K_S_pro": _constant(0.13, meaning="Half saturation, propionate"),
    "K_S_ac": _constant(0.15, meaning="Half saturation, acetate (0.09 to 0.15)"),
    "K_S_h2": _constant(7e-6, meaning="Half saturation, hydrogen"),
    "Y_su": _share(0.1, meaning="Yield on sugar"),
    "Y_c4": _share(0.06, meaning="Yield on butyrate"),
    "Y_pro": _share(0.04, meaning="Yield on propionate"),
    "Y_ac": _share(0.05, meaning="Yield on acetate"),
    "Y_h2": _share(0.0282, meaning="Yield on hydrogen"),
    "f_bu_su": _share(0.13, meaning="Butyrate from sugar"),
    "f_pro_su": _share(0.27, meaning="Propionate from sugar"),
    "f_ac_su": _share(0.41, meaning="Acetate from sugar; the remaining 0.19 is hydrogen"),
    "K_I_h2_c4": Parameter(1e-5, COD, "Hydrogen that halves butyrate uptake", "BSM2", POSITIVE),
    "K_I_h2_pro": Parameter(3.5e-6, COD, "The same for propionate uptake", "BSM2", POSITIVE),
    "K_I_nh3": Parameter(0.0018, "M", "Ammonia that halves acetate uptake", "BSM2", POSITIVE),
    "K_S_IN": Parameter(1e-4, "M", "Half saturation, inorganic nitrogen", "BSM2", POSITIVE),
    "pH_UL_aa": _ph(5.5, meaning="pH under which acid formers slow"),
    "pH_LL_aa": _ph(4.0, meaning="pH at which they nearly stop"),
    "pH_UL_ac": _ph(7.0, meaning="pH under which acetate uptake slows"),
    "pH_LL_ac": _ph(6.0, meaning="pH at which it nearly stops"),
    "pH_UL_h2": _ph(6.0, meaning="pH under which hydrogen uptake slows"),
    "pH_LL_h2": _ph(5.0, meaning="pH at which it nearly stops"),
    "k_La": Parameter(200.0, "1/d", "Gas transfer coefficient", "BSM2"),
    "k_p": Parameter(5e4, "m3/d/bar", "Conductance of the gas outlet", "BSM2"),
    "V_liq": Parameter(3400.0, "m3", "Liquid volume", "BSM2", POSITIVE),
    "V_gas": Parameter(300.0, "m3", "Gas volume", "BSM2", POSITIVE),
    "T": Parameter(35.0, "degC", "Temperature", "BSM2", upper=80),
    "X_su": Parameter(0.31, COD, "Sugar degraders, constant", "BSM2"),
    "X_c4": Parameter(0.33, COD, "Butyrate degraders, constant", "BSM2"),
    "X_pro": Parameter(0.10, COD, "Propionate degraders, constant", "BSM2"),
    "X_ac": Parameter(0.68, COD, "Acetate degraders, constant", "BSM2"),
    "X_h2": Parameter(0.28, COD, "Hydrogen degraders, constant", "BSM2"),
    "S_su": Parameter(5.0, COD, "Initial sugar", "example"),
    "S_bu": Parameter(0.0, COD, "Initial butyrate", "example"),
    "S_pro": Parameter(0.0, COD, "Initial propionate", "example"),
    "S_ac": Parameter(0.0, COD, "Initial acetate", "example"),
    "S_IC": Parameter(0.095, "M", "Initial inorganic carbon", "BSM2"),
    "S_IN": Parameter(0.095, "M", "Initial inorganic nitrogen", "BSM2"),
    "S_ions": Parameter(-0.005, "M", "Strong cations less strong anions", "BSM2", -5, 5),
}


def unpack(state: Array) -> tuple[Liquid, Array, Array, Array]:
    """The liquid, the GASES in the gas space, those vented, and the COD that went into growth."""
    return Liquid(*state[:8]), state[8:11], state[11:14], state[14]


def initial(p: Values) -> Array:
    liquid = Liquid(p.S_su, p.S_bu, p.S_pro, p.S_ac, 0.0, 0.0, p.S_IC, p.S_IN)
    return np.append(liquid, np.zeros(2 * len(GASES) + 1))


def non_competitive(inhibitor: Array, halving: float) -> Array:
    return halving / (halving + inhibitor)


def ph_inhibition(ph: Array, upper: float, lower: float) -> Array:
    return np.where(ph.real < upper.real, np.exp(-3 * ((ph - upper) / (upper - lower)) ** 2), 1.0)


def uptakes(s: Liquid, ph: Array, ammonia: Array, p: Values) -> Array:
    """The five rates of Table 13 with the inhibitions of Table 15."""
    acid_formers = ph_inhibition(ph, p.pH_UL_aa, p.pH_LL_aa)
    on_butyrate = acid_formers * non_competitive(s.h2, p.K_I_h2_c4)
    on_propionate = acid_formers * non_competitive(s.h2, p.K_I_h2_pro)
    on_acetate = ph_inhibition(ph, p.pH_UL_ac, p.pH_LL_ac) * non_competitive(ammonia, p.K_I_nh3)
    on_hydrogen = ph_inhibition(ph, p.pH_UL_h2, p.pH_LL_h2)
    return monod(1.0, s.IN, p.K_S_IN) * np.array(
        [
            monod(p.k_m_su * p.X_su, s.su, p.K_S_su) * acid_formers,
            monod(p.k_m_c4 * p.X_c4, s.bu, p.K_S_c4) * on_butyrate,
            monod(p.k_m_pro * p.X_pro, s.pro, p.K_S_pro) * on_propionate,
            monod(p.k_m_ac * p.X_ac, s.ac, p.K_S_ac) * on_acetate,
            monod(p.k_m_h2 * p.X_h2, s.h2, p.K_S_h2) * on_hydrogen,
        ]
    )


def reactions(uptake: Array, p: Values) -> tuple[Array, Array]:
    """The change of the liquid, and the growth. Inorganic carbon and nitrogen close the balance."""
    yields = np.array([p.Y_su, p.Y_c4, p.Y_pro, p.Y_ac, p.Y_h2])
    f_h2_su = 1 - p.f_bu_su - p.f_pro_su - p.f_ac_su
    # Rows: the five uptakes. Columns: sugar, butyrate, propionate, acetate, hydrogen, methane.
    products = np.array(
        [
            [0, p.f_bu_su, p.f_pro_su, p.f_ac_su, f_h2_su, 0],
            [0, 0, 0, 0.8, 0.2, 0],
            [0, 0, 0, 0.57, 0.43, 0],
            [0, 0, 0, 0, 0, 1],
            [0, 0, 0, 0, 0, 1],
        ]
    )
    solutes = ((1 - yields) * uptake) @ products - np.append(uptake, 0.0)
    growth = yields @ uptake
    carbon = -(chemistry.CARBON @ solutes + chemistry.BIOMASS_CARBON * growth)
    return np.append(solutes, [carbon, -chemistry.BIOMASS_NITROGEN * growth]), growth


def rates(day: float, state: Array, p: Values) -> Array:
    liquid, gas, _, _ = unpack(state)
    ph, ammonia, free_co2 = chemistry.speciate(liquid, p.S_ions, p.T)
    change, growth = reactions(uptakes(liquid, ph, ammonia, p), p)
    dissolved = np.array([liquid.h2, liquid.ch4, free_co2])
    transfer = p.k_La * (dissolved - chemistry.solubility(gas, p.T))
    venting = gas * chemistry.outflow(gas, p.k_p, p.T) / p.V_liq
    h2, ch4, co2 = transfer
    stripped = np.array(Liquid(su=0, bu=0, pro=0, ac=0, h2=h2, ch4=ch4, IC=co2, IN=0))
    filling = (transfer - venting) * p.V_liq / p.V_gas
    return np.concatenate([change - stripped, filling, venting, [growth]])


def outputs(days: Array, states: Array, p: Values) -> Mapping[str, Array]:
    liquid, gas, vented, grown = unpack(states)
    h2, ch4, co2 = vented + gas * p.V_gas / p.V_liq
    pressures = chemistry.pressures(gas, p.T)
    solutes = liquid.su + liquid.bu + liquid.pro + liquid.ac + liquid.h2 + liquid.ch4
    return {
        **{f"S_{name}": values for name, values in liquid._asdict().items()},
        "pH": np.array([chemistry.speciate(Liquid(*at), p.S_ions, p.T).ph for at in states[:8].T]),
        **{f"p_{name}": values for name, values in zip(GASES, pressures, strict=True)},
        "q_gas": chemistry.outflow(gas, p.k_p, p.T),
        "CH4": ch4,
        "H2": h2,
        "CO2": co2,
        "growth": grown,
        "COD": solutes + ch4 + h2 + grown,
    }


def check(p: Values, last_day: float) -> None:
    if p.f_bu_su + p.f_pro_su + p.f_ac_su > 1:
        raise InputError("f_bu_su, f_pro_su and f_ac_su add up to more than 1. Lower one of them.")
    if p.pH_UL_aa <= p.pH_LL_aa or p.pH_UL_ac <= p.pH_LL_ac or p.pH_UL_h2 <= p.pH_LL_h2:
        raise InputError("Keep each upper pH limit (pH_UL_...) above its lower one (pH_LL_...).")


MODEL = Model(
    name="bellahkim2021",
    summary="ADM1 reduced to six solutes, with gas phase and pH",
    source="Bellahkim 2021, doctoral thesis, chapter 2, Tables 13 to 15",
    parameters=PARAMETERS,
    quantities=(
        Quantity("Solutes", COD, ("S_su", "S_bu", "S_pro", "S_ac", "S_ch4")),
        Quantity("Gas released, growth and COD sum", COD, ("CH4", "H2", "growth", "COD")),
        Quantity("Dissolved hydrogen", COD, ("S_h2",)),
        Quantity("Inorganic carbon and nitrogen", "M", ("S_IC", "S_IN", "CO2")),
        Quantity("pH", "", ("pH",)),
        Quantity("Partial pressures", "bar", ("p_h2", "p_ch4", "p_co2")),
        Quantity("Gas flow", "m3/d", ("q_gas",)),
    ),
    key_parameters=("k_m_su", "k_m_pro", "k_m_ac", "k_m_h2", "K_S_su", "K_S_ac", "k_La"),
    key_outputs=("CH4", "S_ac", "pH"),
    initial=initial,
    rates=rates,
    outputs=outputs,
    check=check,
    relative_error=1e-7,
    absolute_error=1e-11,
)
