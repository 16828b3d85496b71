"""Reading and writing files."""

from seisnet.io.safe import atomic_path, write_csv

__all__ = ["atomic_path", "write_csv"]
