"""28 days of the twin's model against 28 days of bsm2-python's ADM1, in CPU seconds.

Both give their state every 15 minutes. The twin's time covers reading plant and batch, the pump's
schedule and every output column. ADM1 is timed twice: stepped through its reactor class, as that
package is meant to be used, and as one call of its compiled equations, which is its quickest use.

Run from the top of a checkout: python -m benchmarks.simulation_speed
"""

import logging
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import odeint

from benchmarks.timing import cpu_seconds
from tests.support.rig import PILOT
from twin import api

DAYS, STEPS_A_DAY, KELVIN = 28, 96, 308.15
ROUNDS = 5
# Thickened sludge in ASM1's terms, of about the strength and flow that BSM2's digester is fed.
SLUDGE = [28, 48, 10000, 20000, 10000, 500, 3000, 0, 1, 25, 5, 1000, 7, 33000, 178, 15, *[0] * 5]


def measure() -> dict[str, float]:
    adm1, defaults = _bsm2()

    def reactor() -> Any:
        start = defaults.DIGESTERINIT.astype(float)
        return adm1.ADM1Reactor(start, defaults.DIGESTERPAR, defaults.INTERFACEPAR, defaults.DIM_D)

    def stepped() -> None:
        digester, sludge = reactor(), np.array(SLUDGE, dtype=float)
        for step in range(DAYS * STEPS_A_DAY):
            digester.output(1 / STEPS_A_DAY, step / STEPS_A_DAY, sludge, KELVIN)
        _require_finite(digester.yd_out)

    converted = adm1.asm2adm(np.array([*SLUDGE, 7.3]), KELVIN, defaults.INTERFACEPAR)
    feed = np.concatenate([converted[:26], np.zeros(9), converted[26:]])

    def in_one_call() -> None:
        given = (feed, defaults.DIGESTERPAR, KELVIN, defaults.DIM_D)
        days = np.arange(DAYS * STEPS_A_DAY + 1) / STEPS_A_DAY
        options = {"tfirst": True, "rtol": 1e-6, "atol": 1e-6, "mxstep": 10**5}
        _require_finite(odeint(adm1.adm1equations, reactor().yd0, days, given, **options))

    return {
        "twin_s": _quickest(_twin),
        "adm1_s": _quickest(stepped, rounds=1),
        "adm1_one_call_s": _quickest(in_one_call),
    }


def _twin() -> None:
    files = {"plant": PILOT / "plant.toml", "batch": PILOT / "batch.toml"}
    result = api.simulate(
        days=DAYS, per_day=STEPS_A_DAY, pump_on="4 min", pump_every="2 h", **files
    )
    _require_finite(result["methane"])


def _bsm2() -> tuple[Any, Any]:
    """Importing it makes the root logger print everything, which is undone here."""
    level, handlers = logging.root.level, list(logging.root.handlers)
    from bsm2_python.bsm2 import adm1_bsm2
    from bsm2_python.bsm2.init import adm1init_bsm2

    logging.root.setLevel(level)
    logging.root.handlers[:] = handlers
    return adm1_bsm2, adm1init_bsm2


def _require_finite(values: np.ndarray) -> None:
    if not np.isfinite(values).all():
        raise RuntimeError("a simulation failed")


def _quickest(work: Callable[[], None], rounds: int = ROUNDS) -> float:
    """The quickest round, after one that compiles."""
    work()
    return min(cpu_seconds(work) for _ in range(rounds))


if __name__ == "__main__":
    print(measure())
