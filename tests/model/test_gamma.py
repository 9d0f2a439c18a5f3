"""The tails of the gamma distribution, held to quadrature, also where plain numbers underflow."""

import math

import numpy as np
import pytest
from scipy import special
from scipy.integrate import quad

from dnamix_cli.model.heights import gamma


def by_quadrature(shape, x, side):
    """In t = log(u / x), relative to the density at x."""
    width = min(1 / abs(shape - x + 1e-9), 1 / math.sqrt(x))
    total = sum(
        quad(lambda s: math.exp(shape * side * s - x * math.expm1(min(side * s, 50))), low * width, high * width)[0]
        for low, high in ((0, 1), (1, 10), (10, 100), (100, 1e4))
    )
    return shape * math.log(x) - x - math.lgamma(shape) + math.log(total)


@pytest.mark.parametrize(("shape", "x"), [(0.3, 0.01), (2, 1.5), (30, 39), (60, 45), (400, 1.5), (9000, 2000)])
def test_lower_tail(shape, x):
    expected = pytest.approx(by_quadrature(shape, x, -1), rel=1e-9, abs=1e-9)
    for copies in (1, 2000):  # a long array takes the series, and a short one scipy
        assert gamma.log_below(np.full(copies, float(shape)), float(x))[0] == expected
    assert gamma.below_slopes(np.array([float(shape)]), x)[0][0] == expected


@pytest.mark.parametrize(("shape", "x"), [(1e-9, 1.5), (2, 4), (30, 39), (3, 2000), (2000, 9000)])
def test_upper_tail(shape, x):
    assert gamma.log_above(np.array([float(shape)]), x)[0] == pytest.approx(by_quadrature(shape, x, 1), rel=1e-9)


@pytest.mark.parametrize("slopes", [gamma.density_slopes, gamma.below_slopes, gamma.above_slopes])
@pytest.mark.parametrize("x", [0.2, 8.0, 70.0])
def test_slopes_equal_finite_differences(slopes, x):
    shape = np.array([0.01, 0.8, 9.0, 65.0, 900.0])
    _, by_shape, by_log_x = slopes(shape, x)
    up, down = math.exp(1e-6), math.exp(-1e-6)
    assert by_shape * shape == pytest.approx((slopes(shape * up, x)[0] - slopes(shape * down, x)[0]) / 2e-6, 1e-6, 1e-7)
    assert by_log_x == pytest.approx((slopes(shape, x * up)[0] - slopes(shape, x * down)[0]) / 2e-6, 1e-6, 1e-7)


def test_the_table_of_log_gamma_is_scipys_function():
    """In the table and on both sides of it."""
    shape = np.exp(np.random.default_rng(1).uniform(-45, 16, 40_000))
    value, slope = gamma.log_gamma_with_slope(shape)
    for found in (value, gamma.log_gamma(shape)):
        np.testing.assert_allclose(found, special.gammaln(shape), rtol=3e-15, atol=3e-15)
    np.testing.assert_allclose(slope, special.digamma(shape), rtol=1e-9, atol=1e-10)


@pytest.mark.parametrize("count", [50, 3000])
def test_levels_of_every_size_in_one_array(count):
    shape, x = np.exp(np.random.default_rng(2).uniform(-4, 4.5, (2, count)))
    value, by_shape, _ = gamma.below_slopes(shape, x)
    kept = special.gammainc(shape, x) > 1e-250
    for found in (value, gamma.log_below(shape, x)):
        np.testing.assert_allclose(found[kept], np.log(special.gammainc(shape, x)[kept]), rtol=1e-12, atol=1e-13)
    up, down = (np.log(special.gammainc(shape * step, x)[kept]) for step in (1 + 1e-5, 1 - 1e-5))
    np.testing.assert_allclose((by_shape * shape)[kept], (up - down) / 2e-5, rtol=1e-6, atol=1e-8)
