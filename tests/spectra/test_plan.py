import numpy as np
import pytest
from scipy import signal

from myoshift import MyoshiftError
from myoshift.spectra.plan import plan_windows, taper_weights


def test_defaults_are_those_of_the_board():
    plan = plan_windows(1024)
    assert (plan.window, plan.hop, plan.nfft, plan.notices) == (384, 192, 512, ())
    assert plan.frequency_hz[[0, -1]].tolist() == [20, 500]
    assert plan.times_s(plan.count(3072))[[0, -1]].tolist() == [0.1875, 2.8125]


def test_durations_are_kept_at_another_rate():
    plan = plan_windows(10_000)
    assert (plan.window, plan.hop, plan.nfft) == (3750, 1875, 4096)


@pytest.mark.parametrize("window", [256, 256.0, np.int64(256), "256", "0.25s", " 0.25 s"])
def test_a_length_is_samples_or_seconds(window):
    plan = plan_windows(1024, window)
    assert (plan.window, plan.hop, plan.nfft) == (256, 128, 256)


def test_the_band_is_cut_at_nyquist_with_a_notice():
    plan = plan_windows(800)
    assert plan.band_hz == (20, 400)
    assert "400 Hz" in plan.notices[0]


@pytest.mark.parametrize("length", [16, 375, 384])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("hann", "hann"), ("hamming", "hamming"), ("tukey", ("tukey", 0.25)), ("rect", "boxcar")],
)
def test_tapers_equal_scipys(ours, theirs, length):
    assert taper_weights(ours, length) == pytest.approx(signal.get_window(theirs, length))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"fs": 0}, "sample rate"),
        ({"fs": float("nan")}, "sample rate"),
        ({"fs": "fast"}, "sample rate"),
        ({"fs": 30}, "too short"),
        ({"window": 0.375}, "as 0.375s"),
        ({"window": "375us"}, "not a length"),
        ({"window": "infs"}, "not a length"),
        ({"window": 10**12}, "give 1 to"),
        ({"hop": 0}, "give 1 to"),
        ({"hop": "-1s"}, "give 1 to"),
        ({"taper": "kaiser"}, "hann, hamming"),
        ({"band": (300, 20)}, "LO < HI"),
        ({"band": (20,)}, "LO < HI"),
        ({"band": "25"}, "LO < HI"),
        ({"band": (600, 700)}, "nothing above 512"),
        ({"band": (100.2, 101)}, "fewer than two bins"),
    ],
)
def test_bad_settings_are_explained(settings, message):
    with pytest.raises(MyoshiftError, match=message):
        plan_windows(**{"fs": 1024, **settings})


def test_a_length_may_be_in_milliseconds():
    assert plan_windows(2000, "250ms").window == 500
