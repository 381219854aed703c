"""The tables of a session file. docs/recording.md describes them for other programs."""

from myoshift_shared.messages import VALUE_NAMES

APPLICATION_ID = 0x4D594F53  # "MYOS"
FORMAT_VERSION = 1

WINDOW_CODES = ("flags", "mains_hz", "state", "alert", "fresh")
WINDOW_VALUES = (*WINDOW_CODES, *VALUE_NAMES)

SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE details (key TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE samples (first_sample INTEGER PRIMARY KEY, counts BLOB NOT NULL);
CREATE TABLE windows (
    channel INTEGER NOT NULL,
    first_sample INTEGER NOT NULL,
    rate_hz REAL NOT NULL,
    {", ".join(f"{name} INTEGER NOT NULL" for name in WINDOW_CODES)},
    {", ".join(f"{name} REAL" for name in VALUE_NAMES)},
    PRIMARY KEY (channel, first_sample)
) WITHOUT ROWID;
CREATE TABLE gaps (
    first_sample INTEGER NOT NULL, past_sample INTEGER NOT NULL, reason TEXT NOT NULL
);
CREATE TABLE markers (sample INTEGER NOT NULL, text TEXT NOT NULL);
CREATE TABLE battery (sample INTEGER NOT NULL, battery_mv INTEGER NOT NULL);
"""
