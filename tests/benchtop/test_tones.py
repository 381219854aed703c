import numpy as np
import pytest

from myoshift.benchtop import tones

TIME_S = np.arange(2048) / 1024


def sine(hz, peak):
    return peak * np.sin(2 * np.pi * hz * TIME_S + 1)


def noise(seed):
    return 2048 + np.random.default_rng(seed).normal(0, 3, len(TIME_S))


def test_a_tone_is_found_beside_stronger_hum_and_across_a_gap():
    samples = sine(106.15, 100) + sine(50, 300) + noise(0)
    samples[500:628] = np.nan
    cycles = tones.find_new_tone(samples, sine(50, 300) + noise(1))
    assert 1024 * cycles == pytest.approx(106.15, abs=0.03)
    assert tones.amplitude(samples, cycles) == pytest.approx(100, rel=0.03)


@pytest.mark.parametrize(
    "make", [noise, lambda seed: noise(seed) + sine(60, 900), lambda _: 0 * TIME_S]
)
def test_noise_hum_and_a_stuck_input_hold_no_tone(make):
    for seed in range(10):
        assert tones.find_new_tone(make(seed), make(seed + 100)) is None


def test_the_distortion_of_a_square_wave():
    square = np.sign(sine(7, 1))
    assert tones.distortion_pct(square, 7 / 1024) == pytest.approx(
        100 * np.hypot(1 / 3, 1 / 5), 0.01
    )


@pytest.mark.parametrize("mains_hz", [49.9, 60.1])
def test_hum_and_its_harmonics_are_told_from_noise(mains_hz):
    samples = noise(0) + sine(mains_hz, 40) + sine(3 * mains_hz, 30)
    found = tones.hum_and_noise(*tones.power_density(samples, 1024), (20, 500))
    assert found == pytest.approx((round(mains_hz), 50 / 2**0.5, 3 * (480 / 512) ** 0.5), rel=0.06)
