import tomllib

import numpy as np
import pytest

from tests.support.known_batches import off_default, recording
from twin.analysis.calibration.criterion import Criterion
from twin.analysis.calibration.findings import findings, parameter_file
from twin.analysis.calibration.fitting import calibrate
from twin.analysis.calibration.space import axis_for
from twin.analysis.calibration.trials import Trial
from twin.analysis.calibration.uncertainty import half_widths, stand_ins
from twin.errors import InputError
from twin.model.parameters import PARAMETERS
from twin.plant.units import DAY

TRUTH = off_default(degradable=0.8, hydrolysis_fast=0.7, inoculum=2)


@pytest.fixture(scope="module")
def exact():
    return recording(TRUTH, 16)


def fitted(record, names, sensors, criterion=Criterion.LEAST_SQUARES, share=0.75, starts=1):
    trial = Trial(record, criterion, sensors, share)
    return calibrate([trial], [axis_for(name) for name in names], criterion, starts)


@pytest.mark.parametrize(
    ("criterion", "sensors"),
    [
        (Criterion.LEAST_SQUARES, ["methane", "vfa"]),
        (Criterion.LEAST_SQUARES, ["gas", "ch4", "vfa"]),
        (Criterion.LEAST_SQUARES, ["flow", "vfa"]),
        (Criterion.COUTU, ["methane", "vfa"]),
        (Criterion.COUTU, ["gas", "ch4", "vfa"]),
    ],
)
def test_known_parameters_are_recovered(exact, criterion, sensors):
    result = fitted(exact, TRUTH, sensors, criterion)
    assert result.values == pytest.approx(TRUTH, rel=0.02)
    before, after = result.scores(fitted=False)
    assert after < before / 20
    assert "predict better" in findings(result)[0]


def test_noisy_data_give_intervals_that_hold_the_truth_from_every_start():
    result = fitted(recording(TRUTH, 16, noise=0.05), TRUTH, ["methane", "vfa"], starts=3)
    assert result.agreeing_starts == 3
    for estimate in result.estimates:
        assert estimate.low < TRUTH[estimate.name] < estimate.high
        assert not estimate.low < estimate.before < estimate.high


@pytest.mark.parametrize("scale", ["tank", "level"])
def test_water_parameters_are_found_from_pump_and_scale(scale):
    truth = {"soaking": 0.6 * PARAMETERS["soaking"].default, "dry_pores": 0.08, "pore_growth": 0.12}
    assert fitted(recording(truth, 12), truth, [scale]).values == pytest.approx(truth, rel=0.05)


def test_data_that_are_held_out_do_not_move_the_fit(exact):
    def spoilt(step):
        late = step.end > exact.start + 12 * DAY
        seen = (
            o._replace(value=3 * o.value) if late and o.sensor == "methane" else o for o in step[2]
        )
        return step._replace(observations=tuple(seen))

    other = exact._replace(intervals=[spoilt(step) for step in exact.intervals])
    honest, misled = (fitted(r, ["degradable"], ["methane"]) for r in (exact, other))
    assert misled.values == honest.values
    assert misled.scores(fitted=False)[1] > honest.scores(fitted=False)[1]


def test_a_fit_that_predicts_worse_is_called_so(exact):
    criterion = Criterion.LEAST_SQUARES
    trials = [Trial(exact, criterion, ["gas"], 1), Trial(recording({}, 5), criterion, ["gas"], 0)]
    result = calibrate(trials, [axis_for("degradable")], criterion, 1)
    assert "NO BETTER" in findings(result)[0]


def test_coutus_criterion_is_equation_37(exact):
    result = fitted(exact, ["degradable"], ["methane", "vfa"], Criterion.COUTU, share=1)
    total, flow, vfa = result.outcomes[0].before
    assert np.diff(total.series.measured) == pytest.approx(flow.series.measured[1:])
    misses = [np.abs(comparison.misses).sum() for comparison in (total, vfa, flow)]
    assert result.scores(fitted=True)[0] == pytest.approx(np.dot([0.5, 0.5, 1], misses))
    assert findings(result)[0].startswith("Not validated")


def test_parameters_that_the_data_cannot_fix_are_named():
    names = ["degradable", "methanogen_uptake", "methanogen_saturation", "methanogen_warming"]
    record = recording(off_default(degradable=0.3), 10, noise=0.05)
    said = " ".join(findings(fitted(record, names, ["methane"])))
    assert "cannot tell methanogen_uptake and methanogen_saturation apart" in said
    assert "methanogen_warming has no effect" in said  # the bed is at its adapted temperature


def test_bounds_hold_and_earlier_parameters_are_kept(exact):
    earlier = off_default(exchange=1.1)
    record = exact._replace(reactor=exact.reactor.model_copy(update={"parameters": earlier}))
    criterion = Criterion.LEAST_SQUARES
    trial = Trial(record, criterion, ["methane"], 1)
    result = calibrate([trial], [axis_for("degradable", (1.5, 2))], criterion, 1)
    assert "degradable ended at a bound" in findings(result)[1]
    assert tomllib.loads(parameter_file(result))["parameters"] == earlier | {"degradable": 1.5}


def test_too_few_data_are_refused(exact):
    with pytest.raises(InputError, match="too few"):
        fitted(exact.until(1), TRUTH, ["methane"])
    with pytest.raises(InputError, match="needs methane"):
        fitted(exact, TRUTH, ["gas"], Criterion.COUTU)


@pytest.mark.parametrize("memory", [0, 0.8])
def test_intervals_cover_a_slope_also_when_errors_persist(memory):
    random, points = np.random.default_rng(0), 120
    design = np.column_stack([np.ones(points), np.linspace(-1, 1, points)])
    lags = np.subtract.outer(np.arange(points), np.arange(points))
    persistence = np.tril(memory ** np.abs(lags))
    covered = []
    for _ in range(200):
        errors = persistence @ random.normal(size=points)
        found = np.linalg.lstsq(design, errors)[0]
        widths = half_widths(design, design @ found - errors, np.arange(points) // 15)
        covered.append(abs(found[1]) < widths[1])
    assert 0.9 <= np.mean(covered) < 0.995


def test_a_parameter_that_is_the_sum_of_two_others_is_traced_to_both():
    a, b, c = np.random.default_rng(0).normal(size=(3, 50))
    jacobian = np.column_stack([a, b, c, a + b])
    assert stand_ins(jacobian, 3) == (pytest.approx(1), [0, 1])
    assert stand_ins(jacobian, 2)[0] < 0.5
