"""MATLAB version 5 files, which Octave and scipy read too."""

from pathlib import Path

import numpy as np
from scipy.io import savemat

from myoshift.core.errors import MyoshiftError
from myoshift.core.files import atomic_output
from myoshift.core.recording import Recording

_LARGEST_VARIABLE_BYTES = 2**31


def write_mat(recording: Recording, path: Path, *, force: bool) -> list[str]:
    """Write ``data`` with a column per channel, ``fs``, ``labels``, ``units`` and ``markers``."""
    channels, markers = recording.channels, recording.markers
    shape = (max(map(len, channels)), len(channels))
    if 8 * shape[0] * shape[1] >= _LARGEST_VARIABLE_BYTES:
        raise MyoshiftError("a MAT variable holds 2 GiB: export fewer channels, or write .bdf")
    data = np.full(shape, np.nan, order="F")
    for column, channel in zip(data.T, channels, strict=True):
        column[: len(channel)] = channel.samples
    rates = [float(channel.fs) for channel in channels]
    variables = {
        "data": data,
        "fs": rates[0] if len(set(rates)) == 1 else rates,
        "labels": np.array([channel.name for channel in channels], object),
        "units": np.array([channel.unit for channel in channels], object),
        "markers": {
            "time_s": np.array([marker.time_s for marker in markers], float),
            "duration_s": np.array([marker.duration_s for marker in markers], float),
            "text": np.array([marker.text for marker in markers], object),
        },
    }
    with atomic_output(path, force=force) as scratch, scratch.open("wb") as file:
        savemat(file, variables)
    return []
