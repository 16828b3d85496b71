"""The `seisnet` command."""

import errno
import importlib
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from typing import TextIO, cast

from seisnet import __version__
from seisnet.core import InputError, SeisnetError
from seisnet.core.streams import ForgivingStream
from seisnet.workflows.usage import COMMANDS, overview, usage

_HELP = ("-h", "--help", "help", "--version")
_BAD_PATH = (errno.ENOENT, errno.ENOTDIR, errno.EISDIR, errno.EACCES, errno.EEXIST, errno.EROFS)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0, 2 for bad input, 130 if interrupted, and otherwise 1."""
    command, *rest = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    if arguments is None and threading.current_thread() is threading.main_thread():
        for name in ("SIGTERM", "SIGBREAK"):  # the second is Ctrl-Break on Windows
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), signal.default_int_handler)
    output, errors = ForgivingStream(sys.stdout), ForgivingStream(sys.stderr)
    with redirect_stdout(cast(TextIO, output)), redirect_stderr(cast(TextIO, errors)):
        status = _run(command, rest)
        output.flush()
        if output.failure:  # which matters only if the text was all that was asked for
            only_text = command in ("info", *_HELP) or bool({"--cfg", *_HELP} & set(rest))
            status = _fail(f"could not print: {output.failure.strerror}.", status or int(only_text))
        errors.flush()
    return status


def _run(command: str, rest: list[str]) -> int:
    if command in _HELP:
        print(f"seisnet {__version__}" if command == "--version" else overview())
        return 0
    if command not in COMMANDS:
        return _fail(f"'{command}' is not a command. Choose from {', '.join(COMMANDS)}.", 2)
    if "-h" in rest or "--help" in rest:
        print(usage(command))
        return 0
    try:
        if command in ("info", "fetch", "view", "map"):  # these must not wait for Hydra
            importlib.import_module(f"seisnet.workflows.commands.{command}").run(rest)
            return 0
        return int(importlib.import_module("seisnet.workflows.launch").launch(command, rest))
    except SeisnetError as error:
        return _fail(str(error), 2 if isinstance(error, InputError) else 1)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        if error.errno in _BAD_PATH:
            return _fail(f"{where}{error.strerror}. Check the path and its permissions.", 2)
        return _fail(f"{where}{error.strerror or error}. Mend that, then add resume=true.", 1)
    except MemoryError:
        return _fail("out of memory. Give a smaller memory= or window=.", 1)
    except KeyboardInterrupt:
        return _fail("interrupted. Continue with the same command, its out= and resume=true.", 130)


def _fail(message: str, status: int) -> int:
    print(f"seisnet: {message}", file=sys.stderr)
    return status
