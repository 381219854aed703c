"""The application: answers the host, and keeps a run going."""

import gc
import json
import time

from micropython import const

from myoshift_fw.modules import unload
from myoshift_fw.port import Port
from myoshift_shared import messages

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from myoshift_fw.probe import Probe
    from myoshift_fw.run import Run
    from myoshift_shared.settings import Settings

_IDLE_MS = const(200)


class App:
    """``faults`` holds sentences by what they are about, so that a cure can clear one."""

    saved: "Settings"
    kernels: "list[str]"

    def __init__(self, board: "Any") -> None:
        self.board = board
        self.ports = [Port(board.link, self.answer)]
        self.run: "Run | None" = None
        self.faults: "dict[str, str]" = {}
        self._probe: "Probe | None" = None
        try:
            _borrow_starter().power_up(self)
        except BaseException:
            self.close()  # or Ctrl-C would leave the watchdog running
            raise
        self._print_plain_lines()

    def step(self) -> int:
        """Do one short piece of work, without blocking. Return the ms that may be slept."""
        started_us = time.ticks_us()
        idle_ms = self.run.step() if self.run else _IDLE_MS
        # The ports are served before a sleep, which saves their cost on the steps in between.
        # A board that is behind never sleeps, so the end of a window serves them too.
        if idle_ms or (self.run and self.run.windower.missing):
            for port in self.ports:
                idle_ms = port.serve(idle_ms)
        if self.run:
            self.run.busy_us += max(time.ticks_diff(time.ticks_us(), started_us), 0)
        return idle_ms

    def close(self) -> None:
        """Stop sampling, switch the alert off and finish the log."""
        run, self.run, self._probe = self.run, None, None
        if run:
            run.close()

    def answer(self, port: Port, kind: int, payload: bytes) -> bytes:
        """Carry out a request. A refusal is a ValueError."""
        if kind == messages.HELLO:
            if self.run:
                self.run.host, self.run.listeners = None, []
            port.outbox.clear()
            return self._describe(port)
        if kind == messages.START:
            _borrow_starter().start_stream(self, port, json.loads(payload or b"{}"))
            return self._describe(port)
        if kind == messages.SAVE:
            _borrow_starter().save(self, json.loads(payload or b"{}"))
            return json.dumps(self.saved).encode()
        if kind == messages.BYE:
            self._print_plain_lines()
        elif kind == messages.ECHO:
            return payload
        elif kind in (messages.LIST_LOGS, messages.READ_LOG, messages.ERASE_LOG):
            from myoshift_fw import log_server

            return log_server.answer(self, kind, payload)
        elif self.run is None:
            raise ValueError(self.faults.get("start", "reset it"))
        elif kind == messages.RESET_BASELINE:
            self.run.meter.reset_baselines()
        elif kind in (messages.LOAD, messages.MEASURE):
            from myoshift_fw.probe import Probe

            self._probe = self._probe or Probe(self.run)
            return self._probe.load(payload) if kind == messages.LOAD else self._probe.measure()
        else:
            raise ValueError("its firmware does not know request %d: update it" % kind)
        return b""

    def _print_plain_lines(self) -> None:
        self._probe = None
        if self.run:
            self.run.host, self.run.listeners = None, [port.outbox for port in self.ports]

    def _describe(self, port: Port) -> bytes:
        # Each takes some ms, and a soft timer's callbacks run only at a branch such as a loop's.
        scans: "Any" = [scan() for scan in (gc.collect, gc.mem_free, gc.mem_alloc)]
        from myoshift_fw.description import describe

        unload("myoshift_fw.description")
        return describe(self, port, free_bytes=scans[1], used_bytes=scans[2])


def _borrow_starter() -> "Any":
    """It leaves the heap again when its caller is done with it."""
    from myoshift_fw import starter

    for name in ("starter", "saved", "errors", "description", "kernels.choice"):
        unload("myoshift_fw." + name)
    unload("myoshift_shared.settings")
    return starter
