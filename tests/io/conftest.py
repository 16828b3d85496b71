import struct

import numpy as np
import pytest


@pytest.fixture(scope="session")
def make_segy():
    """Writes SEG-Y byte by byte. Trace `words` and `binary` map (byte, struct code) to values."""

    def make(path, data, words=(), binary=(), order=">", text="", extended=b""):
        data = np.asarray(data, order + "f4")
        head = bytearray(text.ljust(3200).encode("cp037") + bytes(400))
        fields = {(3217, "H"): 4000, (3221, "H"): data.shape[1], (3225, "h"): 5} | dict(binary)
        for (byte, code), value in fields.items():
            struct.pack_into(order + code, head, byte - 1, value)
        with path.open("wb") as file:
            file.write(head + extended)
            for index, trace in enumerate(data):
                header = bytearray(240)
                for (byte, code), values in dict(words).items():
                    value = np.broadcast_to(values, len(data))[index]
                    struct.pack_into(order + code, header, byte - 1, int(value))
                file.write(header + trace.tobytes())
        return path

    return make
