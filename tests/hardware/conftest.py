import shutil

import pytest


@pytest.fixture(scope="session")
def ngspice():
    if shutil.which("ngspice") is None:
        pytest.skip("ngspice is missing: install it, as with apt install ngspice")
