import pickle
import subprocess
import sys

import pytest
from pydantic import ValidationError

from tests.support.alert_rig import START, record, steady_gas, through_pickle, watch, without
from twin.plant.limits import Limits
from twin.plant.units import HOUR


def troubled_batch(hours, inspect):
    return watch(
        hours,
        inspect=inspect,
        gas=without(steady_gas(), 90, 100),
        temperature=record(lambda hour: 38 - 8 * (50 < hour < 60), noise=0.1),
        pump=record(lambda hour: hour % 1 < 0.16 and not 30 < hour < 40),
        tank=record(lambda hour: 60_000 - 900 * min(max(hour - 70, 0), 10), noise=100),
        estimate=lambda hour: (
            {"vfa_immobile": 20.0, "souring_probability": 1.0} if hour < 20 else {}
        ),
    )


def test_a_state_that_went_through_a_checkpoint_gives_the_same_alerts():
    events = troubled_batch(110, lambda state: state)
    assert len({event.name for event in events}) == 6
    assert troubled_batch(110, through_pickle) == events


def test_states_are_never_changed_and_do_not_grow():
    kept = []

    def keep(state):
        kept.append((state, repr(state)))
        return state

    troubled_batch(24 * 20, keep)
    assert all(repr(state) == text for state, text in kept[::10])
    day_10, day_20 = (len(pickle.dumps(kept[96 * day][0])) for day in (10, 20))
    assert day_20 <= 1.05 * day_10


@pytest.mark.parametrize(
    ("vfa_now", "gas_until", "said"),
    [
        (12.0, 99, "VFA in the bed is about 12.0 g/L"),
        (6.5, 99, "This seems to be passing"),
        (12.0, 29, "This cannot be checked at present"),
    ],
)
def test_a_standing_alert_is_restated_for_the_present(vfa_now, gas_until, said):
    restated = {}
    (raised,) = watch(
        30,
        gas=without(steady_gas(), gas_until),
        estimate=lambda hour: {"vfa_immobile": 9.0 if hour < 20 else vfa_now},
        restated=restated,
    )
    assert restated["vfa_high"].message.startswith(said)
    assert restated["vfa_high"].time == START.timestamp() + raised.hour * HOUR


def test_importing_the_watch_compiles_nothing():
    code = "import sys, twin.alerts.watch; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_range_must_be_in_order():
    with pytest.raises(ValidationError, match="set both"):
        Limits.model_validate({"temperature_min": "50 degC"})
