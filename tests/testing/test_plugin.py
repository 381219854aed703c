import subprocess
import sys

import numpy as np
import pytest

import myoshift
from myoshift.testing.board import Board
from tests.support.boards import plant, virtual_connection
from tests.support.signals import emg, tone

TONE_TEST = """
import numpy as np

def test_tone(board):
    windows = board.feed(500 * np.sin(2 * np.pi * 120 * np.arange(1024) / board.fs))
    assert abs(windows["mnf_hz"][-1] - 120) < 0.1
"""


def run_pytest(folder, source, *flags):
    (folder / "test_user.py").write_text(source)
    command = [sys.executable, "-m", "pytest", "-q", *flags]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout


def test_an_unrelated_run_loads_nothing_and_keeps_its_own_board(tmp_path):
    source = """
import sys, pytest

@pytest.fixture
def board():
    return "chess"

def test_unrelated(board):
    assert board == "chess"
    assert "myoshift.testing.plugin" in sys.modules
    assert not {"numpy", "serial", "scipy", "myoshift.core"} & set(sys.modules)
"""
    assert "1 passed" in run_pytest(tmp_path, source)


def test_a_users_firmware_is_what_runs(board, tmp_path):
    folder = board.copy_firmware()
    plant(folder, "meter.py", "def follow_rate(", "def renamed(")
    output = run_pytest(tmp_path, TONE_TEST, f"--myoshift-firmware={folder}")
    assert "1 failed" in output
    assert "follow_rate" in output


def test_on_a_real_port_the_signal_reaches_the_kernel_over_the_link(tmp_path):
    with virtual_connection() as connection:
        real = Board(connection.url, None, tmp_path)
        windows = real.feed(np.column_stack([tone(120, 1), emg(1)]))
        with pytest.raises(pytest.skip.Exception, match="needs a virtual or emulated board"):
            real.stall(1, at_s=0)
    assert windows["channel"].tolist() == [1] * 4 + [2] * 4
    assert windows["mnf_hz"][:4] == pytest.approx(120, abs=0.05)
    assert myoshift.validate(real.session).passed
