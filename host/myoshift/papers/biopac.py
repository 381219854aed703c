"""BIOPAC's application note 118: its manual recipe for MeanF is not the centroid."""

import numpy as np

from myoshift.analysis.biopac import biopac_table
from myoshift.core.recording import Channel
from myoshift.papers.result import Figure, PaperResult
from myoshift.spectra.plan import plan_windows
from myoshift.spectra.synthetic import synthetic_emg
from myoshift.spectra.table import window_spectra

_RATE_HZ = 1000
_EPOCH_S = 2
_BAND_HZ = (0, _RATE_HZ / 2)


def mean_frequency_recipe(seeds: int) -> PaperResult:
    """Follow the manual recipe on synthetic epochs, beside our table and the truth."""
    signal = synthetic_emg(_EPOCH_S * seeds, _RATE_HZ)
    channel = Channel("synthetic", signal.samples, _RATE_HZ)
    spans_s = [(number * _EPOCH_S, (number + 1) * _EPOCH_S) for number in range(seeds)]
    epoch = f"{_EPOCH_S}s"
    table = biopac_table(channel, spans_s, band=_BAND_HZ, mains="off")
    plan = plan_windows(_RATE_HZ, epoch, epoch, "hamming", _BAND_HZ)
    below = window_spectra(signal.samples, plan).cumsum(axis=1)
    # The recipe reads the frequency at which the cumulative power equals its own mean.
    recipe_hz = float(np.mean([np.interp(row.mean(), row, plan.frequency_hz) for row in below]))
    ours_hz, true_hz = float(table["MeanF"].mean()), float(signal.mnf_hz(0, _BAND_HZ))
    return PaperResult(
        name="biopac",
        title="BIOPAC application note 118: EMG frequency analysis",
        figures=(
            Figure("true centroid, Hz", None, true_hz),
            Figure("MeanF in our table, Hz", None, ours_hz),
            Figure("MeanF by the note's manual recipe, Hz", None, recipe_hz),
            Figure("MeanF of the note's example, Hz", 134.2412, None),
        ),
        findings=(
            f"The note's manual recipe for MeanF reads {recipe_hz - true_hz:+.0f} Hz from the "
            "centroid here. Our table reports the centroid.",
        ),
        data=f"The note's example recording is not public. Ours are {seeds} synthetic epochs.",
    )
