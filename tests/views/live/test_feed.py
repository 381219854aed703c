"""What the page is told, from events made by hand."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from myoshift.capture.acquisition import Mark
from myoshift.device.packets import Samples, Window
from myoshift.views.live.feed import MAX_MARKERS, Feed, Seen
from myoshift.views.live.trend import MAX_POINTS
from myoshift_shared import flags, monitor
from myoshift_shared.settings import DEFAULTS

FS, HOP = 1024, 192
WORKING = {
    "flags": 0,
    "mains_hz": 0,
    "state": monitor.ACTIVE,
    "alert": 0,
    "mnf_hz": 100.0,
    "mdf_hz": 80.0,
    "rms": 200.0,
    "fall_pct": 0.0,
    "baseline_hz": 100.0,
}


@pytest.fixture
def feed():
    return Feed(
        SimpleNamespace(
            settings=DEFAULTS,
            names=("a",),
            board={"board": "none"},
            fs=FS,
            connected=True,
            status=None,
            timeline=SimpleNamespace(missing_samples=0, missing_windows=0),
            time_s=lambda window: (window.first_sample + HOP) / FS,
        )
    )


def add_windows(feed, changes, first=0):
    for number, change in enumerate(changes, first):
        feed.add(Window(number * HOP, FS, (WORKING | change,)))


def latest(feed):
    return feed.update(Seen())["window"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, "Good signal"),
        ({"mains_hz": 60}, "Good signal, 60 Hz hum removed"),
        ({"flags": flags.FLAT, "state": monitor.LOOSE}, "No signal"),
        ({"flags": flags.HUM}, "Mostly mains hum"),
        ({"state": monitor.LOOSE}, "Loose electrode"),
        ({"flags": flags.CLIPPED}, "Clipping"),
        ({"flags": flags.GAP}, "Samples were lost"),
        ({"flags": flags.LATE}, "The board samples late"),
    ],
)
def test_quality_is_put_in_words_and_recovers(feed, change, words):
    add_windows(feed, [change] * 12)
    assert latest(feed)["channels"][0]["quality"]["words"].startswith(words)
    add_windows(feed, [{}] * 12, first=12)
    assert latest(feed)["channels"][0]["quality"]["words"] == "Good signal"


@pytest.mark.parametrize(
    ("pattern", "count"),
    [("..###..###..", 2), ("###.###", 1), ("..#..#..", 0), ("###GGGG###", 1)],
)
def test_a_blip_is_no_contraction_and_neither_a_dip_nor_a_gap_ends_one(feed, pattern, count):
    resting = {"state": monitor.REST}
    kinds = {"#": {}, ".": resting, "G": resting | {"flags": flags.GAP}}
    add_windows(feed, [kinds[letter] for letter in pattern])
    assert latest(feed)["channels"][0]["contractions"] == count


def test_the_initial_mdf_comes_from_the_windows_that_gave_the_baseline(feed):
    learning = {"state": monitor.LEARNING, "baseline_hz": math.nan}
    forgotten = [learning | {"mdf_hz": 300.0}] * 5
    add_windows(feed, [*forgotten, *[learning | {"mdf_hz": 90.0}] * 33, *[{}] * 20])
    assert [column[-1] for column in latest(feed)["trend"]["columns"]] == [100, 80, 100, 90]


def test_hours_fit_in_bounded_points_and_a_tab_that_follows_has_the_same(feed):
    seen, held, per_hour = Seen(), [], 3600 * FS // HOP
    for first in range(0, per_hour, 600):
        falling = [{"mnf_hz": 120 - 40 * n / per_hour} for n in range(first, first + 600)]
        add_windows(feed, falling, first)
        trend = feed.update(seen)["window"]["trend"]
        held[trend["first"] :] = trend["columns"][0]
    np.testing.assert_array_equal(held, latest(feed)["trend"]["columns"][0])
    assert MAX_POINTS / 2 <= len(held) <= MAX_POINTS
    centres_s = (np.arange(len(held)) + 0.5) * trend["step_s"]
    np.testing.assert_allclose(held[:-1], 120 - 40 * centres_s[:-1] / 3600, atol=0.02)


def test_only_the_latest_markers_are_held(feed):
    for number in range(500):
        feed.add(Mark(number * FS, str(number)))
    markers = feed.update(Seen())["markers"]
    assert [marker["time_s"] for marker in markers] == list(range(500 - MAX_MARKERS, 500))


def test_lost_samples_stay_a_hole(feed):
    seen = Seen()
    feed.add(Samples(0, np.full((2, 1), 7)))
    feed.update(seen)
    feed.add(Samples(4, np.full((2, 1), 9)))
    np.testing.assert_array_equal(feed.update(seen)["raw"]["counts"], [[np.nan, np.nan, 9, 9]])


def test_the_spectrum_of_a_tone_peaks_at_it_and_holds_its_power(feed):
    tone = 2048 + 100 * np.sin(2 * np.pi * 128 * np.arange(3 * FS) / FS)
    feed.add(Samples(0, tone[:, np.newaxis]))
    add_windows(feed, [{}])
    (density,) = latest(feed)["spectra"]
    frequency_hz = feed.setup()["frequency_hz"]
    assert frequency_hz[density.argmax()] == 128
    assert np.trapezoid(density, frequency_hz) == pytest.approx(100**2 / 2, rel=0.01)
