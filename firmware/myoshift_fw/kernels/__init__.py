"""The arithmetic of one window, on ulab or in integers, behind one interface."""

from myoshift_fw.kernels.choice import available, create, self_test

__all__ = ["available", "create", "self_test"]
