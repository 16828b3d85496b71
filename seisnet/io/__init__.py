"""Reading and writing files. Importing this package is quick: it needs only NumPy."""

from seisnet.io.logs.las import write_las
from seisnet.io.logs.read import describe_las
from seisnet.io.safe import atomic_path, write_csv
from seisnet.io.segy.headers import Headers
from seisnet.io.segy.read import describe_segy, read_seismic, read_volume
from seisnet.io.segy.write import SegyWriter, write_segy
from seisnet.io.tables.horizons.read import read_horizons
from seisnet.io.tables.horizons.settings import PickSettings
from seisnet.io.tables.horizons.write import write_horizons
from seisnet.io.tables.read import read_table
from seisnet.io.tables.table import Table
from seisnet.io.tables.wavelets.read import read_wavelet, write_wavelet

__all__ = [
    "Headers",
    "PickSettings",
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
