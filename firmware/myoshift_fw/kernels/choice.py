"""Find, build and prove a kernel. Only the one in use is loaded, to spare the heap."""

import math
import sys
from array import array

from micropython import const

from myoshift_fw.kernels.kernel import Kernel
from myoshift_fw.kernels.mains import Mains

_TEST_WINDOW = const(128)
_TEST_TONE_HZ = 100.7
_TEST_AMPLITUDE_COUNTS = const(1000)


def available() -> list[str]:
    """The kernels that this MicroPython can run, the default first."""
    names = []
    try:
        __import__("ulab")
        names.append("ulab")
    except ImportError:
        pass
    # These bits name the machine code that the build runs; without any there is no viper.
    if getattr(sys.implementation, "_mpy", 0) >> 10:
        names.append("integer")
    return names


def create(
    name: str, window: int, taper: str, band_hz: tuple[int, int], rate_millihz: int, extras: bool
) -> Kernel:
    """Build a kernel, or raise ValueError with the reason."""
    names = available()
    if name not in names:
        raise ValueError(
            "this MicroPython cannot run the %s kernel; it has: %s"
            % (name, ", ".join(names) or "none (use an image with ulab or viper)")
        )
    if name == "ulab":
        from myoshift_fw.kernels.floating import UlabKernel

        return UlabKernel(window, taper, band_hz, rate_millihz, extras)
    # The integer kernel is never unloaded in turn: some ports cannot free machine code.
    if sys.modules.pop("myoshift_fw.kernels.floating", None):
        delattr(sys.modules["myoshift_fw.kernels"], "floating")
    from myoshift_fw.kernels.integer import IntegerKernel

    return IntegerKernel(window, taper, band_hz, rate_millihz, extras)


def self_test(name: str) -> None:
    """Measure a known tone, and raise ValueError with the reason unless it comes out right."""
    step = 2 * math.pi * _TEST_TONE_HZ / 1024
    tone = array(
        "H",
        (round(2048 + _TEST_AMPLITUDE_COUNTS * math.sin(step * n)) for n in range(_TEST_WINDOW)),
    )
    try:
        kernel = create(name, _TEST_WINDOW, "hann", (20, 500), 1024000, True)
        kernel.measure(tone, 0, 1, Mains("off"))
    except (AttributeError, ImportError, NotImplementedError, TypeError) as error:
        raise ValueError("this build lacks what the %s kernel needs: %s" % (name, error))
    amplitude = math.sqrt(2 * kernel.band_power)
    # Bins are 8 Hz wide here, which alone moves the median by a few tenths of a hertz.
    if not (
        abs(kernel.mnf_hz - _TEST_TONE_HZ) < 0.05
        and abs(kernel.mdf_hz - _TEST_TONE_HZ) < 0.5
        and abs(amplitude - _TEST_AMPLITUDE_COUNTS) < 2
    ):
        raise ValueError(
            "the %s kernel read a %.1f Hz tone of %d counts as MNF %.2f, MDF %.2f, %.0f counts"
            % (name, _TEST_TONE_HZ, _TEST_AMPLITUDE_COUNTS, kernel.mnf_hz, kernel.mdf_hz, amplitude)
        )
