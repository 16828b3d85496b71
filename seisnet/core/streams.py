"""Printing that cannot fail."""

import errno
import os
from contextlib import suppress
from typing import Any, TextIO


class ForgivingStream:
    """A text stream that escapes what it cannot encode, and falls silent if it cannot be written.

    Attributes:
        failure: why it fell silent, unless its reader simply went away.
    """

    def __init__(self, stream: TextIO | None) -> None:
        self._stream, self._silent = stream, stream is None  # pythonw has no streams
        self.failure: OSError | None = None

    def write(self, text: str) -> int:
        try:
            self._attempt("write", text)
        except UnicodeEncodeError:
            encoding = getattr(self._stream, "encoding", None) or "ascii"
            self._attempt("write", text.encode(encoding, "backslashreplace").decode(encoding))
        return len(text)

    def flush(self) -> None:
        self._attempt("flush")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _attempt(self, action: str, *arguments: str) -> None:
        if self._silent or getattr(self._stream, "closed", False):
            return
        try:
            getattr(self._stream, action)(*arguments)
        except OSError as error:
            self._silent = True
            # Windows reports a closed pipe as an invalid argument.
            closed = isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL
            self.failure = None if closed else error
            self._discard_the_rest()

    def _discard_the_rest(self) -> None:
        """Python flushes once more as it exits, and would then end with status 120."""
        with suppress(OSError, AttributeError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            if self.fileno() in (1, 2):
                os.dup2(nowhere.fileno(), self.fileno())
