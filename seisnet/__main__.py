"""`python -m seisnet`, which is also how torchrun starts it."""

import sys

from seisnet.cli import main

sys.exit(main())
