"""Find, build and prove a kernel. Only the one in use is loaded, to spare the heap."""

import sys

from myoshift_fw.kernels.kernel import Kernel
from myoshift_fw.modules import unload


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
    unload("myoshift_fw.kernels.floating")
    from myoshift_fw.kernels.integer import IntegerKernel

    return IntegerKernel(window, taper, band_hz, rate_millihz, extras)


def self_test(name: str) -> None:
    """Measure a known tone, and raise ValueError with the reason unless it comes out right."""
    from myoshift_fw.kernels.known_tone import prove

    unload("myoshift_fw.kernels.known_tone")
    try:
        prove(create(name, 128, "hann", (20, 500), 1024000, True), name)
    except (AttributeError, ImportError, NotImplementedError, TypeError) as error:
        raise ValueError("this build lacks what the %s kernel needs: %s" % (name, error))
