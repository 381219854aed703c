"""The drivers on the emulated Pico. Each input says which channel it is, and what the time is."""

import base64
import json

import numpy as np
import pytest

from tests.support.images import EACH_IMAGE, ONE_IMAGE, pico_running

ROOM = 1 << 20
PRELUDE = """
import binascii, gc, json, machine, sys, time
from array import array
from myoshift_fw import boards
board = boards.detect()
sampler = board.sampler
buffer = memoryview(array("H", bytearray(7000)))
def say(**values):
    print(json.dumps(values))
def drain(channels):
    frames = min(sampler.available(), len(buffer) // channels)
    lost = sampler.take_lost()
    block = buffer[: frames * channels]
    sampler.read_into(block)
    say(lost=lost, block=binascii.b2a_base64(block).decode(), late=sampler.late)
"""
BUSY_DMA_AND_FREE_RUNNING_ADC = """
from machine import mem32
print([n for n in range(12) if mem32[0x50000010 + 0x40 * n] >> 24 & 1], mem32[0x4004C000] >> 3 & 1)
"""


def play(pico, seconds, received=b"", room=ROOM):
    frames = round(pico.time_s * 1024) + np.arange(round(seconds * 1024))
    return pico.advance(frames[:, None] % 1024 + [0, 1024, 2048], received, room)


def run(image, script, **options):
    with pico_running(image, PRELUDE + script, **options) as pico:
        printed = b""
        while b">>> " not in printed:
            assert pico.time_s < 30
            printed += play(pico, 0.25)
    assert b"Traceback" not in printed, printed[-600:]
    return [json.loads(line) for line in printed.splitlines() if line.startswith(b"{")]


def frames_and_numbers(reports, channels):
    frames, numbers, number = [], [], 0
    for report in reports:
        block = np.frombuffer(base64.b64decode(report["block"]), "<u2").reshape(-1, channels)
        number += report["lost"]
        frames.append(block.astype(int))
        numbers.append(number + np.arange(len(block)))
        number += len(block)
    return np.concatenate(frames), np.concatenate(numbers)


def assert_each_sample_is_in_its_place(reports, channels):
    frames, numbers = frames_and_numbers(reports, channels)
    assert (frames // 1024 == np.arange(channels)).all()
    assert ((frames - frames[0] - (numbers - numbers[0])[:, None]) % 1024 == 0).all()
    return len(frames)


@pytest.mark.parametrize("image", EACH_IMAGE)
@pytest.mark.parametrize("channels", [1, 2, 3])
def test_every_sample_arrives_once_in_its_channel_lap_after_lap(image, channels):
    script = f"""
sampler.start(3)
time.sleep_us(5400)  # stop in the middle of a frame
sampler.start({channels})
for _ in range(8):
    time.sleep_ms(500)
    gc.collect()
    drain({channels})
"""
    reports = run(image, script)
    assert not any(report["lost"] for report in reports)
    assert assert_each_sample_is_in_its_place(reports, channels) > 4 * 1024


@pytest.mark.parametrize("image", ONE_IMAGE)
@pytest.mark.parametrize("channels", [1, 2, 3])
def test_the_rate_is_1024_hz_by_the_boards_own_clock(image, channels):
    script = f"""
def count_frames():
    waiting = sampler.available()
    while (more := sampler.available()) == waiting:
        pass
    return time.ticks_us(), more + sampler.take_lost()
sampler.start({channels})
time.sleep_ms(10)
first_us, first = count_frames()
time.sleep(20)
last_us, last = count_frames()
say(frames=last - first, us=time.ticks_diff(last_us, first_us))
"""
    (report,) = run(image, script)
    # One count of the divider is 21 ppm or more, and a poll takes 5 ppm of the 20 s.
    assert report["frames"] / report["us"] * 1e6 == pytest.approx(1024, rel=10e-6)


@pytest.mark.parametrize("image", ONE_IMAGE)
@pytest.mark.parametrize("channels", [1, 2, 3])
def test_an_overrun_of_any_length_is_counted_to_the_sample(image, channels):
    lap_ms = 3281 // (channels + 1)  # the supply takes a turn too
    script = f"""
sampler.start({channels})
for stall_ms in (100, {lap_ms - 10}, 50, {lap_ms}, 50, {3 * lap_ms + 170}, 50):
    time.sleep_ms(stall_ms)
    drain({channels})
"""
    reports = run(image, script)
    assert [report["lost"] > 0 for report in reports] == [False, True] * 3 + [False]
    assert_each_sample_is_in_its_place(reports, channels)


@pytest.mark.parametrize("image", ONE_IMAGE)
def test_channels_keep_their_places_when_the_adcs_fifo_overflows(image):
    script = """
sampler.start(3)
for pause_us in (3000, 3330, 3660):
    sampler._filler.ctrl ^= 1
    time.sleep_us(pause_us)
    sampler._filler.ctrl ^= 1
    time.sleep_ms(20)
    drain(3)
    time.sleep_ms(20)
    drain(3)
"""
    reports = run(image, script)
    frames, _ = frames_and_numbers(reports, 3)
    assert len(frames) > 50
    assert (frames // 1024 == np.arange(3)).all()
    assert all(report["lost"] >= 20 for report in reports[::2])


@pytest.mark.parametrize("image", ONE_IMAGE)
@pytest.mark.parametrize(("channels", "erases"), [(1, 3), (2, 2), (3, 1)])
def test_the_slowest_flash_erases_after_a_whole_hop_cost_no_sample(image, channels, erases):
    script = f"""
import rp2
flash = rp2.Flash()
sampler.start({channels})
for _ in range(3):
    time.sleep_ms(188)
    for block in range({erases}):
        flash.ioctl(6, 300 + block)
    drain({channels})
"""
    reports = run(image, script, erase_ms=400)
    assert not any(report["lost"] for report in reports)
    assert assert_each_sample_is_in_its_place(reports, channels) > 3 * (188 + 400 * erases)


@pytest.mark.parametrize("image", EACH_IMAGE)
def test_stopping_leaves_no_dma_running_and_the_adc_usable(image):
    with pico_running(image, "") as pico:
        printed = pico.execute(
            f"{PRELUDE}sampler.start(3)\n{BUSY_DMA_AND_FREE_RUNNING_ADC}"
            f"sampler.stop()\n{BUSY_DMA_AND_FREE_RUNNING_ADC}print(machine.ADC(1).read_u16() >> 4)"
        )
    assert printed.splitlines() == ["[0] 1", "[] 0", "2048"]


@pytest.mark.parametrize("image", EACH_IMAGE)
def test_ctrl_c_reaches_the_prompt_and_a_soft_reset_finds_no_dma_running(image):
    with pico_running(image) as pico:
        assert b"mnf1:" in play(pico, 2)
        interrupted = play(pico, 0.1, b"\x03")
        assert b"KeyboardInterrupt" in interrupted
        assert interrupted.endswith(b">>> ")
        assert pico.execute(BUSY_DMA_AND_FREE_RUNNING_ADC) == "[] 0\n"


@pytest.mark.parametrize("image", EACH_IMAGE)
def test_a_stalled_host_never_blocks_a_write_or_damages_a_line(image):
    script = """
time.sleep_ms(200)
longest_us = refusals = 0
for size in range(1, 700, 7):
    rest = memoryview(b"x" * size + b"\\n")
    while rest:
        started_us = time.ticks_us()
        written = board.link.write(rest)
        longest_us = max(longest_us, time.ticks_diff(time.ticks_us(), started_us))
        rest = rest[written:]
        if not written:
            refusals += 1
            board.sleep(20)
say(longest_us=longest_us, refusals=refusals)
"""
    with pico_running(image, PRELUDE + script) as pico:
        printed = play(pico, 0.2)
        for room in [0, 1, 100, 0, 700, 63, 65, 1500] * 2 + [ROOM]:
            sent = play(pico, 0.6, room=room)
            assert len(sent) <= room
            printed += sent
        printed += play(pico, 1)
    lines = [line for line in printed.splitlines() if line]
    assert lines[:100] == [b"x" * size for size in range(1, 700, 7)]
    report = json.loads(lines[100])
    assert report["refusals"] > 300
    assert report["longest_us"] < 5000


@pytest.mark.parametrize("image", EACH_IMAGE)
def test_sleep_rests_the_processor_and_ends_when_the_host_speaks(image):
    script = """
say(before=board.link.read().decode())
board.sleep(60000)
time.sleep_ms(5)
say(after=board.link.read().decode())
"""
    with pico_running(image, PRELUDE + "sampler.start(3)" + script) as pico:
        play(pico, 1)
        busy_s = pico.busy_s
        assert b"after" not in play(pico, 5)
        assert pico.busy_s - busy_s < 0.001 * 5
        assert b'{"after": "$abc\\r\\n"}' in play(pico, 0.05, b"$abc\r\n")


@pytest.mark.parametrize("image", EACH_IMAGE)
def test_the_timer_driver_finds_the_true_rate_and_accounts_for_every_period(image):
    script = """
from myoshift_fw.boards.timer import TimerSampler
sampler = TimerSampler(machine.Timer(-1), [machine.ADC(n).read_u16 for n in range(2)])
sampler.start(2)
for stall_us in (0, 5000, 0, 100000, 0):
    state = machine.disable_irq()
    started_us = time.ticks_us()
    while time.ticks_diff(time.ticks_us(), started_us) < stall_us:
        pass
    machine.enable_irq(state)
    time.sleep_ms(100)
    drain(2)
sampler.stop()
say(rate_millihz=sampler.rate_millihz)
"""
    *reports, last = run(image, script)
    # The port rounds the period down to 976 µs.
    assert last["rate_millihz"] == pytest.approx(1e9 / 976, rel=50e-6)
    assert [report["lost"] > 0 for report in reports] == [False, False, False, True, False]
    assert reports[1]["late"] - reports[0]["late"] >= 4
    frames, numbers = frames_and_numbers(reports, 2)
    assert (frames // 1024 == np.arange(2)).all()
    slip = (frames[:, 0] - frames[0, 0] - numbers + 512) % 1024 - 512
    assert np.abs(slip[-50:-20]).max() <= 1


@pytest.mark.parametrize("image", ONE_IMAGE)
def test_the_firmware_runs_on_a_board_file_of_the_users_own(image):
    files = {"myoshift_board.py": b"from myoshift_fw.boards.generic import create"}
    with pico_running(image, files=files) as pico:
        assert play(pico, 3).count(b"mnf1:") >= 5
        assert b"KeyboardInterrupt" in play(pico, 0.1, b"\x03")
        assert b"<TimerSampler" in play(pico, 0.1, b"board.sampler\r")
