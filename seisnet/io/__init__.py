"""Reading and writing files. Importing this package is quick: it needs only NumPy."""

from seisnet.io.headers import Headers
from seisnet.io.horizon_table import read_horizons, write_horizons
from seisnet.io.las import write_las
from seisnet.io.log_kinds import describe_las
from seisnet.io.safe import atomic_path, write_csv
from seisnet.io.segy_read import describe_segy, read_seismic, read_volume
from seisnet.io.segy_write import SegyWriter, write_segy
from seisnet.io.table import Table
from seisnet.io.table_read import read_table
from seisnet.io.wavelet_table import read_wavelet, write_wavelet

__all__ = [
    "Headers",
    "SegyWriter",
    "Table",
    "atomic_path",
    "describe_las",
    "describe_segy",
    "read_horizons",
    "read_seismic",
    "read_table",
    "read_volume",
    "read_wavelet",
    "write_csv",
    "write_horizons",
    "write_las",
    "write_segy",
    "write_wavelet",
]
