"""Hum removal and detection on the board."""

import numpy as np
import pytest

from myoshift.spectra.synthetic import synthetic_emg
from myoshift_shared import flags
from tests.support.kernels import frames, hum, to_counts, tone

RMS = 200
LOW_MUSCLE_HZ = 32  # the corner that puts MDF between 50 and 60 Hz


def emg(seconds, corner_hz=60, **options):
    return RMS * synthetic_emg(seconds, low_corner_hz=corner_hz, **options).samples


def means_hz(board):
    return np.array([board["mnf_hz"].mean(), board["mdf_hz"].mean()])


@pytest.mark.parametrize("corner_hz", [LOW_MUSCLE_HZ, 60])
@pytest.mark.parametrize("mains_hz", [49.8, 60.2])
@pytest.mark.parametrize(
    ("taper", "window"),
    [("hann", 320), ("hann", 384), ("hamming", 1024), ("tukey", 384), ("rect", 384)],
)
def test_hum_as_strong_as_the_emg_moves_the_means_by_under_2_hz(
    kernel, corner_hz, mains_hz, taper, window
):
    clean = emg(40, corner_hz)
    nominal = str(round(mains_hz))

    def measured(signal, mains):
        return kernel.measure(frames(to_counts(signal), window), taper=taper, mains=mains)

    truth = means_hz(measured(clean, "off"))
    assert means_hz(measured(clean, nominal)) == pytest.approx(truth, abs=2)
    board = measured(clean + hum(mains_hz, RMS, len(clean)), "auto")
    assert means_hz(board) == pytest.approx(truth, abs=2)
    assert (board["mains_hz"][8:] == int(nominal)).all()


def test_a_falling_median_passes_through_50_hz_without_a_jump(kernel):
    clean = emg(120, 36, fall_pct=35)
    truth = kernel.measure(frames(to_counts(clean)))["mdf_hz"]
    got = kernel.measure(frames(to_counts(clean + hum(50, RMS, len(clean)))), mains="50")["mdf_hz"]
    assert truth[:80].mean() > 55 > 48 > truth[-80:].mean()
    # A notch would leave no median in its hole.
    assert np.sum(abs(got - 50) < 3) > 0.75 * np.sum(abs(truth - 50) < 3)
    assert abs((got - truth)[:630].reshape(-1, 63).mean(axis=1)).max() < 2


@pytest.mark.parametrize("taper", ["hann", "hamming", "tukey", "rect"])
def test_band_power_at_rest_is_nearly_free_of_hum(kernel, taper):
    noise = np.random.default_rng(0).normal(0, 3, 4096)
    board = kernel.measure(
        frames(to_counts(noise + hum(50.2, RMS, 4096))), taper=taper, mains="auto"
    )
    assert (board["mains_hz"] == 50).all()
    assert (board["flags"] == flags.HUM).all()
    assert board["ttp"].max() < 0.004 * RMS**2


def test_weak_hum_is_found_but_not_flagged(kernel):
    signal = emg(30) + tone(60, 0.45 * RMS, 30 * 1024)  # a tenth of the EMG's power
    board = kernel.measure(frames(to_counts(signal)), mains="auto")
    assert (board["mains_hz"][40:] == 60).all()
    assert not board["flags"].any()


@pytest.mark.parametrize(("window", "hop"), [(128, 64), (384, 24), (384, 192), (1024, 512)])
@pytest.mark.parametrize("corner_hz", [LOW_MUSCLE_HZ, 60])
def test_clean_emg_is_left_alone(kernel, window, hop, corner_hz):
    windows = frames(to_counts(emg(hop / 2, corner_hz, seed=hop)), window, hop)
    assert not kernel.measure(windows, mains="auto", overlap=window // hop)["mains_hz"].any()


@pytest.mark.parametrize("taper", ["hann", "rect"])
@pytest.mark.parametrize("hz", [25, 40, 47, 53, 55, 57, 64, 100, 100.7, 120, 150])
def test_a_test_tone_is_not_taken_for_hum(kernel, taper, hz):
    windows = frames(to_counts(tone(hz, 1000, 12 * 1024)))
    assert not kernel.measure(windows, taper=taper, mains="auto")["mains_hz"].any()


def test_hum_that_comes_and_goes_is_followed(kernel):
    signal = emg(180)
    signal[20 * 1024 : 40 * 1024] += hum(50, RMS, 20 * 1024)
    mains_hz = kernel.measure(frames(to_counts(signal)), mains="auto")["mains_hz"]
    time_s = (np.arange(len(mains_hz)) + 1) * 192 / 1024
    assert not mains_hz[(time_s < 20) | (time_s > 150)].any()
    assert (mains_hz[(time_s > 23) & (time_s < 40)] == 50).all()


def test_a_window_too_short_for_removal_says_that_none_was_done(kernel):
    window = to_counts(tone(50, 500, 127))
    board = kernel.measure(window, mains="50")
    assert board["mains_hz"] == 0
    assert board["ttp"] == kernel.measure(window)["ttp"]
