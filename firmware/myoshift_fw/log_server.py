"""Lists, sends and erases the logs, for ``myoshift download``."""

import json
import os
import struct

from myoshift_shared import messages

_NAMES_PER_ANSWER = 16
_READ_HEADER_BYTES = struct.calcsize(messages.READ_LOG_HEADER)


def answer(kind: int, payload: bytes) -> bytes:
    if kind == messages.LIST_LOGS:
        after = payload.decode()
        names = [name for name in _names() if name > after][:_NAMES_PER_ANSWER]
        return json.dumps([(name, os.stat(_path(name))[6]) for name in names]).encode()
    if kind == messages.ERASE_LOG:
        if payload.decode() in _names():  # else this is a repeat, whose first answer was lost
            os.remove(_path(payload.decode()))
        return b""
    offset, length = struct.unpack_from(messages.READ_LOG_HEADER, payload)
    name = payload[_READ_HEADER_BYTES:].decode()
    if name not in _names():
        raise ValueError("there is no such log")
    with open(_path(name), "rb") as file:
        file.seek(min(offset, 1 << 29))
        part: bytes = file.read(min(length, messages.MAX_READ_LOG_BYTES))
    return part


def _names() -> "list[str]":
    if messages.LOG_FOLDER not in os.listdir():
        return []
    return sorted(name for name in os.listdir(messages.LOG_FOLDER) if name.endswith(".log"))


def _path(name: str) -> str:
    return messages.LOG_FOLDER + "/" + name
