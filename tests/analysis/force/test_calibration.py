import json
from pathlib import Path

import numpy as np
import pytest

from myoshift import Calibration, MyoshiftError, Recording, force

VERSION_1 = Path(__file__).parents[2] / "fixtures" / "calibration-v1.json"


def tone(hz, fs=1024, seconds=3, unit=""):
    samples = np.sqrt(2) * np.sin(2 * np.pi * hz * np.arange(round(seconds * fs)) / fs)
    return Recording.from_samples(samples, fs, unit=unit)


def test_a_saved_calibration_estimates_new_trials(trials, trial, tmp_path):
    fitted = force(trials).calibration
    fitted.save(tmp_path / "curl.json")
    loaded = Calibration.load(tmp_path / "curl.json")
    assert loaded == fitted
    errors = [
        loaded.estimate(trial(load, 500 + i)).estimate - load
        for i, load in enumerate([3, 5, 7] * 8)
    ]
    assert np.sqrt(np.mean(np.square(errors))) < 1.5 * fitted.rmse


@pytest.mark.parametrize("fs", [1000, 1024, 4000])
def test_version_1_applies_its_lines_at_any_rate(fs):
    estimate = Calibration.load(VERSION_1).estimate(tone(110, fs))
    assert (estimate.estimate, estimate.rms_estimate) == pytest.approx((5, 3), abs=0.01)
    assert not estimate.extrapolated


def test_an_estimate_owns_up_to_extrapolation_and_to_another_unit():
    estimate = Calibration.load(VERSION_1).estimate(tone(200, unit="mV"))
    assert estimate.extrapolated
    assert np.isnan(estimate.rms_estimate)


def test_a_trial_within_a_longer_recording():
    samples = np.concatenate([tone(hz).channels[0].samples for hz in (200, 110, 300)])
    estimate = Calibration.load(VERSION_1).estimate(Recording.from_samples(samples, 1024), start=3)
    assert estimate.estimate == pytest.approx(5, abs=0.01)


@pytest.mark.parametrize(
    ("recording", "message"),
    [(tone(0), "is flat"), (tone(110, seconds=1.5), "longer trial"), (tone(110, 500), "faster")],
)
def test_a_trial_that_cannot_be_read_gets_no_estimate(recording, message):
    with pytest.raises(MyoshiftError, match=message):
        Calibration.load(VERSION_1).estimate(recording)


@pytest.mark.parametrize("key", json.loads(VERSION_1.read_text()))
@pytest.mark.parametrize("value", [None, [1], {}, float("nan"), True])
def test_any_damaged_field_is_refused(tmp_path, key, value):
    (tmp_path / "c.json").write_text(json.dumps(json.loads(VERSION_1.read_text()) | {key: value}))
    with pytest.raises(MyoshiftError, match=r"c\.json"):
        Calibration.load(tmp_path / "c.json")
