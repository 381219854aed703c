"""MATLAB files of every version."""

import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from myoshift.core.optional import require
from myoshift.core.recording import Channel, Recording
from myoshift.formats import grid, limits
from myoshift.formats.binary.hdf5 import list_datasets
from myoshift.formats.binary.variables import as_texts, read_variables
from myoshift.formats.roles import mark_emg

_HEADER_BYTES = 128
_COMPRESSED = 15
_LABCHART = {"data", "datastart", "dataend", "samplerate", "titles"}


def read_file(path: Path, fs: float | None) -> Recording:
    """Read the arrays of samples, wherever structs and cells hold them."""
    pymatreader = require("pymatreader", extra="files", purpose="reading MAT files")
    with path.open("rb") as file:
        head = file.read(_HEADER_BYTES)
    if head.startswith(b"MATLAB 7.3"):
        h5py = require("h5py", extra="files", purpose="reading MAT files")
        with h5py.File(path, "r") as file:
            list_datasets(file, path)
    elif head.startswith(b"MATLAB"):
        _check_compressed_sizes(path, "<" if head.endswith(b"IM") else ">")
    variables = pymatreader.read_mat(path)
    if variables.keys() >= _LABCHART:
        return _read_labchart(variables)
    return read_variables(variables, fs)


def _check_compressed_sizes(path: Path, byte_order: str) -> None:
    """Each packed variable begins with its unpacked size."""
    tag = struct.Struct(f"{byte_order}II")
    start, total = _HEADER_BYTES, 0
    with path.open("rb") as file:
        while file.seek(start) and len(head := file.read(1024)) >= tag.size:
            kind, size = tag.unpack_from(head)
            if kind == _COMPRESSED:
                total += tag.unpack(zlib.decompressobj().decompress(head[tag.size :], tag.size))[1]
            start += tag.size + size
    limits.check_expansion(path.stat().st_size, total)


def _read_labchart(variables: dict[str, Any]) -> Recording:
    """LabChart strings all channels and blocks into one vector, and lists where each lies."""
    titles = as_texts(variables["titles"])
    units = as_texts(variables.get("unittext", ""))

    def by_block(name: str, default: float = 0) -> Any:
        values = np.ravel(variables.get(name, default))
        return np.resize(values, np.size(variables["datastart"])).reshape(len(titles), -1).T

    names = ("datastart", "dataend", "samplerate", "unittextmap", "scaleoffset")
    blocks = []
    for block in zip(*map(by_block, names), by_block("scaleunits", 1), strict=True):
        channels = [
            Channel(
                title,
                (variables["data"][int(first) - 1 : int(last)] + offset) * scale,
                float(rate),
                units[int(unit) - 1] if unit > 0 else "",
            )
            for title, first, last, rate, unit, offset, scale in zip(titles, *block, strict=True)
            if first > 0
        ]
        if channels:
            blocks.append(Recording(mark_emg(channels), details={"format": "LabChart MAT"}))
    return grid.join_blocks(blocks)
