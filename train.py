"""The same as `seisnet train`."""

import sys

from seisnet.cli import main

if __name__ == "__main__":
    sys.argv.insert(1, "train")
    sys.exit(main())
