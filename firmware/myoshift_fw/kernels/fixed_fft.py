"""A real FFT in 32-bit integers, as viper code.

Nothing is scaled between stages. The input's RMS stays within 2^27 / size, so no point can pass
2^26.5 and no shear 2^27. A twiddle is three shears, each a product with a 17-bit factor, taken in
two parts of at most 14 bits.

Stored words carry a bias so that they are never negative, because a 64-bit build does not extend
the sign of a 32-bit load. Differences cancel it for nothing.

Viper keeps a function's first two variables in registers and the rest on the stack. So the busiest
ones stand first even where they are no real arguments; callers pass 0 for those.
"""

# Viper accepts no "-> None".
# ruff: noqa: ANN201
# mypy: allow-untyped-defs, allow-incomplete-defs

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from myoshift_fw.kernels.viper import ptr16, ptr32

_BIAS = const(1 << 28)
_LOW = const((1 << 14) - 1)


@micropython.viper
def survey(samples: ptr16, count: int, channel: int, stride: int, window: int, out: ptr32):
    """out = a channel's lowest sample, its highest, and their sum. The stride is in bytes."""
    samples = ptr16(int(samples) + 2 * channel)
    end = int(samples) + stride * window
    low = high = samples[0]
    total = 0
    while int(samples) != end:
        count = samples[0]
        total += count
        if count < low:
            low = count
        if count > high:
            high = count
        samples = ptr16(int(samples) + stride)
    out[0] = low
    out[1] = high
    out[2] = total


@micropython.viper
def load(
    data: ptr32,
    value: int,
    samples: ptr16,
    channel: int,
    stride: int,
    window: int,
    taper: ptr16,
    up: int,
    mean: int,
    bits: int,
) -> int:
    """Centre, taper and pad a window to 2^bits. Returns the centred samples' energy / 256.

    (sample << up) must lie within 2^15 of mean / 16.
    """
    samples = ptr16(int(samples) + 2 * channel)
    end = int(data) + 4 * window
    padded_end = int(data) + (4 << bits)
    down = bits + 3
    half = 1 << (down - 1)
    excess = (0 - mean) & 15  # of the whole number that stands in for the mean
    mean = mean + excess >> 4
    energy = rest = 0
    while int(data) != end:
        value = (samples[0] << up) - mean
        data[0] = ((taper[0] * excess >> 4) + taper[0] * value + half >> down) + _BIAS
        value = value * value + rest
        rest = value & 255
        energy = (value >> 8) + energy
        data = ptr32(int(data) + 4)
        taper = ptr16(int(taper) + 2)
        samples = ptr16(int(samples) + stride)
    while int(data) != padded_end:
        data[0] = _BIAS
        data = ptr32(int(data) + 4)
    return energy


@micropython.viper
def transform(x: int, y: int, data: ptr32, shears: ptr32, size: int):
    """FFT of size / 2 complex points in place, by radix 4, leaving them in bit-reversed order.

    shears holds tan(a / 2) and sin(a), times 2^17, for each a = 2 pi k / size up to pi / 2.
    A larger angle is taken as a - pi, with the point negated.
    """
    end = int(data) + 4 * size
    block = half_turn = 4 * size  # bytes, as are leg, offset and the angles
    pace = 16
    while block >= 32:
        leg = block >> 2
        offset = angle = 0
        while offset < leg:
            a = ptr32(int(shears) + angle)
            tan1 = a[0]
            sin1 = a[1]
            x = angle * 2
            sign2 = 1
            if x * 2 > half_turn:
                x = half_turn - x
                sign2 = -1
            a = ptr32(int(shears) + x)
            tan2 = a[0] * sign2
            sin2 = a[1] * sign2
            x = angle * 3
            sign3 = y = 1
            if x * 2 > half_turn:
                x -= half_turn
                sign3 = -1
                if x < 0:
                    x = 0 - x
                    y = -1
            a = ptr32(int(shears) + x)
            tan3 = a[0] * y
            sin3 = a[1] * y
            a = ptr32(int(data) + offset)
            while int(a) < end:
                y = leg
                b = ptr32(int(a) + y)
                c = ptr32(int(b) + y)
                d = ptr32(int(c) + y)
                x = a[0]
                y = c[0]
                ac_re = x + y
                a_c_re = x - y
                x = a[1]
                y = c[1]
                ac_im = x + y
                a_c_im = x - y
                x = b[0]
                y = d[0]
                b_d_re = x - y
                x += y
                a[0] = x + ac_re - 3 * _BIAS
                re2 = ac_re - x
                x = b[1]
                y = d[1]
                b_d_im = x - y
                y += x
                a[1] = y + ac_im - 3 * _BIAS
                y = ac_im - y
                x = re2
                # Outputs 1 and 2 change places, which makes the order that of radix 2.
                if angle:
                    x *= sign2
                    y *= sign2
                    x += ((y & _LOW) * tan2 >> 14) + (y >> 14) * tan2 >> 3
                    y -= ((x & _LOW) * sin2 >> 14) + (x >> 14) * sin2 >> 3
                    x += ((y & _LOW) * tan2 >> 14) + (y >> 14) * tan2 >> 3
                b[0] = x + _BIAS
                b[1] = y + _BIAS
                x = a_c_re
                x += b_d_im
                y = a_c_im
                y -= b_d_re
                if angle:
                    x += ((y & _LOW) * tan1 >> 14) + (y >> 14) * tan1 >> 3
                    y -= ((x & _LOW) * sin1 >> 14) + (x >> 14) * sin1 >> 3
                    x += ((y & _LOW) * tan1 >> 14) + (y >> 14) * tan1 >> 3
                c[0] = x + _BIAS
                c[1] = y + _BIAS
                x = a_c_re
                x -= b_d_im
                y = a_c_im
                y += b_d_re
                if angle:
                    x *= sign3
                    y *= sign3
                    x += ((y & _LOW) * tan3 >> 14) + (y >> 14) * tan3 >> 3
                    y -= ((x & _LOW) * sin3 >> 14) + (x >> 14) * sin3 >> 3
                    x += ((y & _LOW) * tan3 >> 14) + (y >> 14) * tan3 >> 3
                d[0] = x + _BIAS
                d[1] = y + _BIAS
                x = block
                a = ptr32(int(a) + x)
            offset += 8
            angle += pace
        block = leg
        pace <<= 2
    # An odd power of two leaves one stage of radix 2.
    if block == 16:
        while int(data) != end:
            x = data[0]
            y = data[2]
            data[0] = x + y - _BIAS
            data[2] = x - y + _BIAS
            x = data[1]
            y = data[3]
            data[1] = x + y - _BIAS
            data[3] = x - y + _BIAS
            data = ptr32(int(data) + 16)


@micropython.viper
def untangle(x: int, y: int, data: ptr32, shears: ptr32, size: int, places: ptr16):
    """Turn that FFT of sample pairs into the spectrum of the samples, but for signs, in place.

    Bin k lies places[k] bytes into data. The last bin gets the two words past the FFT.
    """
    data[size] = data[0]
    data[size + 1] = data[1]
    mirrors = ptr16(int(places) + size)
    # The middle bin is its own mirror, and already right.
    while int(places) != int(mirrors):
        x = int(data)
        a = ptr32(places[0] + x)
        b = ptr32(mirrors[0] + x)
        x = a[0]
        y = b[0]
        even_re = x + y >> 1  # still biased
        odd_im = y - x >> 1
        x = a[1]
        y = b[1]
        even_im = (x - y >> 1) + _BIAS
        x = (x + y >> 1) - _BIAS
        y = odd_im
        tan = shears[0]
        sin = shears[1]
        x += ((y & _LOW) * tan >> 14) + (y >> 14) * tan >> 3
        y -= ((x & _LOW) * sin >> 14) + (x >> 14) * sin >> 3
        x += ((y & _LOW) * tan >> 14) + (y >> 14) * tan >> 3
        a[0] = even_re + x
        a[1] = even_im + y
        b[0] = even_re - x
        b[1] = even_im - y
        shears = ptr32(int(shears) + 8)
        places = ptr16(int(places) + 2)
        mirrors = ptr16(int(mirrors) - 2)


@micropython.viper
def square(x: int, y: int, power: ptr32, data: ptr32, places: ptr16, bins: int, down: int):
    """power = |bin / 2^down|², or 2^28 where a part would pass 2^14. Needs down <= 14.

    Each bin hands its fraction on to the next, so that a long, faint tail keeps its sum.
    """
    end = int(power) + 4 * bins
    mask = (1 << down) - 1
    offset = _BIAS >> down
    fraction = 0
    while int(power) != end:
        point = ptr32(places[0] + int(data))
        y = down
        x = (point[0] >> y) - offset
        y = (point[1] >> y) - offset
        if ((x + 0x4000) | (y + 0x4000)) >> 15:
            power[0] = 1 << 28
        else:
            whole = x * x + y * y
            low = point[0] & mask
            x = ((low * low >> down) + (low * x << 1)) + fraction
            low = point[1] & mask
            x += (low * low >> down) + (low * y << 1)
            fraction = x & mask
            power[0] = (x >> down) + whole
        power = ptr32(int(power) + 4)
        places = ptr16(int(places) + 2)
