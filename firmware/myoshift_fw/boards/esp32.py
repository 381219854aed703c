"""ESP32-S3: a hardware timer, whose callbacks MicroPython runs between bytecodes."""

import sys

from machine import ADC, Pin, Timer
from micropython import const

from myoshift_fw.boards.board import Board
from myoshift_fw.boards.paced import PacedLink
from myoshift_fw.boards.timer import TimerSampler

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

_PINS = (1, 2, 4)  # on ADC1, which Wi-Fi leaves alone; GPIO3 is a strapping pin
_LINK_PINS = (19, 20, 43, 44)  # USB and UART 0
# Short of where the ADC saturates, so that a clipped signal reads as full scale and is flagged.
_FULL_SCALE_MV = const(2900)


def calibrated_reader(pin: int, full_scale_mv: int) -> "Callable[[], int]":
    """Read through the factory calibration, which takes out most of the ADC's curvature."""
    read_uv = ADC(Pin(pin), atten=ADC.ATTN_11DB).read_uv
    return lambda: min(read_uv() // 1000 * 65536 // full_scale_mv, 65535)


def create() -> Board:
    if "ESP32S3" not in sys.implementation._machine.replace("-", ""):
        raise ValueError("only the ESP32-S3's pins are known: write a myoshift_board.py")
    sampler = TimerSampler(Timer(0), [calibrated_reader(pin, _FULL_SCALE_MV) for pin in _PINS])
    # The standard images copy all output to a UART, so its pace holds on native USB too.
    return Board(sampler, PacedLink(), _FULL_SCALE_MV / 1000, reserved_pins=_PINS + _LINK_PINS)
