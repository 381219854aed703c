import subprocess
import sys
from contextlib import chdir

from matplotlib.image import imread


def test_the_demo_validates_finds_fatigue_draws_it_and_can_be_run_again(cli, tmp_path):
    with chdir(tmp_path):
        first, second = cli("demo", "--speed", "max"), cli("demo", "--speed", "max")
    assert (first.status, second.status) == (0, 0)
    assert first.out.startswith("PASS")
    assert "synthetic: fatigue" in first.out
    assert imread(tmp_path / "myoshift-demo.png").std() > 0.05
    assert len(list(tmp_path.glob("*.myo"))) == 2


def test_help_is_quick_because_it_loads_no_library():
    command = [sys.executable, "-X", "importtime", "-m", "myoshift", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "myoshift.cli.main" in loaded
    assert not loaded & {"numpy", "scipy", "pandas", "matplotlib", "rich", "serial"}
