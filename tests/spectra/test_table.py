import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from myoshift import MyoshiftError, WindowFlag, features, read, synthetic_emg
from myoshift.spectra.estimators import ESTIMATORS
from myoshift.spectra.plan import TAPERS, plan_windows
from myoshift.spectra.table import window_spectra

TIME_S = np.arange(10 * 1024) / 1024
EMG = synthetic_emg(10).samples
NO_VALUE = WindowFlag.FLAT | WindowFlag.GAP | WindowFlag.SINGULAR


def tone(hz):
    return np.sin(2 * np.pi * hz * TIME_S)


def test_a_tone_on_a_mid_scale_offset():
    table = features(np.round(2048 + 500 * tone(100.7)), 1024)
    assert table["mnf_hz"] == pytest.approx(100.7, abs=0.2)
    assert table["mdf_hz"] == pytest.approx(100.7, abs=0.2)


def test_two_tones_are_weighted_by_power():
    assert features(3 * tone(80) + tone(280), 1024)["mnf_hz"] == pytest.approx(100, abs=0.01)


@pytest.mark.parametrize("taper", TAPERS)
@pytest.mark.parametrize("window", [257, 384, 512])
def test_a_unit_sine_has_power_one_half(taper, window):
    table = features(tone(100.7), 1024, window=window, taper=taper, features="ttp")
    assert table["ttp"] == pytest.approx(0.5, rel=0.015)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("level", [0, 0.1, 4095, -1e9 / 3])
def test_a_constant_is_flat_and_has_no_frequency(level, estimator):
    table = features(np.full(1000, level), 1024, estimator=estimator, features="all")
    assert (table["flags"] == WindowFlag.FLAT).all()
    assert np.isnan([table[name] for name in ("mnf_hz", "mdf_hz", "pkf_hz", "nmnf_hz")]).all()
    assert not np.any([table["zc"], table["wamp"], table["wl"]])


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("missing", [np.nan, np.inf])
def test_one_missing_sample_blanks_its_two_windows_only(missing, estimator):
    samples = EMG.copy()
    samples[1000] = missing
    table = features(samples, 1024, estimator=estimator, features="all")
    flags, _ = table.pop("flags"), table.pop("time_s")
    assert np.flatnonzero(flags).tolist() == [4, 5]
    assert flags[4] == WindowFlag.GAP
    for values in table.values():
        assert np.flatnonzero(np.isnan(values)).tolist() == [4, 5]
    spectra = window_spectra(samples, plan_windows(1024), estimator)
    assert np.flatnonzero(np.isnan(spectra).any(axis=1)).tolist() == [4, 5]


def test_masked_samples_are_missing():
    masked = np.ma.masked_array(EMG, np.arange(len(EMG)) == 0)
    assert features(masked, 1024)["flags"][:2].tolist() == [WindowFlag.GAP, 0]


def test_clipping_is_flagged_in_the_windows_that_hold_it():
    counts = np.round(2048 + 200 * EMG)
    counts[[383, 3000]] = 4095, 2
    table = features(counts, 1024, limits=(0, 4095))
    assert np.flatnonzero(table["flags"] == WindowFlag.CLIPPED).tolist() == [0, 1, 14, 15]
    assert np.isfinite(table["mnf_hz"]).all()
    railed = features(np.full(384, 4095), 1024, limits=(0, 4095))
    assert railed["flags"].item() == WindowFlag.CLIPPED | WindowFlag.FLAT


@pytest.mark.parametrize(
    ("dtype", "offset"), [(np.uint16, 60_000), (np.int16, -30_000), (np.float32, 0)]
)
def test_integers_give_what_floats_give(dtype, offset):
    counts = np.round(offset + 500 * EMG)
    expected = features(counts, 1024, features="all")
    for name, values in features(counts.astype(dtype), 1024, features="all").items():
        np.testing.assert_array_equal(values, expected[name])


def test_default_clean_up_leaves_mdf_and_removes_hum():
    truth = features(EMG, 1024, mains="off")["mdf_hz"].mean()
    assert features(EMG, 1024)["mdf_hz"].mean() == pytest.approx(truth, abs=2)
    hummed = features(EMG + 5 * tone(50), 1024)
    assert hummed["mdf_hz"].mean() == pytest.approx(truth, abs=2)
    assert (hummed["flags"] == WindowFlag.HUM).all()
    assert not features(EMG + 0.4 * tone(50), 1024)["flags"].any()


def test_removing_hum_does_not_bring_a_dead_stretch_to_life():
    samples = EMG + 5 * tone(50)
    samples[3840:4800] = 0
    table = features(samples, 1024)
    assert np.flatnonzero(table["flags"] & WindowFlag.FLAT).tolist() == [20, 21, 22, 23]
    assert np.isnan(table["mdf_hz"][20:24]).all()
    assert not table["rms"][20:24].any()


@pytest.mark.parametrize("scale", [1e-9, 1e9])
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_the_unit_does_not_matter(estimator, scale):
    expected = features(EMG, 1024, estimator=estimator)["mdf_hz"]
    assert features(scale * EMG, 1024, estimator=estimator)["mdf_hz"] == pytest.approx(expected)


def test_the_caller_keeps_its_samples_and_numpy_settings():
    samples, before = EMG.copy(), (np.getbufsize(), np.geterr())
    features(samples[:, np.newaxis], 1024, features="all", mains="off")
    assert np.array_equal(samples, EMG)
    assert (np.getbufsize(), np.geterr()) == before


@settings(max_examples=200)
@given(
    arrays(np.float64, 96, elements=st.floats(-1e6, 1e6) | st.sampled_from([0, np.nan])),
    st.sampled_from(ESTIMATORS),
    st.sampled_from([16, 33, 64]),
    st.sampled_from([(0, 512), (20, 500)]),
)
def test_any_window_has_a_value_in_the_band_or_a_flag(samples, estimator, window, band):
    table = features(samples, 1024, window=window, band=band, estimator=estimator, features="all")
    blank = (table["flags"] & NO_VALUE) != 0
    for name in ("mnf_hz", "mdf_hz", "pkf_hz", "mmdf_hz"):
        assert np.array_equal(np.isnan(table[name]), blank)
        assert ((table[name] >= 0) & (table[name] <= 512))[~blank].all()


@pytest.mark.parametrize(
    ("samples", "settings", "message"),
    [
        ([], {}, "do not fill one window"),
        (EMG[:383], {}, "383 samples"),
        (np.zeros((1000, 2)), {}, "one channel at a time"),
        (5.0, {}, "one channel at a time"),
        (["a"] * 500, {}, "real numbers"),
        (EMG + 1j, {}, "complex"),
        (EMG, {"estimator": "music"}, "periodogram, welch"),
        (EMG, {"mains": 55}, "auto, 50, 60 or off"),
        (EMG, {"limits": (1, 0)}, "lowest value"),
    ],
)
def test_bad_input_is_explained(samples, settings, message):
    with pytest.raises(MyoshiftError, match=message):
        features(samples, 1024, **settings)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_every_estimator_sees_mnf_fall_in_a_real_fatiguing_recording(recordings, estimator):
    channel = read(recordings / "plux" / "emg_fatigue.h5").channels[0]
    table = features(channel.samples, channel.fs, estimator=estimator)
    active = table["rms"] > 0.3 * np.percentile(table["rms"], 90)
    slope, initial_hz = np.polyfit(table["time_s"][active], table["mnf_hz"][active], 1)
    assert 100 * slope * channel.duration_s / initial_hz == pytest.approx(-26, abs=5)
