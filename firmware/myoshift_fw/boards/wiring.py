"""A wearable's extra parts, on any port: the alert pin, the button and a UART."""

from sys import platform
from time import ticks_diff, ticks_ms

from machine import UART, Pin
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_UART_BUFFER_BYTES = const(512)
_SMALLEST_WRITE_BYTES = const(128)


def _open_pin(name: "int | str | None", mode: int, **options: "Any") -> "Any":
    try:
        return None if name is None else Pin(name, mode, **options)
    except (ValueError, TypeError):
        raise ValueError("it has no pin %s: give a GPIO's number, or LED" % name) from None


class Panel:
    """The alert pin is active high. The button goes to ground."""

    def __init__(self, alert_pin: "int | str | None", button_pin: "int | str | None") -> None:
        self._pressed = False
        self._alert = _open_pin(alert_pin, Pin.OUT, value=0)
        self._button = _open_pin(button_pin, Pin.IN, pull=Pin.PULL_UP)
        if self._button:
            # An interrupt, because a press can be over before the firmware next wakes.
            self._button.irq(self._note_press, Pin.IRQ_FALLING)

    def show(self, on: bool) -> None:
        if self._alert:
            self._alert.value(on)

    def take_press(self) -> bool:
        pressed = self._pressed
        if pressed:
            self._pressed = False
        return pressed

    def close(self) -> None:
        self.show(False)
        if self._button:
            self._button.irq(None)

    def _note_press(self, _pin: object) -> None:
        self._pressed = True


class UartLink:
    """Writes no faster than the buffer drains, so a write never waits."""

    def __init__(self, number: int, baud: int) -> None:
        self.number = number
        self.bytes_per_s = baud // 10
        # ESP-IDF keeps a header for each write in the buffer too, and waits when that is full.
        txbuf = _UART_BUFFER_BYTES * (4 if platform == "esp32" else 1)
        try:
            self._uart: "Any" = UART(
                number, baud, timeout=0, txbuf=txbuf, rxbuf=2 * _UART_BUFFER_BYTES
            )
        except (ValueError, TypeError, OSError) as error:
            raise ValueError("UART %d cannot be used (%s): try another" % (number, error)) from None
        self._backlog_bytes = 0
        self._counted_ms = ticks_ms()

    def uses(self, pin: "int | str | None") -> bool:
        """Only its printed form tells which pins a UART has taken."""
        return "tx=%s," % pin in str(self._uart) or "rx=%s," % pin in str(self._uart)

    def read(self) -> bytes:
        waiting = self._uart.any()
        return (self._uart.read(waiting) or b"") if waiting else b""

    def write(self, data: memoryview) -> int:
        now_ms = ticks_ms()
        elapsed_ms = min(abs(ticks_diff(now_ms, self._counted_ms)), 1000)
        backlog_bytes = max(self._backlog_bytes - elapsed_ms * self.bytes_per_s // 1000, 0)
        room_bytes = _UART_BUFFER_BYTES - 1 - backlog_bytes
        if room_bytes < min(len(data), _SMALLEST_WRITE_BYTES):
            return 0
        written: int = self._uart.write(data[:room_bytes]) or 0
        self._backlog_bytes, self._counted_ms = backlog_bytes + written, now_ms
        return written
