"""`python -m lcviz` is the same as `lcviz`."""

import sys

from lcviz.cli import main

if __name__ == "__main__":
    sys.exit(main())
