"""A model of ``machine`` and of time, for MicroPython on a PC. Importing it puts it in place.

Like the ESP32, it queues a timer's callbacks, eight at most, while the interpreter is in C.
"""

import json
import random
import sys

TICKS = 1 << 30
QUEUE_DEPTH = 8
random.seed(1)


class World:
    # Both ticks_us and ticks_ms wrap 0.7 s after the start.
    now_us = TICKS * 1000 - 700_000
    period_us = 976.5
    timer = None
    queued = 0


def say(**values):
    print(json.dumps(values))


def busy(us):
    """Spend time in C code."""
    World.now_us += us
    timer = World.timer
    while timer and timer.next_us <= World.now_us:
        timer.next_us += World.period_us
        World.queued = min(World.queued + 1, QUEUE_DEPTH)


def idle(us):
    """Spend time in which callbacks run."""
    end_us = World.now_us + us
    while World.queued or World.now_us < end_us:
        if World.queued:
            World.queued -= 1
            busy(random.randint(10, 60))
            World.timer.callback(World.timer)
        else:
            busy(min(World.timer.next_us if World.timer else end_us, end_us) - World.now_us)


class Time:
    ticks_us = staticmethod(lambda: int(World.now_us) % TICKS)
    ticks_ms = staticmethod(lambda: int(World.now_us) // 1000 % TICKS)
    ticks_diff = staticmethod(lambda new, old: (new - old + TICKS // 2) % TICKS - TICKS // 2)
    sleep_ms = staticmethod(lambda ms: idle(1000 * ms))


class Timer:
    PERIODIC = 1

    def __init__(self, number):
        self.callback = None

    def init(self, *, mode, freq, callback, hard=False):
        if hard:
            raise ValueError("hard Timers are not implemented")
        self.callback = callback
        self.started_us = World.now_us
        self.next_us = World.now_us + World.period_us
        World.timer = self

    def deinit(self):
        World.timer, World.queued = None, 0


class ADC:
    """The top two of its twelve bits are the input's number, and the rest count periods."""

    ATTN_11DB = 3
    microvolts = {}  # noqa: RUF012 - by pin

    def __init__(self, source, atten=None):
        if isinstance(source, str):
            raise ValueError("invalid pin")
        self.source = source

    def read_u16(self):
        busy(20)
        periods = round((World.now_us - World.timer.started_us) / World.period_us)
        return (self.source << 10 | periods % 1024) << 4

    def read_uv(self):
        return ADC.microvolts[self.source]


class Machine:
    ADC = ADC
    Pin = int
    Timer = Timer


class Uart:
    """115200 baud behind a FIFO of 128 bytes. A stalled USB host makes each write take 500 ms."""

    def __init__(self):
        self.sent = b""
        self.empty_at_us = self.blocked_us = 0
        self.host_stalled = False

    def write(self, data, start, count):
        byte_us = 1e6 / 11520
        self.empty_at_us = max(self.empty_at_us, World.now_us) + count * byte_us
        wait_us = max(self.empty_at_us - 128 * byte_us - World.now_us, 0)
        busy(wait_us)
        if self.host_stalled:
            idle(500_000)
        self.blocked_us += wait_us + 500_000 * self.host_stalled
        self.sent += bytes(data[start : start + count])
        return count


def pretend_to_be(module, machine_name):
    """Show ``module`` another ``sys``, which is built in and so cannot be replaced for all."""
    implementation = type("Implementation", (), {"_machine": machine_name, "version": (1, 28)})
    module.sys = type("Sys", (), {"implementation": implementation})


sys.modules["time"] = Time
sys.modules["machine"] = Machine
