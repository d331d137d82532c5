"""``python -m optisynth`` is the command line."""

import sys

from optisynth.cli import main

if __name__ == "__main__":
    sys.exit(main())
