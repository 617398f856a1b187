"""Runs published models, and the independent ADM1 that one of them is checked against."""

import re
import sys
from importlib import import_module
from importlib.util import find_spec, module_from_spec

import numpy as np

from twin.model.published.catalogue import PUBLISHED
from twin.model.published.solver import solve


def run(name, days, preset=None, **changes):
    """The model on day 0 and on `days`."""
    model = PUBLISHED[name]
    return solve(model, model.values(changes, preset), np.union1d([0.0], days))


def adm1_rates(state, parameters, kelvin):
    """bsm2-python's rates for a batch, by its names. States that are not given are 0."""
    # Its __init__ is skipped, which compiles a whole sewage works and takes over the root logger.
    if "bsm2_python" not in sys.modules:
        sys.modules["bsm2_python"] = module_from_spec(find_spec("bsm2_python"))
    adm1 = import_module("bsm2_python.bsm2.adm1_bsm2")
    defaults = import_module("bsm2_python.bsm2.init.adm1init_bsm2")

    states, values = np.zeros(42), defaults.DIGESTERPAR.copy()
    states[[getattr(adm1, name) for name in state]] = list(state.values())
    order = re.findall(r"\w+", re.search(r"\[F_SI_XC[^]]*", adm1.ADM1Reactor.__doc__)[0])
    values[[order.index(name) for name in parameters]] = list(parameters.values())
    rates = adm1.adm1equations.py_func(0.0, states, np.zeros(42), values, kelvin, defaults.DIM_D)
    return {name: rates[getattr(adm1, name)] for name in state}
