"""The proof that a kernel works on this build."""

import math
from array import array

from micropython import const

from myoshift_fw.kernels.mains import Mains

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from myoshift_fw.kernels.kernel import Kernel

_WINDOW = const(128)
_AMPLITUDE = const(1000)
_TONE_MILLIHZ = const(100700)


def prove(kernel: "Kernel", name: str) -> None:
    """Raise ValueError unless a kernel with a Hann window of 128 reads a tone rightly."""
    hz = _TONE_MILLIHZ / 1000
    step = 2 * math.pi * hz / 1024
    tone = array("H", (round(2048 + _AMPLITUDE * math.sin(step * n)) for n in range(_WINDOW)))
    kernel.measure(tone, 0, 1, Mains("off"))
    amplitude = math.sqrt(2 * kernel.band_power)
    # Bins are 8 Hz wide here, which alone moves the median by a few tenths of a hertz.
    if not (
        abs(kernel.mnf_hz - hz) < 0.05
        and abs(kernel.mdf_hz - hz) < 0.5
        and abs(amplitude - _AMPLITUDE) < 2
    ):
        raise ValueError(
            "the %s kernel read a %.1f Hz tone of %d counts as MNF %.2f, MDF %.2f, %.0f counts"
            % (name, hz, _AMPLITUDE, kernel.mnf_hz, kernel.mdf_hz, amplitude)
        )
