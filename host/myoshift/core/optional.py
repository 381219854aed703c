"""Optional dependencies, loaded when a job needs them."""

from importlib import import_module
from typing import Any

from myoshift.core.errors import MyoshiftError


def require(module: str, *, extra: str, purpose: str) -> Any:
    """Import ``module``, or name the extra that brings it.

    ``purpose`` starts the sentence: "reading EDF" gives "reading EDF needs edfio".
    """
    try:
        return import_module(module)
    except ImportError as error:
        raise MyoshiftError(
            f"{purpose} needs {error.name or module}: "
            f'in the myoshift folder, run pip install ".[{extra}]"'
        ) from None
