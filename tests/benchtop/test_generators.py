import signal
import socket
import subprocess
import sys

import numpy as np
import pytest

from myoshift import MyoshiftError
from myoshift.benchtop.generators import scpi
from myoshift.benchtop.generators.scpi import open_scpi
from myoshift.benchtop.simulation.instruments import INSTRUMENTS, Output
from myoshift.benchtop.simulation.server import serve
from myoshift.benchtop.steps import Step, emg_cycle, plan_steps

TONE = Step("level", 85, 1)


@pytest.fixture(params=INSTRUMENTS)
def instrument(request):
    made = INSTRUMENTS[request.param]()
    with serve(made) as resource:
        made.resource = resource
        yield made


def intercept(instrument, change):
    execute = instrument.execute
    instrument.execute = lambda line: execute(change(line))


def test_each_dialect_plays_every_step_and_never_more_than_asked(instrument):
    instrument.output = Output(on=False, volts=10, offset_volts=2)
    peaks = []
    intercept(instrument, lambda line: peaks.append(instrument.output.open_circuit_volts()) or line)
    with open_scpi(instrument.resource, "@py") as generator:
        for step in plan_steps(with_emg=True):
            generator.play(step, 2 * step.level)
            volts = instrument.output.open_circuit_volts()
            if step.kind == "emg":
                assert instrument.output.hz == 0.5
                assert volts == pytest.approx(step.level * emg_cycle(step.frequency_hz), abs=2e-3)
            else:
                assert (volts.min(), volts.max()) == pytest.approx((-step.level, step.level), 1e-3)
                assert step.kind == "silence" or instrument.output.hz == step.frequency_hz
    assert max(np.abs(volts).max() for volts in peaks) <= 1
    assert not instrument.output.on
    assert instrument.refused == []


@pytest.mark.parametrize("maker", INSTRUMENTS)
def test_an_instrument_refuses_misspelt_and_foreign_commands(maker):
    sines = {"rigol": b":SOUR1:APPL:SIN 85,1,0,0", "keysight": b"FUNC SIN"}
    sines["siglent"] = b"C1:BSWV WVTP,SINE,FRQ,85,AMP,1,OFST,0"
    instrument = INSTRUMENTS[maker]()
    own = sines.pop(maker.partition("-")[0])
    wrong = [*sines.values(), own + b",1", own.replace(b"SIN", b"SUN"), b"VOLT 99", b""]
    for line in [own, *wrong]:
        instrument.execute(line)
    assert instrument.refused == [line.decode() for line in wrong]


def test_a_refused_setting_is_an_error_and_the_output_never_goes_on(instrument):
    states = []
    intercept(
        instrument, lambda line: states.append(instrument.output.on) or line.replace(b"SIN", b"SUN")
    )
    with (
        pytest.raises(MyoshiftError, match=r"refused|did not take"),
        open_scpi(instrument.resource, "@py") as generator,
    ):
        generator.play(TONE, 1)
    assert not any(states)


@pytest.mark.parametrize("way_out", [KeyboardInterrupt, SystemExit, MyoshiftError, ValueError])
def test_the_output_goes_off_on_every_exception(instrument, way_out):
    def fail():
        with open_scpi(instrument.resource, "@py") as generator:
            generator.play(TONE, 1)
            assert instrument.output.on
            raise way_out

    handler = signal.getsignal(signal.SIGTERM)
    with pytest.raises(way_out):
        fail()
    assert not instrument.output.on
    assert signal.getsignal(signal.SIGTERM) is handler


def test_the_output_goes_off_when_the_connection_has_broken(instrument):
    with open_scpi(instrument.resource, "@py") as generator:
        generator.play(TONE, 1)
        generator._adapter.connection.close()
    assert not instrument.output.on


def test_an_output_that_stays_on_is_reported(rigol):
    def run():
        with open_scpi(rigol.resource, "@py") as generator:
            generator.play(TONE, 1)
            intercept(rigol, lambda line: line.replace(b"OFF", b"ON"))

    with pytest.raises(MyoshiftError, match="MAY STILL BE ON"):
        run()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot catch a termination")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_the_output_goes_off_when_the_command_is_terminated(board, rigol, wire, name):
    number = getattr(signal, name)
    wire()
    command = [sys.executable, "-m", "myoshift", "bench", "--no-person-connected"]
    command += ["--port", board.url, "--generator", rigol.resource]
    were_on = []

    def terminate_in_the_sweep(line):
        if b"SIN 130" in line:
            were_on.append(rigol.output.on)
            process.send_signal(number)
        return line

    intercept(rigol, terminate_in_the_sweep)
    # A child inherits a signal that is ignored, as under nohup, but not one that is handled.
    before = signal.signal(number, lambda *_: None)
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
    signal.signal(number, before)
    with process:
        errors = process.communicate()[1]
    assert (process.returncode, were_on, rigol.output.on) == (128 + number, [True], False)
    assert "Traceback" not in errors


@pytest.mark.parametrize(
    "identity",
    [*(f"RIGOL TECHNOLOGIES,{m},1,1" for m in ("DS1054Z", "DG852 Pro", "DG1022")), "", "Agilent"],
)
def test_an_unknown_instrument_is_asked_its_name_and_nothing_else(rigol, identity):
    rigol.identity, lines = identity, []
    intercept(rigol, lambda line: lines.append(line) or line)
    with pytest.raises(MyoshiftError, match="--generator manual"), open_scpi(rigol.resource, "@py"):
        pass
    assert lines == [b"*IDN?"]


def test_an_unloaded_output_goes_past_10_volts(instrument):
    with open_scpi(instrument.resource, "@py") as generator:
        generator.play(TONE, 12)
        assert instrument.output.open_circuit_volts().max() == pytest.approx(6)


@pytest.mark.parametrize(
    ("instrument", "identity"),
    [
        ("rigol", "Rigol Technologies,DG822,1,1"),
        ("siglent", "*IDN SDG,SDG1025,1,1"),
        ("keysight", "Agilent Technologies,33510B,1,1"),
        ("keysight-33200", "Agilent Technologies,33210A,1,1"),
    ],
    indirect=["instrument"],
)
def test_a_model_that_may_take_no_upload_plays_only_sines(instrument, identity):
    instrument.identity = identity
    with open_scpi(instrument.resource, "@py") as generator:
        assert not generator.plays_emg


def test_a_mute_or_misnamed_generator_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(scpi, "TIMEOUT_MS", 100)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        for resource in (f"TCPIP::127.0.0.1::{mute.getsockname()[1]}::SOCKET", "NO::SUCH"):
            with pytest.raises(MyoshiftError, match="cannot talk"), open_scpi(resource, "@py"):
                pass
