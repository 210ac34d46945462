"""From arrays to .llim files."""
import contextlib
import ctypes
import os
import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import BinaryIO, Literal

import numpy as np
import numpy.typing as npt

from ._arrays import SHAPE_KEY, Array, Stack, format_shape, rows_of, sample_type_of
from ._library import WRITE, Handle, as_uint32, borrow

Level = Literal["fast", "default", "best"]
LEVELS = {"default": 0, "fast": 1, "best": 2}

Metadata = Mapping[str, bytes] | Iterable[tuple[str, bytes]]
Write = Callable[[bytes], object]


def level_number(level: str) -> int:
    if level not in LEVELS:
        raise ValueError(f"the level is fast, default or best, not {level!r}")
    return LEVELS[level]


@contextlib.contextmanager
def encoding(write: Write, level: Level, threads: int, verify: bool,
             group_size: int = 1) -> Iterator[Handle]:
    """Gives an encoder for images to be added to, and then finishes its file."""
    with borrow("encoder") as encoder:
        encoder.set("level", level_number(level))
        encoder.set("threads", as_uint32(threads, "threads"))
        encoder.set("verify", verify)
        encoder.set("group_size", group_size)
        take = encoder.callback(WRITE, lambda data, size: write(ctypes.string_at(data, size)))
        encoder.call("start", take, None)
        yield encoder
        encoder.call("finish")


def add_metadata(encoder: Handle, metadata: Metadata) -> None:
    for key, value in metadata.items() if isinstance(metadata, Mapping) else metadata:
        if "\0" in key:
            raise ValueError("a metadata key cannot hold a zero byte")
        data = memoryview(value).tobytes()
        encoder.call("add_metadata", key.encode(), data, len(data))


def add_image(encoder: Handle, pixels: Array) -> None:
    encoder.set("sample_type", sample_type_of(pixels.dtype))
    image, rows = rows_of(pixels)
    encoder.call("add_image", image, rows.ctypes.data, max(rows.strides[0], rows[0].nbytes))


def write_array(write: Write, values: npt.ArrayLike, level: Level, metadata: Metadata,
                threads: int, verify: bool) -> None:
    if isinstance(values, np.ma.MaskedArray):
        raise TypeError("llim would lose a masked array's mask; encode its data and mask apart")
    array = np.asarray(values)
    sample_type_of(array.dtype)
    stack = Stack(array)
    with encoding(write, level, threads, verify, (1, *stack.leading)[-1]) as encoder:
        items = metadata.items() if isinstance(metadata, Mapping) else metadata
        # Metadata that was copied from another file may have that one's shape.
        add_metadata(encoder, (item for item in items if item[0] != SHAPE_KEY))
        if stack.decoded_shape() != array.shape:
            add_metadata(encoder, {SHAPE_KEY: format_shape(array.shape)})
        for pixels in stack:
            add_image(encoder, pixels)


def encode(array: npt.ArrayLike, level: Level = "default", *, metadata: Metadata = (),
           threads: int = 1, verify: bool = True) -> bytes:
    """Returns the array as a .llim file.

    `metadata` goes with the first image; begin your own keys with "x.". `threads` of 0 is one for
    each core. With `verify`, each strip is decoded and compared before it is written.
    """
    pieces: list[bytes] = []
    write_array(pieces.append, array, level, metadata, threads, verify)
    return b"".join(pieces)


@contextlib.contextmanager
def replacing(path: "str | os.PathLike[str]") -> Iterator[BinaryIO]:
    """A file that appears whole or not at all, unless it is a device or a pipe."""
    if os.path.exists(path) and not os.path.isfile(path):
        with open(path, "wb") as file:
            yield file
        return
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".llim-{secrets.token_hex(8)}")
    mode = os.stat(target).st_mode & 0o777 if os.path.exists(target) else 0o666
    try:
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
        os.replace(temporary, target)
    except BaseException:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(temporary)
        raise


def imwrite(path: "str | os.PathLike[str]", array: npt.ArrayLike, level: Level = "default", *,
            metadata: Metadata = (), threads: int = 1, verify: bool = True) -> None:
    """As `encode`, to a file. If it fails, any file of that name is left as it was."""
    with replacing(path) as file:
        write_array(file.write, array, level, metadata, threads, verify)
