import numpy as np
import pytest
from scipy import signal
from statsmodels.regression.linear_model import burg

from myoshift import WindowFlag, features, synthetic_emg
from myoshift.spectra.estimators import ESTIMATORS
from myoshift.spectra.plan import plan_windows
from myoshift.spectra.table import window_spectra

EMG = synthetic_emg(3).samples
WHOLE_BAND = plan_windows(1024, band=(0, 512))
TIME_S = np.arange(4096) / 1024
ONE_SIDED = np.r_[1, np.full(255, 2), 1] / 1024


def tone(hz):
    return np.sin(2 * np.pi * hz * TIME_S)


@pytest.mark.parametrize("fs", [1000, 1024])
def test_periodogram_equals_scipys(fs):
    plan = plan_windows(fs, band=(0, fs / 2))
    _, expected = signal.periodogram(plan.frames(EMG), fs, "hann", plan.nfft)
    np.testing.assert_allclose(window_spectra(EMG, plan), expected, rtol=1e-7)


def test_welch_equals_scipys():
    frames = signal.detrend(WHOLE_BAND.frames(EMG), type="constant")
    _, expected = signal.welch(frames, 1024, "hann", 192, 96, 512, detrend=False)
    np.testing.assert_allclose(window_spectra(EMG, WHOLE_BAND, "welch"), expected, rtol=1e-7)


@pytest.mark.parametrize(("fs", "order"), [(1024, 10), (2048, 20)])
def test_burg_has_the_model_of_statsmodels_and_the_power_of_the_window(fs, order):
    samples, plan = synthetic_emg(3, fs).samples, plan_windows(fs, band=(0, fs / 2))
    for frame, ours in zip(
        plan.frames(samples), window_spectra(samples, plan, "burg"), strict=True
    ):
        coefficients, _ = burg(frame, order)
        shape = np.abs(np.fft.rfft(np.r_[1, -coefficients], plan.nfft)) ** -2
        shape[[0, -1]] /= 2
        np.testing.assert_allclose(ours / ours.sum(), shape / shape.sum(), rtol=1e-5)
        assert ours.sum() * plan.bin_hz == pytest.approx(frame.var(), rel=1e-3)


def test_capon_equals_its_defining_formula():
    steering = np.exp(2j * np.pi * np.outer(WHOLE_BAND.frequency_hz / 1024, np.arange(10)))
    spectra = window_spectra(EMG, WHOLE_BAND, "capon")
    for frame, ours in zip(WHOLE_BAND.frames(EMG), spectra, strict=True):
        vectors = [frame[t : t + 10] - frame.mean() for t in range(384 - 10 + 1)]
        inverse = np.linalg.inv(np.mean([np.outer(x, x) for x in vectors], axis=0))
        power = np.array([1 / (a.conj() @ inverse @ a).real for a in steering])
        np.testing.assert_allclose(ours, 10 * power * ONE_SIDED, rtol=1e-6)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_white_noise_has_its_true_density(estimator):
    noise = np.random.default_rng(0).standard_normal(60 * 1024)
    density = window_spectra(noise, plan_windows(1024, band=(20, 400)), estimator)
    assert density.mean() == pytest.approx(2 / 1024, rel=0.04)


@pytest.mark.parametrize("fs", [1024, 4000])
@pytest.mark.parametrize(
    ("estimator", "bias_hz"),
    [("periodogram", 3), ("welch", 3), ("burg", 4), ("capon", 15), ("wavelet", 3)],
)
def test_synthetic_emg_reads_its_known_frequencies(estimator, bias_hz, fs):
    emg = synthetic_emg(40, fs)
    table = features(emg.samples, fs, estimator=estimator)
    assert not table["flags"].any()
    assert table["mnf_hz"].mean() == pytest.approx(emg.mnf_hz(0), abs=bias_hz)
    assert table["mdf_hz"].mean() == pytest.approx(emg.mdf_hz(0), abs=bias_hz)


@pytest.mark.parametrize("noise", [0, 1e-6, 1e-3])
@pytest.mark.parametrize("hz", [64, 100.7, 256, 333.3])
@pytest.mark.parametrize("estimator", ["welch", "burg", "wavelet"])
def test_a_pure_tone_gives_its_frequency_and_power(estimator, hz, noise):
    samples = 2048 + tone(hz) + noise * np.random.default_rng(0).standard_normal(len(TIME_S))
    table = features(samples, 1024, estimator=estimator, features="ttp")
    assert table["mnf_hz"] == pytest.approx(hz, abs=1)
    assert table["mdf_hz"] == pytest.approx(hz, abs=1.1)
    assert table["ttp"] == pytest.approx(0.5, rel=0.02)


def test_burg_weights_two_lines_by_their_power():
    table = features(2 * tone(100.7) + tone(300.7), 1024, estimator="burg")
    assert table["mnf_hz"] == pytest.approx(140.7, abs=3)


@pytest.mark.parametrize("noise", [0, 1e-6, 0.1])
@pytest.mark.parametrize("hz", [64, 100, 100.7, 256, 333.3])
def test_capon_flags_a_tone_and_gives_it_no_value(hz, noise):
    samples = tone(hz) + noise * np.random.default_rng(0).standard_normal(len(TIME_S))
    table = features(samples, 1024, estimator="capon")
    assert (table["flags"] == WindowFlag.SINGULAR).all()
    assert np.isnan(table["mnf_hz"]).all()
    assert table["rms"] == pytest.approx(np.sqrt(0.5), rel=0.05)


def test_the_wavelet_follows_a_sweep_through_windows_too_short_for_an_fft():
    sweep = signal.chirp(TIME_S, 60, 4, 260)
    table = features(sweep, 1024, window=16, hop=1, estimator="wavelet", mains="off")
    inside = (table["time_s"] > 0.2) & (table["time_s"] < 3.8)
    truth_hz = 60 + 50 * table["time_s"][inside]
    assert table["mnf_hz"][inside] == pytest.approx(truth_hz, rel=0.01)
    assert table["mdf_hz"][inside] == pytest.approx(truth_hz, rel=0.01)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_batches_leave_no_seams(estimator, monkeypatch):
    whole = features(EMG, 1024, estimator=estimator, features="all")
    monkeypatch.setattr("myoshift.spectra.batch._BATCH_VALUES", 600)
    for name, values in features(EMG, 1024, estimator=estimator, features="all").items():
        np.testing.assert_allclose(
            values, whole[name], rtol=5e-3 if estimator == "wavelet" else 1e-9
        )
