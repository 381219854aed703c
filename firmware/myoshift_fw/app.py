"""The application: answers the host, and keeps a run going."""

import gc
import json
import struct
import sys
import time

from myoshift_fw import kernels, run
from myoshift_fw.outbox import Outbox
from myoshift_shared import VERSION, flags, frames, messages, settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from myoshift_fw.probe import Probe
    from myoshift_shared.settings import Settings

_IDLE_MS = 200


class App:
    def __init__(self, board: "Any") -> None:
        self._board = board
        self._outbox = Outbox(board.link)
        self._decoder = frames.Decoder(frames.MAX_HOST_LINE_BYTES)
        self._run: "run.Run | None" = None
        self._probe: "Probe | None" = None
        self._kernels: "list[str]" = []
        self._faults: "list[str]" = []
        self._outbox.put_text("%s %s on %s" % (messages.BANNER, VERSION, board.name))
        self._prove_kernels()
        try:
            self._start({}, run.PLAIN)
        except ValueError as error:
            self._report_fault(str(error))

    def step(self) -> int:
        """Do one short piece of work, without blocking. Return the ms that may be slept."""
        started_us = time.ticks_us()
        idle_ms = self._run.step() if self._run else _IDLE_MS
        # The link is served before a sleep, which saves its cost on the steps in between.
        # A board that is behind never sleeps, so the end of a window serves it too.
        if idle_ms or (self._run and self._run.windower.missing):
            received = self._board.link.read()
            if received:
                self._serve(received)
                idle_ms = 0
            retry_ms = self._outbox.flush()
            if retry_ms:
                idle_ms = min(idle_ms, retry_ms)
        if self._run:
            self._run.busy_us += max(time.ticks_diff(time.ticks_us(), started_us), 0)
        return idle_ms

    def _prove_kernels(self) -> None:
        for name in kernels.available():
            try:
                kernels.self_test(name)
                self._kernels.append(name)
            except ValueError as error:
                self._report_fault(str(error))

    def _report_fault(self, text: str) -> None:
        self._faults.append(text)
        self._outbox.put_text("fault: " + text)

    def _serve(self, received: bytes) -> None:
        for kind, sequence, payload in self._decoder.feed(received):
            if kind == frames.TEXT:
                continue
            try:
                reply_kind, reply = messages.ANSWER, self._answer(kind, payload)
            except ValueError as error:
                reply_kind, reply = messages.REFUSAL, str(error).encode()
            except MemoryError:
                reply_kind, reply = messages.REFUSAL, b"the board's memory is too small for that"
            self._outbox.put(reply_kind, struct.pack(messages.REPLY_HEADER, sequence) + reply)

    def _answer(self, kind: int, payload: bytes) -> bytes:
        if kind == messages.HELLO:
            self._set_output(run.NOTHING)
            self._outbox.clear()
            return self._describe()
        if kind == messages.START:
            self._start(json.loads(payload or b"{}"), run.FRAMES)
            self._outbox.clear()
            return self._describe()
        if kind == messages.BYE:
            self._set_output(run.PLAIN)
            self._probe = None
            return b""
        if kind == messages.ECHO:
            return payload
        if kind == messages.LOAD:
            self._open_probe().load(payload)
            return b""
        if kind == messages.MEASURE:
            return self._open_probe().measure()
        raise ValueError("this firmware does not know request %d: update it" % kind)

    def _set_output(self, output: int) -> None:
        if self._run:
            self._run.output = output

    def _open_probe(self) -> "Probe":
        if self._run is None:
            raise ValueError("start a run first")
        if self._probe is None:
            from myoshift_fw.probe import Probe  # only a check pays for its memory

            self._probe = Probe(self._run.settings, self._run.meter.rate_millihz)
        return self._probe

    def _start(self, changes: "Settings", output: int) -> None:
        chosen = self._choose_settings(changes, output)
        previous = (self._run.settings, self._run.output) if self._run else None
        try:
            self._replace_run(chosen, output)
        except (ValueError, MemoryError):
            if previous:
                self._replace_run(*previous)
            raise

    def _replace_run(self, chosen: "Settings", output: int) -> None:
        self._board.sampler.stop()
        self._run = self._probe = None
        gc.collect()
        self._run = run.Run(self._board.sampler, self._outbox, chosen, output)

    def _choose_settings(self, changes: "Settings", output: int) -> "Settings":
        chosen = settings.resolve(changes)
        if chosen["channels"] > self._board.max_channels:
            raise ValueError("this board has %d channels at most" % self._board.max_channels)
        if not self._kernels:
            raise ValueError("no kernel works on this MicroPython: install an image with ulab")
        chosen["kernel"] = chosen["kernel"] or self._kernels[0]
        if chosen["kernel"] not in self._kernels:
            raise ValueError(
                "the %s kernel does not run on this MicroPython: use %s"
                % (chosen["kernel"], self._kernels[0])
            )
        if output == run.FRAMES:
            settings.check_link(chosen, self._board.link_bytes_per_s)
        return chosen

    def _describe(self) -> bytes:
        board = self._board
        gc.collect()
        description = {
            "protocol": messages.PROTOCOL_VERSION,
            "firmware": VERSION,
            "board": board.name,
            "micropython": "%d.%d.%d" % sys.implementation.version[:3],
            "ulab": _ulab_version(),
            "kernels": self._kernels,
            "faults": self._faults,
            "rate_millihz": board.sampler.rate_millihz,
            "adc_counts": flags.ADC_COUNTS,
            "adc_volts": board.adc_volts,
            "max_channels": board.max_channels,
            "link_bytes_per_s": board.link_bytes_per_s,
            "heap_free_bytes": gc.mem_free(),
            "heap_used_bytes": gc.mem_alloc(),
            "settings": self._run.settings if self._run else None,
            "next_sample": self._run.windower.next_sample() if self._run else 0,
        }
        return json.dumps(description).encode()


def _ulab_version() -> "str | None":
    try:
        import ulab
    except ImportError:
        return None
    return str(ulab.__version__)
