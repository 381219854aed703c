from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from myoshift import Channel, synthetic_emg
from myoshift.analysis.biopac import biopac_table

TIME_S = np.arange(8000) / 1000


def test_uneven_spans_of_two_tones():
    samples = 2 * np.sin(2 * np.pi * 125 * TIME_S) + np.sin(2 * np.pi * 325 * TIME_S)
    table = biopac_table(Channel("a", samples, 1000), [(0, 1.699), (2, 2.5), (3, 8)])
    assert table["Epoch"].tolist() == [1, 2, 3]
    assert table["MeanF"] == pytest.approx(165, abs=0.1)
    assert table["MedianF"] == pytest.approx(125, abs=0.5)
    assert table["PeakF"] == pytest.approx(125)
    assert table["TotalP"] == pytest.approx(2.5, rel=1e-3)
    assert table["MeanP"] == pytest.approx(2.5 / 480, rel=0.01)


def test_the_spectrum_is_hamming_and_zero_padded():
    samples = synthetic_emg(3, 1000).samples
    table = biopac_table(Channel("a", samples, 1000), [(1, 2.699)], band=(0, 500), mains="off")
    frequency_hz, density = signal.periodogram(samples[1000:2699], 1000, "hamming", 2048)
    assert table["MeanF"].item() == pytest.approx(np.average(frequency_hz, weights=density))
    assert table["PeakF"].item() == frequency_hz[density.argmax()]
    assert table["MeanP"].item() == pytest.approx(density.mean())


def test_spans_that_cannot_be_measured_are_flagged():
    samples = np.append(synthetic_emg(4, 1000).samples, np.zeros(1000))
    channel = Channel("a", samples, 1000, gaps=((1500, 1510),))
    table = biopac_table(channel, [(0, 1), (1, 2), (4, 5), (9, 10)])
    assert table["flags"].tolist() == ["", "gap", "flat", "no-samples"]
    assert np.isnan(table["MedianF"]).tolist() == [False, True, True, True]


@pytest.mark.parametrize(
    ("suffix", "load"), [("csv", pd.read_csv), ("xlsx", partial(pd.read_excel, engine="openpyxl"))]
)
def test_the_command_writes_a_row_per_epoch(cli, tmp_path, suffix, load):
    emg, out = synthetic_emg(20, 1000), tmp_path / f"table.{suffix}"
    np.savetxt(tmp_path / "emg.csv", emg.samples)
    outcome = cli("analyze", tmp_path / "emg.csv", "--fs", 1000, "--epoch", "2s", "--biopac", out)
    assert outcome.status == 0
    table = load(out)
    assert table["start_s"].tolist() == list(range(0, 20, 2))
    assert table["MeanF"].mean() == pytest.approx(emg.mnf_hz(0), abs=4)
