"""The filter's algebra against the textbook, on linear systems."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from twin.estimation import bands, bank, kalman
from twin.estimation.coordinates import MODEL, Coordinates, decode, encode
from twin.estimation.linearisation import linearise
from twin.estimation.uncertainty import Mode
from twin.model import states as s

GAUSSIAN = np.full(2, 1e12)  # degrees of freedom


def test_on_a_linear_system_the_filter_gives_the_exact_posterior():
    """Against the answer for all readings at once, with the twin's own derivatives."""
    random, size, steps = np.random.default_rng(0), s.STATES, 6
    system = 0.9 * np.eye(size) + random.uniform(0, 0.2 / size, (size, size))
    sensors, noise = random.normal(size=(2, size)), np.array([0.5, 2.0])
    coordinates = Coordinates(np.ones(size), offsets=0)
    coordinates.scale[:] = 1.0  # amounts of 100 are then far in the linear range

    def change(amounts):
        amounts[:] = amounts @ system.T
        return amounts @ sensors.T

    prior = np.full(size, 100.0)
    design = np.vstack([sensors @ np.linalg.matrix_power(system, k + 1) for k in range(steps)])
    readings = design @ random.normal(prior) + random.normal(size=2 * steps)

    means, covariances, evidence = prior[None].copy(), np.eye(size)[None], 0.0
    for reading in readings.reshape(steps, 2):
        model = linearise(change, coordinates.amounts(means), coordinates)
        seen = kalman.Measurements(
            reading - model.outputs, model.sensitivities, noise[None], GAUSSIAN
        )
        shifts, covariances, log_likelihoods = kalman.correct(covariances, seen)
        amounts = coordinates.amounts(means + shifts)
        change(amounts)
        means[:, MODEL] = encode(amounts, coordinates.scale)
        covariances = kalman.propagate(covariances, model.transitions)
        evidence += log_likelihoods.sum() - np.log(2 * np.pi)

    spread = design @ design.T + np.diag(np.tile(noise, steps))
    gain, onward = design.T @ np.linalg.inv(spread), np.linalg.matrix_power(system, steps)
    exact = onward @ (prior + gain @ (readings - design @ prior))
    np.testing.assert_allclose(means[0], exact, rtol=1e-9)
    np.testing.assert_allclose(
        covariances[0], onward @ (np.eye(size) - gain @ design) @ onward.T, atol=1e-8
    )
    assert evidence == pytest.approx(multivariate_normal(design @ prior, spread).logpdf(readings))


def test_the_further_off_an_outlier_is_the_less_it_moves_the_estimate():
    def shift(innovation):
        one = np.ones((1, 1, 1))
        seen = kalman.Measurements(innovation * one[0], one, one[0], np.array([4.0]))
        return kalman.correct(one, seen).shifts.item()

    assert shift(1.0) == pytest.approx(0.5)
    assert shift(100.0) < shift(10.0) < 1


def moments(hypotheses):
    mean = hypotheses.weights @ hypotheses.means
    apart = hypotheses.means - mean
    spreads = hypotheses.covariances + apart[:, None] * apart[:, :, None]
    return np.vstack([mean, np.tensordot(hypotheses.weights, spreads, 1)])


def test_splitting_mixing_and_merging_keep_mean_and_covariance():
    mean, covariance = np.array([1.0, 2.0]), np.array([[2.0, 1.0], [1.0, 3.0]])
    hypotheses = bank.split(mean, covariance, [(np.array([1.0, 1.0]), 3)], [Mode.POISONED])
    np.testing.assert_allclose(moments(hypotheses), [mean, *covariance], rtol=1e-6)

    weights = bank.reweighed(hypotheses.weights, np.array([-20.0, 0.0, 0.0, 0.0]))
    hypotheses = hypotheses._replace(weights=weights)
    mixed = bank.mixed(hypotheses, days=0.5)
    assert mixed.modes == (Mode.STEADY, Mode.STEADY, Mode.POISONED)
    assert mixed.weights[-1] > 1000 * weights[-1]
    np.testing.assert_allclose(moments(mixed), moments(hypotheses))


def test_coordinates_go_there_and_back_and_never_give_a_negative_amount():
    amounts = np.logspace(-12, 6, 19)
    np.testing.assert_allclose(decode(encode(amounts, 2.0), 2.0), amounts, rtol=1e-12)
    assert (decode(np.array([-1e9, 0.0, 1e9]), 2.0) > 0).all()


def test_bands_are_those_of_a_normal_distribution_where_zero_is_far():
    found = bands.of_mixture(np.ones(1), np.array([[10.0, 0.1]]), np.array([[1.0, 1.0]]))
    np.testing.assert_allclose(found[0], norm(10, 1).ppf(bands.LEVELS), atol=0.03)
    assert 0 < found[1, 1] < found[1, 0] < found[1, 2]


def test_a_band_spans_rival_stories():
    means, deviations = np.array([[1.0], [9.0]]), np.full((2, 1), 0.1)
    middle, low, high = bands.of_mixture(np.array([0.8, 0.2]), means, deviations)[0]
    assert (low, middle, high) == pytest.approx((0.85, 1.03, 9.07), abs=0.03)
