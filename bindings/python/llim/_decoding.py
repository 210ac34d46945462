"""From .llim files to arrays."""
import contextlib
import ctypes
import operator
import os
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple, Union

import numpy as np

from ._arrays import SHAPE_KEY, Array, Description, describe_image, restore_shape
from ._library import READ_AT, TAKE_METADATA, Error, Handle, Image, as_uint32, borrow

Bytes = bytes | bytearray | memoryview | Array
Source = Union[Bytes, str, "os.PathLike[str]", BinaryIO]
Items = list[tuple[str, bytes]]


class Region(NamedTuple):
    """A rectangle of an image, by its top left pixel and its size."""

    x: int
    y: int
    width: int
    height: int


Rectangle = tuple[int, int, int, int]


def start_on_file(decoder: Handle, file: BinaryIO) -> None:
    def read_at(offset: int, address: int, size: int) -> None:
        file.seek(offset)
        data = file.read(size)
        if len(data) != size:
            raise Error("the file shrank while it was read")
        ctypes.memmove(address, data, size)

    decoder.call("start_seekable", decoder.callback(READ_AT, read_at), None,
                 file.seek(0, os.SEEK_END))


def set_region(decoder: Handle, region: Rectangle | None) -> None:
    if region is None:
        return decoder.set("crop", 0, 0, 0, 0)
    x, y, width, height = (as_uint32(side, "a region's place or size") for side in region)
    if min(width, height) == 0:
        raise ValueError("a region cannot be empty")
    decoder.set("crop", x, y, width, height)


def collect_into(decoder: Handle, items: Items) -> object:
    return decoder.callback(TAKE_METADATA, lambda key, data, size: items.append(
        (key.decode(), ctypes.string_at(data, size))))


def start(decoder: Handle, source: Bytes | BinaryIO) -> None:
    if not isinstance(source, (bytes, bytearray, memoryview, np.ndarray)):
        if source.seekable():
            return start_on_file(decoder, source)
        source = source.read()
    data = np.frombuffer(source, np.uint8)
    decoder.lent.append(data)
    decoder.call("start_memory", source if isinstance(source, bytes) else data.ctypes.data,
                 data.size)


@contextlib.contextmanager
def decoding(source: Source, threads: int = 1, region: Rectangle | None = None,
             items: Items | None = None) -> Iterator[Handle]:
    """Gives a decoder that has been started. Metadata is added to `items` as rows are read."""
    if isinstance(source, (str, os.PathLike)):
        with open(source, "rb") as file, decoding(file, threads, region, items) as decoder:
            yield decoder
        return
    with borrow("decoder") as decoder:
        decoder.set("threads", as_uint32(threads, "threads"))
        decoder.set("any_sample_type", True)
        decoder.call("set_metadata_handler",
                     TAKE_METADATA(0) if items is None else collect_into(decoder, items), None)
        set_region(decoder, region)
        try:
            start(decoder, source)
            yield decoder
        finally:
            if threads != 1:  # those that have read ahead must let go of the caller's memory
                decoder.ask("start_memory", b"", 0)


def count_images(decoder: Handle) -> int:
    number = ctypes.c_uint64()
    decoder.call("count_images", ctypes.byref(number))
    return number.value


def next_image(decoder: Handle) -> Description | None:
    image = Image()
    found = decoder.call("next_image", image)
    return describe_image(image, decoder.ask("sample_type")) if found else None


def seek_image(decoder: Handle, index: int) -> Description:
    image = Image()
    place = operator.index(index) + (count_images(decoder) if index < 0 else 0)
    if not (0 <= place < 1 << 64 and decoder.call("seek_image", place, image)):
        raise IndexError(f"the file has no image {index}")
    return describe_image(image, decoder.ask("sample_type"))


def read_pixels(decoder: Handle, pixels: Array) -> None:
    """Fills `pixels`, which is contiguous and has the image's shape and type."""
    height, width = pixels.shape[:2]
    rows = np.empty((height, (width + 7) // 8), np.uint8) if pixels.dtype == bool else pixels
    decoder.call("read_image", rows.ctypes.data, rows.nbytes // height, rows.nbytes)
    if rows is not pixels:
        pixels[...] = np.unpackbits(rows, axis=1, count=width)


def read_stack(decoder: Handle) -> Array:
    first = next_image(decoder)
    if first is None:
        raise Error("the archive has no image; img-decode gives its file back")
    stack = np.empty((count_images(decoder), *first.shape), first.dtype)
    image: Description | None = first
    for pixels in stack:
        if image is None or (image.shape, image.dtype) != (first.shape, first.dtype):
            raise Error("the images differ in size or type; read them one by one, with index=")
        read_pixels(decoder, pixels)
        image = next_image(decoder)
    if image is not None:
        raise Error("the file has more images than its index lists")
    return stack if len(stack) > 1 else stack.reshape(first.shape)


def read(source: Source, index: int | None, region: Rectangle | None, threads: int) -> Array:
    items: Items = []
    is_whole = index is None and region is None
    with decoding(source, threads, region, items if is_whole else None) as decoder:
        if index is None:
            array = read_stack(decoder)
        else:
            image = seek_image(decoder, index)
            array = np.empty(image.shape, image.dtype)
            read_pixels(decoder, array)
    shape = dict(items).get(SHAPE_KEY)
    return array if shape is None else restore_shape(array, shape)


def decode(data: Bytes, *, index: int | None = None, region: Rectangle | None = None,
           threads: int = 1) -> Array:
    """Returns the array that a .llim file holds. Several images make a stack.

    With `index`, it is only that image. With `region`, as (x, y, width, height), it is only that
    part of each. The rest of the file is then not decoded. `threads` of 0 is one for each core.
    """
    if isinstance(data, (str, os.PathLike)):
        raise TypeError("decode takes a file's bytes; imread takes its name")
    return read(data, index, region, threads)


def imread(path: "str | os.PathLike[str] | BinaryIO", *, index: int | None = None,
           region: Rectangle | None = None, threads: int = 1) -> Array:
    """As `decode`, from a file's name or an open file, of which only what is needed is read."""
    return read(path, index, region, threads)


def count(source: Source) -> int:
    """How many images a file has. It may be given as bytes, by its name, or open."""
    with decoding(source) as decoder:
        return count_images(decoder)


def describe(source: Source, index: int = 0) -> Description:
    """The shape, type, maxval and kind of one image, which is not decoded."""
    with decoding(source) as decoder:
        return seek_image(decoder, index)


def metadata(source: Source, index: int = 0) -> Items:
    """The keys and values that go with one image, which is not decoded. A key may repeat."""
    items: Items = []
    with decoding(source) as decoder:
        seek_image(decoder, index)
        decoder.call("scan_metadata", collect_into(decoder, items), None)
    return items
