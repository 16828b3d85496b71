"""The errors that seisnet raises on purpose."""


class SeisnetError(Exception):
    """A failure with a message meant for the user. Commands exit with 1."""


class InputError(SeisnetError, ValueError):
    """Bad input. The message names the file or key, the cause and the remedy; exit status 2."""


class DivergenceError(SeisnetError):
    """Training or a solver left the range of finite numbers."""
