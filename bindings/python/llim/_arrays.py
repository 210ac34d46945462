"""How arrays and images stand for each other."""
import dataclasses
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import numpy.typing as npt

from ._library import Error, Image

Array = npt.NDArray[Any]

MAX_WIDTH = 1_000_000
MAX_HEIGHT = 2**31 - 1
MAX_PLANES = 16
MAX_COLOUR_PLANES = 4
FOLDED_WIDTH = 4096

GRAY, BILEVEL, GRAY_ALPHA, RGB, RGB_ALPHA, OTHER = range(6)
KINDS = {1: GRAY, 2: GRAY_ALPHA, 3: RGB, 4: RGB_ALPHA}
KIND_NAMES = ["gray", "bilevel", "gray-alpha", "rgb", "rgb-alpha", "other"]

UNSIGNED, SIGNED = 0, 1
SAMPLE_TYPES = {"b1": UNSIGNED, "u1": UNSIGNED, "u2": UNSIGNED, "i1": SIGNED, "i2": SIGNED,
                "u4": 2, "i4": 3, "u8": 4, "i8": 5, "f2": 6, "f4": 7, "f8": 8}

SHAPE_KEY = "array.shape"


@dataclasses.dataclass(frozen=True)
class Description:
    """One image of a file, as it would be decoded."""

    shape: tuple[int, ...]
    dtype: "np.dtype[Any]"
    maxval: int
    kind: str


def type_code(dtype: "np.dtype[Any]") -> str:
    return f"{dtype.kind}{dtype.itemsize}"


def sample_type_of(dtype: "np.dtype[Any]") -> int:
    if type_code(dtype) not in SAMPLE_TYPES:
        raise TypeError(f"llim holds bool, integers and floats of up to 64 bits, not {dtype}")
    return SAMPLE_TYPES[type_code(dtype)]


def describe_image(image: Image, sample_type: int) -> Description:
    if image.kind == BILEVEL:
        code = "b1"
    elif sample_type in (UNSIGNED, SIGNED):
        code = f"{'ui'[sample_type]}{1 if image.maxval <= 255 else 2}"
    else:
        code = next(code for code, number in SAMPLE_TYPES.items() if number == sample_type)
    shape = (image.height, image.width, image.planes)
    return Description(shape if image.planes > 1 else shape[:2], np.dtype(code), image.maxval,
                       KIND_NAMES[image.kind])


def image_axes(array: Array) -> int:
    """How many of the last axes make one image."""
    if array.ndim < 3 or array.dtype == bool:
        return 2
    height, width, planes = array.shape[-3:]
    has_planes = planes <= MAX_COLOUR_PLANES or planes <= MAX_PLANES < min(height, width)
    return 3 if has_planes else 2


def fold(array: Array) -> Array:
    """Makes one image, padded with zeros, of an array that has no rows, or too long ones."""
    width = min(max(array.size, 1), FOLDED_WIDTH)
    rows = np.zeros((max(-(-array.size // width), 1), width), array.dtype)
    rows.reshape(-1)[:array.size] = array.reshape(-1)
    return rows


class Stack:
    """An array as images."""

    def __init__(self, array: Array) -> None:
        self.array, self.axes = array, image_axes(array)
        if (array.ndim < 2 or array.size == 0 or array.shape[-self.axes] > MAX_HEIGHT or
                array.shape[1 - self.axes] > MAX_WIDTH):
            self.array, self.axes = fold(array), 2
        self.leading = self.array.shape[:-self.axes]

    def __iter__(self) -> Iterator[Array]:
        return (self.array[index] for index in itertools.product(*map(range, self.leading)))

    def decoded_shape(self) -> tuple[int, ...]:
        """What a decoder would make of the images alone."""
        count, image = math.prod(self.leading), self.array.shape[-self.axes:]
        image = image[:2] if image[2:] == (1,) else image
        return (count, *image) if count > 1 else image


def rows_of(pixels: Array) -> tuple[Image, Array]:
    """One image as the library takes it. It is copied only if it must be."""
    height, width, planes = (*pixels.shape, 1)[:3]
    if pixels.dtype == bool:
        packed = np.ascontiguousarray(np.packbits(pixels, axis=1))
        return Image(width, height, 1, 1, BILEVEL), packed
    row = pixels[0]
    if not (pixels.dtype.isnative and pixels.flags.aligned and row.flags.c_contiguous and
            pixels.strides[0] >= row.nbytes):
        pixels = np.array(pixels, pixels.dtype.newbyteorder("="), order="C")
    maxval = 255 if pixels.itemsize == 1 else 65535
    return Image(width, height, planes, maxval, KINDS.get(planes, OTHER)), pixels


def format_shape(shape: tuple[int, ...]) -> bytes:
    return b" ".join(b"%d" % side for side in shape)


def restore_shape(array: Array, text: bytes) -> Array:
    try:
        shape = [int(side) for side in text.split()]
        if min(shape, default=0) >= 0 and 0 <= array.size - math.prod(shape) < FOLDED_WIDTH:
            return array.reshape(-1)[:math.prod(shape)].reshape(shape)
    except ValueError:
        pass
    raise Error(f"the metadata {SHAPE_KEY} does not fit the images")
