import numpy as np
import pytest
from scipy import signal

from myoshift.core.errors import MyoshiftError
from myoshift.validation.reference import reference_windows
from myoshift_shared import flags
from tests.support.kernels import tone


def measure(wave, taper="hann", band_hz=(20, 500), fs=1024, mains_hz=0):
    return reference_windows(2048 + wave, fs=fs, taper=taper, band_hz=band_hz, mains_hz=mains_hz)


def impulse(length):
    return 1000.0 * (np.arange(length) == length // 2)


@pytest.mark.parametrize("taper", ["hann", "hamming", "tukey", "rect"])
@pytest.mark.parametrize(("window", "size"), [(64, 64), (383, 512), (513, 1024)])
def test_the_spectrum_is_scipys_periodogram(taper, window, size):
    noise = np.random.default_rng(0).normal(0, 100, (3, window))
    name = {"tukey": ("tukey", 0.25), "rect": "boxcar"}.get(taper, taper)
    frequency_hz, density = signal.periodogram(noise, 1000, name, size)
    reference = measure(noise, taper, (0, 500), fs=1000)
    np.testing.assert_allclose(reference.frequency_hz, frequency_hz)
    np.testing.assert_allclose(reference.power, density * 1000 / size, rtol=1e-7, atol=1e-12)


def test_two_tones_on_bins_have_their_closed_forms():
    reference = measure(tone(80, 2, 512) + tone(240, 1, 512), "rect")
    assert reference.ttp == pytest.approx(2.5)
    assert reference.rms == pytest.approx(np.sqrt(2.5))
    assert reference.mnf_hz == pytest.approx(112)
    assert reference.mdf_hz == pytest.approx(79 + 2 * 1.25 / 2)
    assert reference.pkf_hz == 80
    for order, moment in enumerate((reference.sm1, reference.sm2, reference.sm3), 1):
        assert moment == pytest.approx(2 * 80**order + 0.5 * 240**order)


def test_a_flat_spectrum_has_both_frequencies_mid_band():
    reference = measure(impulse(512), "rect", (21, 301))
    assert (reference.frequency_hz[0], reference.frequency_hz[-1]) == (22, 300)
    assert reference.mnf_hz == pytest.approx(161)
    assert reference.mdf_hz == pytest.approx(161)


@pytest.mark.parametrize("taper", ["hann", "rect"])
def test_hum_on_a_flat_spectrum_is_removed_exactly_and_only_where_asked(taper):
    wave = impulse(512) + tone(50, 300, 512) + tone(150, 100, 512)
    reference = measure(np.stack([wave, wave]), taper, mains_hz=[50, 0])
    np.testing.assert_allclose(reference.power[0], measure(impulse(512)).power[0])
    assert list(reference.flags) == [flags.HUM, 0]
    assert reference.pkf_hz[1] == 50


def test_what_cannot_be_measured_is_flagged_and_has_no_value():
    windows = np.stack([np.zeros(384), np.full(384, 2047), tone(100, 500)])
    windows[2, 7] = np.nan
    reference = measure(windows)
    assert list(reference.flags) == [flags.FLAT, flags.FLAT | flags.CLIPPED, flags.GAP]
    assert np.isnan([reference.mnf_hz, reference.mdf_hz, reference.pkf_hz, reference.sm2]).all()


def test_no_windows_give_no_rows():
    assert len(measure(np.empty((0, 384)), mains_hz=[]).mdf_hz) == 0


@pytest.mark.parametrize("settings", [{"taper": "flattop"}, {"band_hz": (600, 700)}])
def test_settings_that_no_board_has_are_refused(settings):
    with pytest.raises(MyoshiftError, match="no board measures"):
        measure(tone(100, 500), **settings)
