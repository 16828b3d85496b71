"""`torchrun`, ending with its workers' status where it would give 1 and a traceback."""

import sys

from torch.distributed.elastic.multiprocessing.errors import ChildFailedError
from torch.distributed.run import parse_args, run

if __name__ == "__main__":
    try:
        run(parse_args(sys.argv[1:]))  # type: ignore[no-untyped-call]
    except ChildFailedError as error:
        sys.exit(max(1, *(failure.exitcode for failure in error.failures.values())))
