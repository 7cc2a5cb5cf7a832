"""The bytes of one chunk file, as Zarr's codecs bytes (or vlen-utf8), zstd and crc32c make them.

They are made here and not through Zarr's arrays, because a receipt must name their checksums
before they are written, and because that takes a fraction of the time.
"""

from typing import Any

import google_crc32c
import numpy as np
from numcodecs import VLenUTF8, Zstd
from numpy.typing import DTypeLike, NDArray

ZSTD_LEVEL = -1  # Level 1 takes half as long again, to save 4 % on computed numbers.

Stamp = tuple[int, int]  # a file's length, and its checksum or -1 if that is wrong

_ZSTD = Zstd(ZSTD_LEVEL)


def seal(data: bytes | NDArray[Any]) -> bytes:
    body: bytes = _ZSTD.encode(data)
    return body + _checksum(body)


def unseal(file: bytes) -> bytes:
    """Raises ValueError if the file is damaged."""
    if stamp(file)[1] < 0:
        raise ValueError("the checksum is wrong")
    try:
        return bytes(_ZSTD.decode(file[:-4]))
    except RuntimeError as error:
        raise ValueError(str(error)) from None


def stamp(file: bytes) -> Stamp:
    intact = len(file) > 4 and _checksum(file[:-4]) == file[-4:]
    return trusted_stamp(file) if intact else (len(file), -1)


def trusted_stamp(file: bytes) -> Stamp:
    return len(file), int.from_bytes(file[-4:], "little")


def encode(array: NDArray[Any]) -> bytes:
    """Text is held in arrays of objects."""
    if array.dtype == object:
        return seal(VLenUTF8().encode(array.ravel()))
    return seal(np.ascontiguousarray(array, array.dtype.newbyteorder("<")))


def decode(file: bytes, dtype: DTypeLike) -> NDArray[Any]:
    """A flat array that can be written to."""
    if np.dtype(dtype) == object:
        return np.asarray(VLenUTF8().decode(unseal(file)), object)
    return np.frombuffer(unseal(file), np.dtype(dtype).newbyteorder("<")).astype(dtype)


def _checksum(body: bytes) -> bytes:
    return int(google_crc32c.value(body)).to_bytes(4, "little")
