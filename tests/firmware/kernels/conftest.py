import pytest

from tests.support.kernels import KernelRunner, UnixMicroPython
from tests.support.wasm import WasmMicroPython


@pytest.fixture(scope="session")
def ulab():
    with WasmMicroPython() as interpreter:
        yield KernelRunner("ulab", interpreter)


@pytest.fixture(scope="session")
def integer():
    return KernelRunner("integer", UnixMicroPython())


@pytest.fixture(params=["ulab", "integer"])
def kernel(request):
    return request.getfixturevalue(request.param)
