import sqlite3
from contextlib import closing

import numpy as np
import pytest

from myoshift import MyoshiftError
from myoshift.store import writing
from myoshift.store.reading import read_session
from myoshift_shared.settings import DEFAULTS

BOARD = {"rate_millihz": 1024000, "settings": DEFAULTS}
BLOCK = np.arange(192, dtype=np.uint16)[:, np.newaxis]


@pytest.fixture
def clock(monkeypatch):
    now_s = [0.0]
    monkeypatch.setattr(writing, "time", type("Clock", (), {"monotonic": lambda: now_s[0]}))
    return now_s


def test_the_file_is_never_a_second_behind(tmp_path, clock):
    with writing.SessionWriter(tmp_path / "a.myo", board=BOARD, names=["a"]) as writer:
        for block in range(30):
            clock[0] = (block + 1) * 192 / 1024
            # What a crash would lose just now, with the block that the board is sending.
            assert clock[0] - read_session(tmp_path / "a.myo").duration_s < 0.8
            writer.add_samples(192 * block, BLOCK)
            writer.commit_if_due()


def test_a_program_that_reads_meanwhile_costs_nothing(tmp_path, clock):
    with writing.SessionWriter(tmp_path / "a.myo", board=BOARD, names=["a"]) as writer:
        with closing(sqlite3.connect(tmp_path / "a.myo")) as reader:
            reader.execute("BEGIN")
            reader.execute("SELECT * FROM details").fetchall()
            writer.add_samples(0, BLOCK)
            writer.add_marker(5, "once")
            clock[0] = 1
            writer.commit_if_due()
        writer.add_samples(192, BLOCK)
    session = read_session(tmp_path / "a.myo")
    assert (len(session.channels[0]), session.channels[0].gaps) == (384, ())
    assert len(session.markers) == 1


def test_users_text_stays_text(tmp_path):
    text = "'); DROP TABLE windows; -- <script> ü"
    with writing.SessionWriter(tmp_path / "a?#%.myo", board=BOARD, names=[text]) as writer:
        writer.add_marker(1024, text)
    session = read_session(tmp_path / "a?#%.myo")
    assert (session.channels[0].name, session.markers[0].text) == (text, text)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 99", "version 99.*upgrade"),
        ("PRAGMA application_id = 1", "not a session"),
        ("DROP TABLE samples", "no such table"),
        ("UPDATE details SET json = '{' WHERE key = 'fs'", "no sense"),
        ("INSERT INTO samples VALUES (1 << 50, x'0000')", "no sense"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(tmp_path, statement, message):
    writing.SessionWriter(tmp_path / "a.myo", board=BOARD, names=["a"]).close()
    with closing(sqlite3.connect(tmp_path / "a.myo")) as database, database:
        database.execute(statement)
    with pytest.raises(MyoshiftError, match=message):
        read_session(tmp_path / "a.myo")
