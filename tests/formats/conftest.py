import numpy as np
import pytest

from myoshift.formats.reading import read_all


@pytest.fixture
def noise():
    """Two channels of 1500 synthetic samples, with four decimals."""
    return np.random.default_rng(1).normal(size=(1500, 2)).round(4)


@pytest.fixture
def load(tmp_path):
    """Save text, bytes or lines, and read every channel of the file."""

    def save_and_read(content, fs=None, name="table.csv"):
        if not isinstance(content, str | bytes):
            content = "\n".join(content) + "\n"
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_all(path, fs=fs)

    return save_and_read
