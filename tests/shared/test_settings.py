import pytest

from myoshift_shared import settings


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"channels": 4}, "channels must be a whole number from 1 to 3"),
        ({"channels": True}, "channels"),
        ({"window": 2048}, "64 to 1024"),
        ({"window": 256, "hop": 300}, "hop must be a whole number from 8 to 256"),
        ({"taper": "kaiser"}, "hann, hamming, tukey, rect"),
        ({"band": [500, 20]}, "low edge first"),
        ({"band": [20, 600]}, "to 512"),
        ({"band": [20.5, 400]}, "whole number"),
        ({"band": [100, 102]}, "cannot resolve"),
        ({"band": 20}, "two frequencies"),
        ({"window": 64, "mains": "50"}, "window of 128"),
        ({"raw": 1}, "true or false"),
        ({"alert_pin": 5, "button_pin": 5}, "a pin each"),
        ({"colour": 1}, "no setting 'colour'"),
        ([], "JSON object"),
    ],
)
def test_an_impossible_setting_is_refused_with_its_reason(changes, reason):
    with pytest.raises(ValueError, match=reason):
        settings.resolve(changes)


def test_a_new_window_brings_half_its_length_as_the_hop():
    assert settings.resolve({"window": 128})["hop"] == 64


@pytest.mark.parametrize(
    ("changes", "baud", "advice"),
    [
        ({}, 9600, "they would fit without raw samples$"),
        ({"raw": False, "hop": 24}, 9600, "they would fit with a hop of 192$"),
        ({"channels": 3, "extras": True}, 9600, "without raw samples and without the extra"),
        ({}, 300, "use a faster link"),
    ],
)
def test_a_link_that_is_too_slow_is_refused_with_what_would_fit(changes, baud, advice):
    with pytest.raises(ValueError, match=advice):
        settings.check_link(settings.resolve(changes), baud // 10)
