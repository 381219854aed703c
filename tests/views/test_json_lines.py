import json
import time

import numpy as np

import myoshift
from myoshift.core.errors import MyoshiftError
from tests.support.live import FS, running

FAST = ("record", "--port", "virtual", "--speed", "max", "--json")
# Their lines are many times what a pipe holds.
DENSE = (*FAST, "--seconds", 12, "--hop", 16, "--features", "all")
DENSE_WINDOWS = (12 * FS - 384) // 16 + 1


def refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


def stored_windows(path):
    try:
        return len(myoshift.read(path).channels[0].board_windows["time_s"])
    except MyoshiftError:
        return 0


def test_stdout_holds_the_windows_of_the_session_and_nothing_else(cli, tmp_path):
    outcome = cli(*FAST, "--seconds", 8, "--channels", 2, "-o", tmp_path / "a.myo")
    lines = [json.loads(line, parse_constant=refuse) for line in outcome.out.splitlines()]
    assert outcome.status == 0
    for index, channel in enumerate(myoshift.read(tmp_path / "a.myo").channels):
        assert [line["time_s"] for line in lines] == list(channel.board_windows["time_s"])
        for key in ("mnf_hz", "mdf_hz", "rms", "fall_pct", "baseline_hz"):
            printed = np.array([line["channels"][index][key] for line in lines], dtype=float)
            np.testing.assert_array_equal(printed, channel.board_windows[key])
    assert lines == list(myoshift.stream(port="virtual", speed="max", seconds=8, channels=2))


def test_a_reader_that_blocks_holds_up_nothing_and_gets_every_line_later(tmp_path):
    with running(*DENSE, "-o", tmp_path / "a.myo") as process:
        while stored_windows(tmp_path / "a.myo") < DENSE_WINDOWS:
            assert process.poll() is None
            time.sleep(0.5)
        out, _ = process.communicate()
    assert (process.returncode, len(out.splitlines())) == (0, DENSE_WINDOWS)
    assert len(out) > 3 * 65536


def test_a_reader_that_leaves_does_not_end_the_recording(tmp_path):
    with running(*DENSE, "-o", tmp_path / "a.myo") as process:
        assert json.loads(process.stdout.readline())["first_sample"] == 0
        process.stdout.close()
        err = process.stderr.read()
        assert process.wait() == 0
    assert "stdout takes no more lines" in err
    assert "Traceback" not in err
    assert stored_windows(tmp_path / "a.myo") == DENSE_WINDOWS
