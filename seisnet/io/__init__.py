"""Reading and writing files. Importing this package is quick: it needs only NumPy."""

from seisnet.io.headers import Headers
from seisnet.io.safe import atomic_path, write_csv
from seisnet.io.segy_read import describe_segy, read_seismic, read_volume
from seisnet.io.segy_write import SegyWriter, write_segy

__all__ = [
    "Headers",
    "SegyWriter",
    "atomic_path",
    "describe_segy",
    "read_seismic",
    "read_volume",
    "write_csv",
    "write_segy",
]
