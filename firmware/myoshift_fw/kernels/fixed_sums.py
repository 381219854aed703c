"""Sums over an integer power spectrum, as viper code. A band's power must stay under 2^30."""

# Viper accepts no "-> None".
# ruff: noqa: ANN201
# mypy: allow-untyped-defs, allow-incomplete-defs

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from myoshift_fw.kernels.viper import ptr16, ptr32


@micropython.viper
def band_sums(power: ptr32, low: int, first: int, stop: int, out: ptr32) -> int:
    """The band's power. Also Σ (stop - k) * power[k], as out[0] * 1024 + out[1]."""
    end = int(power) + 4 * stop
    power = ptr32(int(power) + 4 * first)
    total = high = low = 0
    while int(power) != end:
        total = power[0] + total
        low = (low & 1023) + total
        high = (low >> 10) + high
        power = ptr32(int(power) + 4)
    out[0] = high
    out[1] = low & 1023
    return total


@micropython.viper
def crossing(power: ptr32, k: int, stop: int, total: int, out: ptr32) -> int:
    """The bin that takes the sum from k past half of total; out[0] is twice the excess."""
    excess = 0 - total
    while k < stop:
        excess = (power[k] << 1) + excess
        if excess >= 0:
            break
        k += 1
    out[0] = excess
    return k


@micropython.viper
def bridge(power: ptr32, gaps: ptr16, length: int):
    """Fill each gap with the mean of the two bins on either side."""
    i = fraction = 0
    while i < length:
        k = gaps[i]
        stop = gaps[i + 1]
        twice = (power[k - 2] + power[k - 1] >> 1) + (power[stop] + power[stop + 1] + 1 >> 1)
        while k < stop:
            fraction = (fraction & 1) + twice
            power[k] = fraction >> 1
            k += 1
        i += 2


@micropython.viper
def peak(power: ptr32, k: int, stop: int) -> int:
    """The highest bin from k on."""
    best = k
    highest = 0
    while k < stop:
        if power[k] > highest:
            highest = power[k]
            best = k
        k += 1
    return best


@micropython.viper
def weigh(power: ptr32, k: int, stop: int, bits: int):
    """Multiply each bin by k / 2^bits, which must not exceed one."""
    mask = (1 << bits) - 1
    fraction = 0
    while k < stop:
        value = power[k]
        fraction = (value & mask) * k + (fraction & mask)
        power[k] = (fraction >> bits) + (value >> bits) * k
        k += 1
