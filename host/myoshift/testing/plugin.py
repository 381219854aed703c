"""The pytest plugin. Every pytest run loads this module, so it imports nothing but pytest."""

from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from myoshift.testing.board import Board


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("myoshift")
    group.addoption(
        "--myoshift-port",
        default="virtual",
        metavar="P",
        help="the board fixture's board: virtual (the default), emulated:IMAGE.uf2, or a port",
    )
    group.addoption(
        "--myoshift-firmware",
        metavar="FOLDER",
        help="your copy of the firmware, for a simulated board to run",
    )


@pytest.fixture
def board(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> "Board":
    """A myoshift board: ``board.feed(signal)`` returns the windows that it measured."""
    from myoshift.testing.board import Board

    port, firmware = (request.config.getoption(f"myoshift_{name}") for name in ("port", "firmware"))
    return Board(port, firmware, tmp_path_factory.mktemp("myoshift"))
