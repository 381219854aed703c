import os
import subprocess
import sys

import myoshift


def test_a_note_shows_as_it_is_typed_and_becomes_a_marker(tmp_path):
    def wait_for(text):
        nonlocal shown
        while text not in shown:
            shown += os.read(keyboard, 4096)

    keyboard, terminal = os.openpty()
    command = [sys.executable, "-m", "myoshift", "record", "--port", "virtual", "-o", "a.myo"]
    streams = {"stdin": terminal, "stdout": subprocess.DEVNULL, "stderr": terminal}
    shown = b""
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(command, cwd=tmp_path, env=environment, **streams) as recorder:
        os.close(terminal)
        wait_for(b"marker> ")
        os.write(keyboard, b"4 kx\x7fg")
        wait_for(b"marker> 4 kg")
        os.write(keyboard, b"\r")
        wait_for(b" s: 4 kg")
        recorder.terminate()
        wait_for(b"Saved")
    os.close(keyboard)
    assert [marker.text for marker in myoshift.read(tmp_path / "a.myo").markers] == ["4 kg"]
