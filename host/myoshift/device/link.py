"""The host's side of the wire protocol."""

import json
import queue
import struct
import threading
import time
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Self

from myoshift.core.errors import MyoshiftError
from myoshift.device.packets import Packet, decode_packet
from myoshift.device.ports import BAUD, close_port, open_port
from myoshift_shared import frames, messages

Description = dict[str, Any]

PLAIN_LINES = (messages.BANNER, "mnf1:")  # how those of a board that has no host begin

_RETRY_S = 1.0
_QUEUED_READS = 4096  # minutes of a real board's stream; beyond that the port pushes back
_REPLY_HEADER_BYTES = struct.calcsize(messages.REPLY_HEADER)
_DESCRIPTION_TYPES = {
    "board": str,
    "firmware": str,
    "rate_millihz": int,
    "next_sample": int,
    "next_window": int,
}


def encode_json(value: object) -> bytes:
    """A request's payload, as short as can be: a board takes lines of 512 bytes at most."""
    return json.dumps(value, separators=(",", ":")).encode()


class LinkLostError(MyoshiftError):
    """The port failed, or the board stopped answering."""


class Link:
    """An open port with a board behind it.

    A thread drains the port, so a slow disk or a slow consumer does not stall the board.

    Args:
        printed: Takes each line of text that the board sends.

    Attributes:
        lost_frames: Frames that the board numbered and that did not arrive whole.
        arrived_s: When the packet that `receive` last returned came in, by ``time.monotonic``.
    """

    def __init__(
        self,
        url: str,
        *,
        baud: int = BAUD,
        patience_s: float = 5.0,
        printed: deque[str] | None = None,
    ) -> None:
        self.url = url
        self._port = open_port(url, baud)
        # At 9600 baud an answer may queue for seconds behind the line that is going out.
        self._retry_s = _RETRY_S + 10 * frames.MAX_BOARD_LINE_BYTES / baud
        self.patience_s = patience_s + 2 * self._retry_s
        self.lost_frames = 0
        self.arrived_s = time.monotonic()
        self._decoder = frames.Decoder(frames.MAX_BOARD_LINE_BYTES)
        self._reads: queue.Queue[tuple[float, bytes] | None] = queue.Queue(_QUEUED_READS)
        self._frames: deque[tuple[int, int, bytes]] = deque()
        self._last_text = ""
        self._printed = deque(maxlen=0) if printed is None else printed
        self._expected_sequence: int | None = None
        # Not 0, so that an answer left over for an earlier host is not taken for ours.
        self._sequence = time.monotonic_ns() // 1000 % frames.SEQUENCE_MODULUS
        self._greeted = False
        self._closing = threading.Event()
        self._reader = threading.Thread(target=self._drain, name="serial reader", daemon=True)
        self._reader.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Send the board back to its plain lines, and release the port."""
        if self._greeted:
            with suppress(LinkLostError):
                self._send(messages.BYE, b"")
        self._closing.set()
        self._reader.join()
        close_port(self._port)

    def hello(self) -> Description:
        """Greet the board, which falls silent and describes itself."""
        description = self._describe(messages.HELLO, b"")
        self._greeted = True
        return description

    def start(self, settings: Mapping[str, Any]) -> Description:
        """Start a run with these changes to the default settings."""
        try:
            return self._describe(messages.START, encode_json(settings))
        except MyoshiftError as error:
            if "without raw samples" in str(error):
                raise MyoshiftError(f"{error} (--no-raw)") from None
            raise

    def request(self, kind: int, payload: bytes = b"") -> bytes:
        """Send a request until it is answered. What the board streamed before is dropped."""
        deadline_s = time.monotonic() + self.patience_s
        sent: list[int] = []
        while time.monotonic() < deadline_s:
            sent.append(self._send(kind, payload))
            # A repeated START restarts the run, so only the last answer will do. Each wait is
            # longer than the one before, which lets a slow board catch up.
            retry_s = min(time.monotonic() + self._retry_s * 3 ** (len(sent) - 1), deadline_s)
            reply = self._await_reply(sent[-1:] if kind == messages.START else sent, retry_s)
            if reply is not None:
                return reply
        raise LinkLostError(self._explain_silence())

    def tell(self, kind: int) -> None:
        """Send a request without waiting for its answer, which leaves the stream as it is."""
        self._send(kind, b"")

    def receive(self, wait_s: float) -> Packet | None:
        """The next packet of the stream, or None if none comes in time."""
        deadline_s = time.monotonic() + wait_s
        while frame := self._next_frame(deadline_s):
            try:
                packet = decode_packet(frame[0], frame[2])
            except ValueError:
                self.lost_frames += 1
                continue
            if packet is not None:
                return packet
        return None

    def _describe(self, kind: int, payload: bytes) -> Description:
        reply = self.request(kind, payload)
        description: Any = None
        with suppress(ValueError, RecursionError):
            description = json.loads(reply)
        protocol = description.get("protocol") if isinstance(description, dict) else None
        if isinstance(protocol, int) and protocol > messages.PROTOCOL_VERSION:
            raise MyoshiftError(
                f"the board speaks protocol {protocol} and this myoshift speaks "
                f"{messages.PROTOCOL_VERSION}: upgrade myoshift, or run 'myoshift install'"
            )
        if protocol is None or not all(
            isinstance(description.get(key), wanted) for key, wanted in _DESCRIPTION_TYPES.items()
        ):
            raise MyoshiftError("the board's description makes no sense: run 'myoshift install'")
        self.lost_frames = 0
        return dict(description)

    def _send(self, kind: int, payload: bytes) -> int:
        self._sequence = (self._sequence + 1) % frames.SEQUENCE_MODULUS
        try:
            self._port.write(frames.encode(kind, self._sequence, payload))
        except OSError:
            raise LinkLostError(f"{self.url} takes no data: check the cable") from None
        return self._sequence

    def _await_reply(self, sequences: list[int], deadline_s: float) -> bytes | None:
        headers = [struct.pack(messages.REPLY_HEADER, sequence) for sequence in sequences]
        while time.monotonic() < deadline_s and (frame := self._next_frame(deadline_s)):
            kind, _, payload = frame
            header, body = payload[:_REPLY_HEADER_BYTES], payload[_REPLY_HEADER_BYTES:]
            if kind == messages.ANSWER and header in headers:
                return body
            if kind == messages.REFUSAL and header in headers:
                raise MyoshiftError(f"the board refused: {body.decode(errors='replace')}")
        return None

    def _next_frame(self, deadline_s: float) -> tuple[int, int, bytes] | None:
        while not self._frames:
            try:
                read = self._reads.get(timeout=max(deadline_s - time.monotonic(), 0))
            except queue.Empty:
                return None
            if read is None:
                self._reads.put(None)
                raise LinkLostError(f"{self.url} went away: check the cable")
            self.arrived_s, data = read
            self._frames.extend(self._decoder.feed(data))
            if not self._frames and time.monotonic() > deadline_s + _RETRY_S:
                return None  # noise that never ends a line
        frame = kind, sequence, payload = self._frames.popleft()
        if kind == frames.TEXT:
            self._last_text = payload.decode(errors="replace")
            if not self._last_text.startswith(PLAIN_LINES):
                self._printed.append(self._last_text)
        else:
            if self._expected_sequence is not None:
                self.lost_frames += (sequence - self._expected_sequence) % frames.SEQUENCE_MODULUS
            self._expected_sequence = sequence + 1
        return frame

    def _explain_silence(self) -> str:
        if ">>>" in self._last_text or "Error" in self._last_text:
            return (
                f"{self.url} is at the MicroPython prompt, so the myoshift firmware is not "
                "running: reset the board, or run 'myoshift install'"
            )
        if self._last_text and not self._last_text.startswith(PLAIN_LINES):
            return (
                f"{self.url} runs other firmware (it printed {self._last_text[:60]!r}): "
                "run 'myoshift install', or check --port and --baud"
            )
        return (
            f"no answer from {self.url}: reset the board, put the firmware on it with "
            "'myoshift install', or check --port and --baud"
        )

    def _drain(self) -> None:
        read: tuple[float, bytes] | None = (0.0, b"")
        while read is not None and not self._closing.is_set():
            try:
                data = self._read_port()
                read = (time.monotonic(), data)
            except OSError:  # pyserial's own errors are OSErrors too
                read = None
            while (read is None or read[1]) and not self._closing.is_set():
                with suppress(queue.Full):
                    self._reads.put(read, timeout=0.05)
                    break

    def _read_port(self) -> bytes:
        data = self._port.read(1)
        if not data:
            return data
        if not self.url.startswith("socket:"):
            return data + self._port.read(self._port.in_waiting)
        # The socket:// handler's in_waiting says only whether there is anything.
        wait_s, self._port.timeout = self._port.timeout, 0
        data += self._port.read(1 << 16)
        self._port.timeout = wait_s
        return data
