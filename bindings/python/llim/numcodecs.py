"""The numcodecs codec "llim", for Zarr arrays. numcodecs finds it by itself."""
from typing import Any

import numpy as np
from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ensure_ndarray, ndarray_copy

from . import decode, encode, metadata
from ._arrays import SAMPLE_TYPES, Array, type_code
from ._encoding import Level, level_number

BIG_ENDIAN_KEY = "array.big-endian"


def as_samples(chunk: Array) -> Array:
    """The same memory, in C order and as a type that llim holds."""
    if not chunk.flags.c_contiguous:
        chunk = chunk.T if chunk.flags.f_contiguous else np.ascontiguousarray(chunk)
    if chunk.dtype.kind == "c":
        chunk = chunk[..., np.newaxis].view(chunk.real.dtype)
    if chunk.dtype == bool and chunk.view(np.uint8).max(initial=0) > 1:
        return chunk.view(np.uint8)
    if type_code(chunk.dtype) in SAMPLE_TYPES:
        return chunk
    return chunk[..., np.newaxis].view(np.uint8)


class Llim(Codec):  # type: ignore[misc]
    """Codes each chunk as a .llim file, whose rows run along the chunk's innermost axis."""

    codec_id = "llim"

    def __init__(self, level: Level = "default") -> None:
        level_number(level)
        self.level = level

    def encode(self, buf: Any) -> bytes:
        chunk = as_samples(ensure_ndarray(buf)).squeeze()
        is_big_endian = chunk.dtype.str.startswith(">")
        return encode(chunk, self.level, metadata={BIG_ENDIAN_KEY: b""} if is_big_endian else {})

    def decode(self, buf: Any, out: Any = None) -> Any:
        data = ensure_contiguous_ndarray(buf)
        chunk = decode(data).reshape(-1)
        order: Any = ">" if BIG_ENDIAN_KEY in dict(metadata(data)) else "<"
        return ndarray_copy(chunk.astype(chunk.dtype.newbyteorder(order), copy=False), out)
