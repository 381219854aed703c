"""The units that column names and unit rows spell out."""

import re

_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds", "msecs"), 1e-3),
    **dict.fromkeys(("millisec", "millisecs"), 1e-3),
    **dict.fromkeys(("microsec", "microsecs"), 1e-6),
    **dict.fromkeys(("us", "usec", "micros", "microsecond", "microseconds", "usecs"), 1e-6),
    **dict.fromkeys(("ns", "nsec", "nanos", "nanosec", "nanosecond", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minutes"), 60.0),
    **dict.fromkeys(("hr", "hrs", "hour", "hours"), 3600.0),
}
_VOLTS = re.compile(r"[mun]?v(olts?)?|(milli|micro)volts?")
_NOT_VOLTS = re.compile(
    r"k?g|k?n|n[.* ]?m?m|lbf?|[mc]?m|k?pa|mmhg|cmh2o|bpm|°c?|deg(rees?)?|rad|dps|[um]t|gauss"
    r"|local_flux|k?ohms?|microsiemens?|%.{0,4}|.{1,5}/.{1,5}"
)
_NEUTRAL = re.compile(r"counts?|adc|lsb|bits?|a\.?u\.?|no_units|units?|k?hz|samples?|ticks|[-*#1]")
_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]{1,16})\]|[(\uff08]([^()]{1,16})[)\uff09])")


def _key(unit: str) -> str:
    return unit.strip("[]() ").casefold().replace("μ", "u")


def seconds_in(unit: str) -> float | None:
    """How many seconds one ``unit`` is, or None if it is no unit of time."""
    # Siemens, as in skin conductance.
    return None if unit in ("uS", "µS", "μS") else _SECONDS.get(_key(unit))


def is_volts(unit: str) -> bool:
    """Whether this is volts, with any prefix."""
    return bool(_VOLTS.fullmatch(_key(unit)))


def is_other_quantity(unit: str) -> bool:
    """Whether this measures something that raw EMG is not, such as force."""
    return bool(_NOT_VOLTS.fullmatch(_key(unit))) or _key(unit) in _SECONDS


def is_unit(text: str) -> bool:
    """Whether this is any unit that recordings use."""
    return is_volts(text) or is_other_quantity(text) or bool(_NEUTRAL.fullmatch(_key(text)))


def split_unit(title: str) -> tuple[str, str]:
    """Part ``EMG (mV)`` into name and unit. In ``emg_mV`` the name stays whole."""
    match = _BRACKETED.fullmatch(title)
    if match and match[1] and is_unit(unit := match[2] or match[3]):
        return match[1], unit.strip()
    stem, _, last = title.rpartition("_")
    return title, last if stem and is_volts(last) and len(last) > 1 else ""
