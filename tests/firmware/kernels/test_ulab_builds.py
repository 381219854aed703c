"""Other builds of ulab, made by changing what the real one offers."""

import pytest

from tests.support.kernels import KernelRunner, hard_windows
from tests.support.wasm import WasmMicroPython

_BUILD = """
import sys
import ulab

real = ulab.numpy

class Module:
    pass

def fft_in_two_parts(re, im=None):
    points = real.fft.fft(re if im is None else re + 1j * im)
    return real.real(points), real.imag(points)

ulab, np = Module(), Module()
for name in dir(real):
    if not name.startswith("_"):
        setattr(np, name, getattr(real, name))
ulab.numpy, np.fft = np, Module()
np.fft.fft = real.fft.fft
sys.modules["ulab"] = ulab
"""
_SELF_TEST = """
from myoshift_fw.kernels import choice as kernels
try:
    kernels.self_test("ulab")
except ValueError as error:
    print(error)
"""


@pytest.fixture
def build():
    with WasmMicroPython() as interpreter:
        interpreter.run(_BUILD)
        yield interpreter


def test_a_build_without_complex_numbers_works(build):
    build.run("np.fft.fft = fft_in_two_parts\ndel np.complex")
    assert build.run(_SELF_TEST) == ""
    for window in (64, 384, 1024):
        assert KernelRunner("ulab", build).compare(hard_windows(window)).passed.all()


@pytest.mark.parametrize(
    "missing", ["np.fft", "np.dot", "np.frombuffer", "np.argmax", "ulab.numpy"]
)
def test_what_a_build_lacks_is_named(build, missing):
    build.run(f"del {missing}")
    reason = build.run(_SELF_TEST)
    assert "lacks" in reason
    assert missing.split(".")[1] in reason


def test_an_fft_that_misreads_its_buffer_fails_the_self_test(build):
    build.run("np.fft.fft = lambda points: real.fft.fft(real.real(points))")
    assert "read a 100.7 Hz tone" in build.run(_SELF_TEST)
