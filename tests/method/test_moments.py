import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from orthograde.method import moments
from orthograde.method.histogram import bin_values

seeds = st.integers(0, 10_000)


def skewed(seed, count=500):
    rng = np.random.default_rng(seed)
    weights = rng.uniform(0.1, 1, count)
    return np.sort(rng.beta(*rng.uniform(1, 6, 2), count)), weights / weights.sum()


def test_the_first_three_moments_are_scipys():
    values = np.random.default_rng(0).gamma(2, size=1000)
    measured = moments.measure(values, np.full(1000, 1e-3))
    assert measured[:3] == pytest.approx((values.mean(), values.var(), stats.skew(values)))


@pytest.mark.parametrize(
    ("distribution", "kurtosis"), [(stats.norm, 3), (stats.uniform, 1.8), (stats.logistic, 4.2)]
)
def test_ortho_kurtosis_of_a_symmetric_distribution_is_its_published_kurtosis(distribution, kurtosis):
    values = distribution.ppf((np.arange(100_000) + 0.5) / 100_000)
    assert moments.measure(values, np.full(100_000, 1e-5)).ortho_kurtosis == pytest.approx(kurtosis, abs=0.01)


@given(seeds, seeds, st.integers(0, 4))
def test_imposing_gives_that_many_moments_and_keeps_the_order(seed, other, count):
    values, weights = skewed(seed)
    own, target = moments.measure(values, weights), moments.measure(*skewed(other))
    result, missed = moments.impose(values, weights, target, count)
    assert missed == []
    assert moments.measure(result, weights) == pytest.approx(target[:count] + own[count:], rel=1e-4, abs=1e-6)
    assert np.all(np.diff(result) >= 0)


@given(seeds)
def test_normalising_and_denormalising_returns_the_input(seed):
    values, weights = skewed(seed)
    normalised, _ = moments.impose(values, weights, moments.Moments(0, 1, 0, 3), 4)
    assert moments.measure(normalised, weights) == pytest.approx((0, 1, 0, 3), abs=1e-4)
    restored, _ = moments.impose(normalised, weights, moments.measure(values, weights), 4)
    assert np.abs(restored - values).max() < 1e-4


@given(seeds, st.floats(-2, 2))
def test_ortho_kurtosis_does_not_move_with_skewness(seed, skewness):
    values, weights = skewed(seed)
    moved, reached = moments.with_skewness(values, weights, skewness)
    before, after = moments.measure(values, weights), moments.measure(moved, weights)
    assert reached
    assert after.skewness == pytest.approx(skewness, abs=1e-8)
    assert after.ortho_kurtosis == pytest.approx(before.ortho_kurtosis, rel=1e-8)


@pytest.mark.parametrize(
    ("levels", "out_of_reach"),
    [
        (1, ["variance", "skewness", "ortho-kurtosis"]),
        (2, ["skewness", "ortho-kurtosis"]),
        (3, ["ortho-kurtosis"]),
        (4, ["ortho-kurtosis"]),
    ],
)
def test_few_values_go_as_far_as_they_can_and_say_so(levels, out_of_reach):
    values, weights = np.arange(levels) ** 1.5, np.full(levels, 1 / levels)
    result, missed = moments.impose(values, weights, moments.Moments(0.4, 0.01, 0.3, 5.0), 4)
    assert missed == out_of_reach
    assert weights @ result == pytest.approx(0.4)
    assert np.all(np.diff(result) >= 0)


def test_a_histogram_stands_in_for_its_pixels_even_with_a_black_patch():
    values = np.concatenate([np.zeros(20_000), np.random.default_rng(1).beta(1, 4, 50_000)])
    weights, target = np.full(len(values), 1 / len(values)), moments.Moments(0.5, 0.04, -0.2, 2.0)
    histogram = bin_values(values, weights)
    binned, _ = moments.impose(histogram.values, histogram.weights, target, 4)
    exact, _ = moments.impose(values, weights, target, 4)
    assert np.abs(np.interp(values, histogram.values, binned) - exact).max() < 1e-4
