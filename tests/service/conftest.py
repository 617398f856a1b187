import pytest

from tests.support.rig import BATCH, Rig, pilot_readings


@pytest.fixture
def make_rig(tmp_path):
    rigs = []

    def make(**settings):
        rigs.append(Rig(tmp_path / f"data{len(rigs)}", **settings))
        return rigs[-1]

    yield make
    for rig in rigs:
        rig.close()


@pytest.fixture
def rig(make_rig):
    """The pilot plant with its batch started."""
    rig = make_rig()
    rig.desk.start_batch(BATCH)
    return rig


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """Estimates and alerts of the pilot's first two days, from readings that all came at once."""
    rig = Rig(tmp_path_factory.mktemp("undisturbed"))
    rig.desk.start_batch(BATCH)
    rig.live_until(2, pilot_readings(2))
    estimates, alerts = rig.estimates(), rig.alerts()
    rig.close()
    assert len(estimates) == 2 * 96 + 1
    return estimates, alerts
