import numpy as np
import pytest
from scipy import signal

from myoshift.analysis.fatigue.trend import Blocks, fit_trend, make_blocks

TIME_S = np.arange(60.0)
BLOCKS = Blocks(TIME_S, np.arange(60), np.ones(60))


def coverage(errors):
    fits = [fit_trend(BLOCKS, 100 - 0.2 * TIME_S + each, "Hz") for each in errors]
    return np.mean([fit.slope_ci95[0] <= -0.2 <= fit.slope_ci95[1] for fit in fits])


def test_an_exact_line_is_recovered_whatever_the_blocks():
    time_s = 10 + 0.1875 * np.arange(201)
    blocks = make_blocks(time_s, np.repeat([1, 2, 3], [3, 150, 48]), 0.375, 0.1875)
    trend = fit_trend(blocks, 80 - 0.4 * (time_s - 10), "Hz")
    assert (trend.initial, trend.slope, trend.slope_pct_per_s) == pytest.approx((80, -0.4, -0.5))
    assert (trend.change, trend.change_pct) == pytest.approx((-15, -18.75))
    assert trend.slope_ci95 == pytest.approx((-0.4, -0.4))


def test_the_interval_holds_the_slope_with_independent_errors():
    assert 0.92 <= coverage(np.random.default_rng(0).standard_normal((600, 60))) <= 0.985


def test_the_interval_widens_for_wander():
    steps = np.random.default_rng(0).standard_normal((400, 120))
    # With this autocorrelation an ordinary interval holds the slope about 6 times in 10.
    assert coverage(signal.lfilter([1], [1, -0.7], steps)[:, 60:]) >= 0.9


def test_three_points_give_no_line():
    assert fit_trend(BLOCKS, np.where(TIME_S < 3, 1.0, np.nan), "Hz") is None


def test_a_constant_has_no_slope():
    assert fit_trend(BLOCKS, np.zeros(60), "").slope_ci95 == (0, 0)
