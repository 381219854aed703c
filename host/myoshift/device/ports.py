"""Finds and opens a serial port, and explains why when it cannot."""

import errno
import sys

import serial
from serial.tools import list_ports

from myoshift.core.errors import MyoshiftError

BAUD = 115200
_READ_WAIT_S = 0.05
_WRITE_WAIT_S = 2.0
_MICROPYTHON_VENDORS = {0x2E8A, 0x303A, 0xF055}  # Raspberry Pi, Espressif, MicroPython
# A USB-serial chip may front an ESP32, or anything else, so these count only as a second choice.
_BRIDGE_VENDORS = {0x0403, 0x10C4, 0x1A86}  # FTDI, Silicon Labs, WCH
_PICO_DEBUG_PROBE = (0x2E8A, 0x000C)


def find_port() -> str:
    """The one board on USB."""
    ports = [port for port in list_ports.comports() if (port.vid, port.pid) != _PICO_DEBUG_PROBE]
    for vendors in (_MICROPYTHON_VENDORS, _BRIDGE_VENDORS):
        found = sorted(port.device for port in ports if port.vid in vendors)
        if len(found) == 1:
            return found[0]
        if found:
            raise MyoshiftError(
                f"several boards are on USB ({', '.join(found)}): choose with --port"
            )
    raise MyoshiftError(
        "no board is on USB: plug one in with a cable that carries data, name its port with "
        "--port, or try --port virtual"
    )


def open_port(url: str, baud: int = BAUD) -> serial.Serial:
    """Open a device or a pyserial URL for this process alone."""
    if baud <= 0:
        raise MyoshiftError(f"the baud rate must be above zero, not {baud}")
    try:
        port: serial.Serial = serial.serial_for_url(
            url, baudrate=baud, timeout=_READ_WAIT_S, write_timeout=_WRITE_WAIT_S, exclusive=True
        )
    except (OSError, ValueError) as error:
        raise MyoshiftError(_explain(url, error)) from None
    return port


def _explain(url: str, error: Exception) -> str:
    code = getattr(error, "errno", None)
    # On Windows pyserial sets no errno and quotes the cause, and a port in use denies access.
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return f"{url} is in use: close Thonny, mpremote or the serial monitor that has it"
    if code in (errno.EACCES, errno.EPERM):
        way_out = (
            "run 'sudo usermod -aG dialout $USER' (uucp on Arch), then log in again"
            if sys.platform == "linux"
            else "give your user access to it"
        )
        return f"no permission to open {url}: {way_out}"
    if code == errno.ENOENT or "FileNotFoundError" in str(error):
        return f"there is no port {url}: check the cable, or leave --port out to search USB"
    return f"cannot open {url} as a serial port ({error}): check the name given to --port"
