"""A real FFT in 32-bit integers, as viper code.

Nothing is scaled between stages. The input is kept within 2^28 / size, so no partial sum can pass
2^28, and a product with a 16-bit twiddle is taken in two halves of 14 bits.

Stored words carry BIAS so that they are never negative: a 64-bit build does not extend the sign
of a 32-bit load. Differences cancel it for nothing.
"""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from myoshift_fw.kernels.viper import ptr16, ptr32

_BIAS = const(1 << 28)
_ONE = const(1 << 16)  # the sine table holds (1 + sin) * _ONE


@micropython.viper
def survey(samples: ptr16, stride: int, window: int, channel: int, out: ptr32):  # noqa: ANN201
    """out = lowest sample, highest, sum."""
    at = int(samples) + 2 * channel
    end = at + stride * window
    low = high = int(ptr16(at)[0])
    total = 0
    while at != end:
        count = ptr16(at)[0]
        total += count
        if count < low:
            low = count
        elif count > high:
            high = count
        at += stride
    out[0] = low
    out[1] = high
    out[2] = total


@micropython.viper
def load(
    data: ptr32,
    taper: ptr16,
    samples: ptr16,
    stride: int,
    window: int,
    channel: int,
    up: int,
    mean: int,
    bits: int,
) -> int:
    """Centre, taper and pad a window. Returns the centred samples' energy / 256.

    (sample << up) - mean must lie within 2^15.
    """
    at = int(samples) + 2 * channel
    end = at + stride * window
    padded_end = int(data) + (4 << bits)
    down = bits + 3
    bias = _BIAS
    energy = carry = 0
    while at != end:
        centred = (ptr16(at)[0] << up) - mean
        data[0] = (centred * taper[0] >> down) + bias
        carry = centred * centred + (carry & 255)
        energy += carry >> 8
        data = ptr32(int(data) + 4)
        taper = ptr16(int(taper) + 2)
        at += stride
    while int(data) != padded_end:
        data[0] = bias
        data = ptr32(int(data) + 4)
    return energy


@micropython.viper
def transform(data: ptr32, sines: ptr32, size: int):  # noqa: ANN201
    """FFT of size / 2 complex points in place, by radix 4, leaving them in bit-reversed order."""
    start = int(data)
    end = start + 4 * size
    cosines = ptr32(int(sines) + size)
    bias = _BIAS
    low = 0x3FFF
    block = 4 * size  # bytes, as is leg
    pace = 2
    while block >= 32:
        leg = block >> 2
        offset = angle = 0
        while offset < leg:
            cos1 = cosines[angle] - _ONE
            sin1 = sines[angle] - _ONE
            cos2 = cosines[2 * angle] - _ONE
            sin2 = sines[2 * angle] - _ONE
            cos3 = cosines[3 * angle] - _ONE
            sin3 = sines[3 * angle] - _ONE
            a = ptr32(start + offset)
            while int(a) < end:
                b = ptr32(int(a) + leg)
                c = ptr32(int(b) + leg)
                d = ptr32(int(c) + leg)
                p, q = a[0], c[0]
                r, s = b[0], d[0]
                a[0] = p + q + r + s - bias - bias - bias
                re2 = p + q - r - s
                re1 = p - q
                im3 = r - s
                p, q = a[1], c[1]
                r, s = b[1], d[1]
                a[1] = p + q + r + s - bias - bias - bias
                im2 = p + q - r - s
                im1 = p - q - im3
                im3 = p - q + im3
                re3 = re1 - r + s
                re1 = re1 + r - s
                if angle:
                    p, q = re1 >> 14, im1 >> 14
                    r, s = re1 & low, im1 & low
                    re1 = ((r * cos1 + s * sin1 >> 14) + p * cos1 + q * sin1 + 2) >> 2
                    im1 = ((s * cos1 - r * sin1 >> 14) + q * cos1 - p * sin1 + 2) >> 2
                    p, q = re2 >> 14, im2 >> 14
                    r, s = re2 & low, im2 & low
                    re2 = ((r * cos2 + s * sin2 >> 14) + p * cos2 + q * sin2 + 2) >> 2
                    im2 = ((s * cos2 - r * sin2 >> 14) + q * cos2 - p * sin2 + 2) >> 2
                    p, q = re3 >> 14, im3 >> 14
                    r, s = re3 & low, im3 & low
                    re3 = ((r * cos3 + s * sin3 >> 14) + p * cos3 + q * sin3 + 2) >> 2
                    im3 = ((s * cos3 - r * sin3 >> 14) + q * cos3 - p * sin3 + 2) >> 2
                # The middle two change places, which makes the order that of radix 2.
                b[0] = re2 + bias
                b[1] = im2 + bias
                c[0] = re1 + bias
                c[1] = im1 + bias
                d[0] = re3 + bias
                d[1] = im3 + bias
                a = ptr32(int(a) + block)
            offset += 8
            angle += pace
        block = leg
        pace <<= 2
    # An odd power of two leaves one stage of radix 2.
    if block == 16:
        while int(data) != end:
            p, q = data[0], data[2]
            r, s = data[1], data[3]
            data[0] = p + q - bias
            data[1] = r + s - bias
            data[2] = p - q + bias
            data[3] = r - s + bias
            data = ptr32(int(data) + 16)


@micropython.viper
def untangle(data: ptr32, places: ptr16, sines: ptr32, size: int):  # noqa: ANN201
    """Turn that FFT of sample pairs into the spectrum of the samples, in place.

    Bin k lies places[k] bytes into data. The last bin gets the two words past the FFT.
    """
    cosines = ptr32(int(sines) + size)
    bias = _BIAS
    low = 0x3FFF
    data[size] = data[0]
    data[size + 1] = data[1]
    k = 0
    mirror = size >> 1
    while k <= mirror:
        a = ptr32(places[k] + int(data))
        b = ptr32(places[mirror] + int(data))
        p, q = a[0], b[0]
        r, s = a[1], b[1]
        even_re = (p + q + 1) >> 1  # still biased
        even_im = ((r - s + 1) >> 1) + bias
        odd_re = r + s - bias - bias
        odd_im = q - p
        cos = cosines[k] - _ONE
        sin = sines[k] - _ONE
        p, q = odd_re >> 14, odd_im >> 14
        r, s = odd_re & low, odd_im & low
        odd_re = ((r * cos + s * sin >> 14) + p * cos + q * sin + 4) >> 3
        odd_im = ((s * cos - r * sin >> 14) + q * cos - p * sin + 4) >> 3
        b[0] = even_re - odd_re
        b[1] = even_im - odd_im
        a[0] = even_re + odd_re
        a[1] = even_im + odd_im
        k += 1
        mirror -= 1


@micropython.viper
def square(power: ptr32, places: ptr16, data: ptr32, bins: int, down: int):  # noqa: ANN201
    """power = |bin / 2^down|², or 2^28 where a part would pass 2^14. Needs 2 <= down <= 15."""
    end = int(power) + 4 * bins
    half = 1 << (down - 1)
    offset = _BIAS - half
    mask = (1 << down) - 1
    limit = 1 << 14
    while int(power) != end:
        point = ptr32(places[0] + int(data))
        re = point[0] - offset
        im = point[1] - offset
        p, q = re >> down, im >> down
        if ((p + limit) | (q + limit)) >> 15:
            power[0] = 1 << 28
        else:
            # The cross term keeps the bits that the shift rounded away.
            cross = ((re & mask) - half) * p + ((im & mask) - half) * q
            power[0] = ((cross + cross + half) >> down) + p * p + q * q
        power = ptr32(int(power) + 4)
        places = ptr16(int(places) + 2)
