import base64
import zlib
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from myoshift_shared import frames
from tests.support.wasm import WasmMicroPython

FRAMES = st.lists(
    st.tuples(st.integers(1, 255), st.integers(0, 65535), st.binary(max_size=60)),
    min_size=1,
    max_size=8,
)


def decode(*pieces):
    decoder = frames.Decoder(frames.MAX_BOARD_LINE_BYTES)
    return [frame for piece in pieces for frame in decoder.feed(piece) if frame[0] != frames.TEXT]


def test_a_frame_is_what_the_protocol_page_says():
    body = b"\x04\x34\x12abc"
    line = b"$" + base64.b64encode(body + zlib.crc32(body).to_bytes(4, "little")) + b"\n"
    assert frames.encode(4, 0x1234, b"abc") == line
    assert frames.line_bytes(3) == len(line)


def test_no_control_byte_is_on_the_wire():
    assert min(frames.encode(3, 0x0D0A, bytes(range(256)))[:-1]) > 0x20


@given(FRAMES, st.lists(st.integers(0, 900)))
def test_any_split_gives_the_same_frames(sent, cuts):
    stream = b"".join(frames.encode(*frame) for frame in sent)
    edges = [0, *sorted(cuts), len(stream) + 900]
    assert decode(*(stream[a:b] for a, b in pairwise(edges))) == sent


@given(FRAMES, st.integers(0, 700), st.integers(0, 200), st.binary(max_size=40))
def test_damage_costs_only_the_frames_it_touches_and_invents_none(sent, start, length, junk):
    lines = [frames.encode(*frame) for frame in sent]
    stream = b"".join(lines)
    start %= len(stream)
    received = decode(stream[:start] + junk + stream[start + length :] + b"\n")
    assert all(frame in sent for frame in received)
    at = 0
    for frame, line in zip(sent, lines, strict=True):
        if at + len(line) <= start or at >= start + length:
            assert frame in received
        at += len(line)


def test_every_single_bit_flip_gives_the_right_frame_or_none():
    frame = (0x84, 9, bytes(range(40)))
    line = frames.encode(*frame)
    for bit in range(8 * len(line)):
        damaged = bytearray(line)
        damaged[bit // 8] ^= 1 << bit % 8
        assert decode(bytes(damaged), line) in ([frame], [frame, frame])


def test_a_terminal_that_adds_carriage_returns_does_no_harm():
    assert decode(frames.encode(1, 2, b"\n").replace(b"\n", b"\r\n")) == [(1, 2, b"\n")]


def test_endless_noise_is_not_kept():
    decoder = frames.Decoder(100)
    for _ in range(1000):
        assert decoder.feed(b"x" * 1000) == []
    assert decoder.feed(frames.encode(1, 1)) == [(frames.TEXT, 0, b"x" * 100), (1, 1, b"")]


def test_micropython_decodes_a_damaged_stream_as_cpython_does():
    lines = [frames.encode(5, n, bytes(range(n))) for n in range(12)]
    stream = b"".join(lines[:4]) + lines[4][:9] + b"\xff=$$=\n" + b"".join(lines[5:])
    with WasmMicroPython() as python:
        printed = python.run(
            "from myoshift_shared.frames import Decoder\n"
            f"print([f[1] for f in Decoder(512).feed({stream!r}) if f[0]])"
        )
    assert printed.strip() == str([n for n in range(12) if n != 4])
