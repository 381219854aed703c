"""The table of windows: a row per channel and window."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from myoshift.core.arrays import Columns
from myoshift.core.errors import MyoshiftError
from myoshift.core.flags import flag_names
from myoshift.core.recording import Channel
from myoshift.spectra.table import features
from myoshift_shared.monitor import STATE_NAMES

_FIRST = ("channel", "time_s", "mnf_hz", "mdf_hz", "rms", "flags")


def window_table(channels: Sequence[Channel], options: dict[str, Any]) -> Columns:
    """The board's own windows, or with ``options`` or no board, those of `features`."""
    frames = []
    for channel in channels:
        frame = pd.DataFrame(_windows(channel, options))
        words = {bits: " ".join(flag_names(bits)) for bits in frame["flags"].unique().tolist()}
        if "state" in frame:
            frame["state"] = frame["state"].map(dict(enumerate(STATE_NAMES)))
        frames.append(frame.assign(channel=channel.name, flags=frame["flags"].map(words)))
    table = pd.concat(frames)
    if table.empty:
        raise MyoshiftError("the session holds no windows: record for longer than one window")
    return {name: np.asarray(table[name]) for name in dict.fromkeys([*_FIRST, *table.columns])}


def _windows(channel: Channel, options: dict[str, Any]) -> Columns:
    if channel.board_windows is not None and not options:
        return channel.board_windows
    if not len(channel):
        flags = ", ".join(f"--{name}" for name in options)
        raise MyoshiftError(f"{channel.name} has no samples to measure again: leave out {flags}")
    return features(channel.samples, channel.fs, limits=channel.limits, **options)
