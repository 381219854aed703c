"""One small module for each platform: the only code that touches ``machine``."""

import sys

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from myoshift_fw.boards.board import Board


def detect() -> "Board":
    """The board that this runs on. A ``myoshift_board.py`` of the user's own comes first."""
    try:
        module = __import__("myoshift_board")
    except ImportError as error:
        if "'myoshift_board'" not in str(error):
            raise  # it is there, and something that it imports is not
        platform = sys.platform if sys.platform in ("rp2", "esp32") else "generic"
        module = __import__("myoshift_fw.boards." + platform, None, None, ("create",))
    board: "Board" = module.create()
    return board


def restart() -> None:
    """Run main.py again on a fresh heap. USB stays connected, and Ctrl-C ends the pause."""
    import time

    import machine

    time.sleep_ms(1000)
    machine.soft_reset()
