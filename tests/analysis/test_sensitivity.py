from pathlib import Path

import pytest

from tests.support.rig import PILOT
from twin import api


@pytest.fixture(scope="module")
def coutu():
    return api.sensitivity("coutu2022", 28)


@pytest.mark.parametrize("output", ["CH4", "CH4_flow", "VFA"])
def test_coutus_findings_are_reproduced(coutu, output):
    assert next(iter(coutu.ranking(output, scaled=False))) == "mu0"
    cosines = {(one, other): cosine for one, other, cosine in coutu.collinear(output)}
    assert cosines["mu1_max", "K_S1"] < -0.99
    assert cosines["mu2_max", "K_S2"] < -0.99
    assert coutu.shares(output)[:, 24:].sum(axis=0) == pytest.approx(1)


@pytest.mark.parametrize(("output", "paper"), [("CH4", 92), ("VFA", 72)])
def test_the_page_gives_the_shares_of_hydrolysis_beside_the_papers(coutu, output, paper):
    peak = coutu.shares(output)[list(coutu.parameters).index("mu0")].max()
    shares = coutu.ranking(output, scaled=False)["mu0"], peak, coutu.ranking(output)["mu0"]
    row = f"| up to {paper} % | " + " | ".join(f"{100 * share:.1f} %" for share in shares)
    assert row in (Path(__file__).parents[2] / "docs" / "sensitivity.md").read_text()


def test_the_twins_derivative_predicts_a_small_change():
    files = {"plant": PILOT / "plant.toml", "batch": PILOT / "batch.toml"}
    study = api.sensitivity(days=3, vary=["degradable"], outputs=["methane"], **files)
    value = study.parameters["degradable"]
    less, more = (
        api.simulate("twin", 3, {"degradable": value + d}, **files) for d in (-0.01, 0.01)
    )
    change = (more["methane"] - less["methane"])[-1]
    assert study.derivatives["methane"][0, -1] * 0.02 == pytest.approx(change, rel=0.02)


@pytest.mark.parametrize("name", ["layers", "hours_on", "a_micro"])
def test_parameters_without_a_derivative_are_refused(name):
    with pytest.raises(api.InputError, match="no derivative"):
        api.sensitivity("digan2019", 1, vary=[name], preset="WS-CL0")
