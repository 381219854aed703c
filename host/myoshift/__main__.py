"""``python -m myoshift``."""

import sys

from myoshift.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
