"""Code takes more of the heap than data does, so what is seldom needed does not stay loaded."""

import sys


def unload(name: str) -> None:
    """Forget a module. Its memory is freed once nothing of it is in use."""
    if sys.modules.pop(name, None):
        package, module = name.rsplit(".", 1)
        delattr(sys.modules[package], module)
