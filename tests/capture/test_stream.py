import subprocess
import sys
import threading

import numpy as np
import pytest

import myoshift
from myoshift.core.errors import MyoshiftError
from tests.support.live import FS


def test_a_replayed_tone_streams_its_frequency():
    tone = myoshift.Recording.from_samples(np.sin(2 * np.pi * 128 * np.arange(3 * FS) / FS), FS)
    windows = list(myoshift.stream(port="virtual", speed="max", replay=tone, name="tone"))
    assert [window["first_sample"] for window in windows] == list(range(0, 3 * FS - 383, 192))
    assert windows[0]["time_s"] == 192 / FS
    for window in windows:
        (channel,) = window["channels"]
        assert channel["mnf_hz"] == pytest.approx(128, abs=0.1)
        assert (channel["name"], channel["flags"], channel["fall_pct"]) == ("tone", [], None)


def test_leaving_the_loop_releases_the_board():
    before = set(threading.enumerate())
    for _ in myoshift.stream(port="virtual"):
        assert set(threading.enumerate()) > before
        break
    assert set(threading.enumerate()) <= before


def test_a_program_may_end_with_its_stream_still_open():
    program = "import myoshift; windows = myoshift.stream(port='virtual'); next(windows)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")


def test_mistakes_are_named():
    with pytest.raises(TypeError, match="prot"):
        myoshift.stream(prot="virtual")
    with pytest.raises(MyoshiftError, match="seconds must be"):
        next(myoshift.stream(port="virtual", seconds=-1))
