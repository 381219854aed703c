"""Opens a recording of any known format."""

import json
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

from myoshift.core.errors import MyoshiftError
from myoshift.core.files import PathLike
from myoshift.core.optional import require
from myoshift.core.recording import Channel, ChannelChoice, Recording


def read(path: PathLike, *, fs: float | None = None, channel: ChannelChoice = None) -> Recording:
    """Read the chosen channels of a recording; by default, the EMG ones."""
    return read_all(path, fs=fs).select(channel)


def read_all(path: PathLike, fs: float | None = None) -> Recording:
    """Read every channel of a recording."""
    with Path(path).open("rb") as file:
        head = file.read(32)
    if head.startswith(b"SQLite format 3"):
        session: Recording = import_module("myoshift.store.reading").read_session(path)
        return session
    if head.startswith(b"RIFF"):
        channels = _wav(path)
    elif head.startswith(b"\x89HDF"):
        channels = _opensignals_h5(path)
    elif head.startswith(b"# OpenSignals"):
        channels = _opensignals_text(path)
    else:
        channels = _csv(path, fs)
    if fs:
        channels = [replace(channel, fs=fs) for channel in channels]
    return Recording(tuple(channels), source=str(path))


def _wav(path: PathLike) -> list[Channel]:
    soundfile = require("soundfile", extra="files", purpose="reading WAV")
    table, fs = soundfile.read(path, dtype="int16", always_2d=True)
    return [
        Channel(f"ch{i}", column, float(fs), "counts", limits=(-32768, 32767))
        for i, column in enumerate(table.T, 1)
    ]


def _opensignals_h5(path: PathLike) -> list[Channel]:
    h5py = require("h5py", extra="files", purpose="reading HDF5")
    with h5py.File(path) as file:
        return [
            Channel(
                data.attrs["label"],
                data[:, 0],
                float(device.attrs["sampling rate"]),
                "counts",
                limits=(0, 2 ** int(device.attrs["resolution"][0]) - 1),
                is_emg=bool(device.attrs["sampling rate"] > 200),
            )
            for device in file.values()
            for name, data in device["raw"].items()
            if name != "nSeq"
        ]


def _opensignals_text(path: PathLike) -> list[Channel]:
    lines = Path(path).read_text().splitlines()
    columns = iter(np.loadtxt(lines, dtype=np.int32).T)
    channels = []
    for device in json.loads(lines[1][1:]).values():
        for name, column in zip(device["column"], columns, strict=False):
            if name in device["label"]:
                i = device["label"].index(name)
                channels.append(
                    Channel(
                        name,
                        column,
                        float(device["sampling rate"]),
                        "counts",
                        limits=(0, 2 ** device["resolution"][i] - 1),
                        is_emg=device["sensor"][i] == "EMG",
                    )
                )
    return channels


def _csv(path: PathLike, fs: float | None) -> list[Channel]:
    table = pd.read_csv(path)
    if not table.columns[0][0].isalpha():
        table = pd.read_csv(path, header=None).rename(columns=lambda i: f"ch{i + 1}")
    if table.columns[0].lower().startswith("time"):
        time_s = table.pop(table.columns[0]).to_numpy()
        fs = fs or round((len(time_s) - 1) / (time_s[-1] - time_s[0]), 3)
    if fs is None:
        raise MyoshiftError(f"{path} does not give its sample rate: give it with --fs")
    return [Channel(name, table[name].to_numpy(), float(fs)) for name in table.columns]
