import json

from tests.support.mip import PACKAGE, expected_package


def test_package_json_lists_every_firmware_and_shared_file():
    listed = json.loads(PACKAGE.read_text())
    assert listed == expected_package(), "out of date: run python -m tests.support.mip"
