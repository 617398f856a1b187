import numpy as np
import pytest
from adepy.uniform.oneD import mpne

from tests.support.published import run
from twin.errors import InputError

# From an independent solution of equations 22 to 35 by Radau at a tolerance of 1e-11.
COLUMNS = ("day", "S0", "S1_mobile", "S2_mobile", "S2_immobile", "X2_mobile", "CH4")
REFERENCE = np.array(
    [
        [1, 144.1184, 5.0962, 0.48453, 0.47573, 5.0643, 0.2005],
        [5, 122.8096, 14.4579, 2.69471, 2.69116, 7.1161, 6.7615],
        [10, 100.5480, 14.7563, 2.34525, 2.34739, 11.9353, 22.2122],
        [20, 67.3993, 11.8255, 1.44258, 1.44263, 19.9298, 47.8685],
        [28, 48.9420, 14.6395, 1.60607, 1.60476, 23.2648, 58.5813],
    ]
)


def test_matches_the_reference_table_and_conserves_cod():
    result = run("coutu2022", REFERENCE[:, 0], S0=150, S2=0.06, X1=5, X2=5)
    for name, expected in zip(COLUMNS, REFERENCE.T, strict=True):
        assert result[name][1:] == pytest.approx(expected, abs=1e-4)
    theta = 0.3208 - 0.0102 * result["day"]
    dissolved = sum(
        theta * result[f"{name}_mobile"] + (1 - theta) * result[f"{name}_immobile"]
        for name in ("S1", "S2", "X1", "X2")
    )
    assert result["S0"] + dissolved + result["CH4"] == pytest.approx(160.06, abs=1e-8)


@pytest.mark.parametrize("name", ["coutu2022", "coutu2022-depth"])
@pytest.mark.parametrize("day", [31.45, 40])
def test_days_without_mobile_water_are_refused(name, day):
    with pytest.raises(InputError, match=r"runs out on day 31\.45"):
        run(name, [day])


def test_runs_until_just_before_the_mobile_water_is_gone():
    assert run("coutu2022", [31.449])["COD"][-1] == pytest.approx(160.06)


def tracer_error(layers):
    days = [0.25, 0.5, 1.0, 2.0]
    result = run("coutu2022-depth", days, "tracer", layers=layers)
    column = {"v": 2, "al": 0.05, "n": 0.5, "rhob": 1, "L": 1, "phi": 0.3, "f": 0.3, "alfa": 0.4}
    return max(
        abs(
            result[f"tracer_{water}"][1:] - mpne(1, 1.0, days, domain=2, output=water, **column)
        ).max()
        for water in ("mobile", "immobile")
    )


def test_transport_converges_on_the_analytical_solution_at_second_order():
    assert tracer_error(100) < 2e-4  # about the error of adepy's own inverse Laplace transform
    assert tracer_error(16) / tracer_error(32) == pytest.approx(4, rel=0.15)


def test_a_uniform_bed_with_full_recycling_is_the_mixed_model():
    layered, mixed = run("coutu2022-depth", [1, 10], layers=4), run("coutu2022", [1, 10])
    for name, column in mixed.columns.items():
        assert layered[name] == pytest.approx(column, rel=1e-5)


def test_fresh_water_washes_the_top_of_the_bed_out_first():
    result = run("coutu2022-depth", [1], recycle=0, layers=5)
    assert np.all(np.diff(result.profiles.values["X2_mobile"][:, -1]) > 0)
    assert result["COD"][-1] < result["COD"][0]
