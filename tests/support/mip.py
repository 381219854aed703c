"""Writes package.json, the list of files for mip: python -m tests.support.mip"""

import json
from pathlib import Path

from myoshift_shared import VERSION

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "package.json"


def expected_package():
    urls = [
        [path.relative_to(ROOT / folder).as_posix(), path.relative_to(ROOT).as_posix()]
        for folder in ("firmware", "shared")
        for path in sorted((ROOT / folder).rglob("*.py"))
    ]
    # mip would overwrite a user's main.py without asking, so ours goes by another name.
    urls = [["myoshift_main.py" if name == "main.py" else name, source] for name, source in urls]
    return {"urls": urls, "version": VERSION}


if __name__ == "__main__":
    package = expected_package()
    urls = ",\n".join(f"    {json.dumps(pair)}" for pair in package["urls"])
    PACKAGE.write_text(f'{{\n  "urls": [\n{urls}\n  ],\n  "version": "{VERSION}"\n}}\n')
