import numpy as np
import pandas as pd

from myoshift import Channel, Recording


def test_channels_are_named_by_one_word_or_by_a_tables_columns():
    def names(samples, **options):
        return [each.name for each in Recording.from_samples(samples, 1000, **options).channels]

    assert names(np.zeros(9), names="biceps") == ["biceps"]
    assert names(pd.DataFrame(np.zeros((9, 2)), columns=["a", "b"])) == ["a", "b"]
    assert names(pd.DataFrame(np.zeros((9, 2)))) == ["ch1", "ch2"]


def test_alerts_are_the_runs_of_windows_that_alert():
    windows = {"time_s": np.arange(7.0), "alert": np.array([1, 0, 0, 1, 1, 0, 1])}
    assert Channel("a", np.zeros(0), 1024, board_windows=windows).alerts == ((0, 0), (3, 4), (6, 6))
    assert Channel("a", np.zeros(9), 1024).alerts == ()
