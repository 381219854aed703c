"""NumPy arrays, plain or with named fields."""

from pathlib import Path

import numpy as np

from myoshift.core.recording import Recording
from myoshift.formats.binary.variables import read_variables


def read_file(path: Path, fs: float | None) -> Recording:
    """Read one array. Pickled objects are refused, since loading them could run code."""
    # Mapping the file checks its length against the shape before any memory is claimed.
    array = np.array(np.load(path, mmap_mode="r", allow_pickle=False))
    fields = array.dtype.names
    return read_variables({name: array[name] for name in fields} if fields else {"data": array}, fs)
