"""Results for other programs."""

import json
from typing import Any

from myoshift.core.jsonable import jsonable


def print_json(document: Any) -> None:
    """Print one strict JSON document on one line."""
    print(json.dumps(jsonable(document), allow_nan=False), flush=True)
