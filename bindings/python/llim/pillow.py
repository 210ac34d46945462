"""Importing this lets Pillow open and save .llim files, with their pages, resolution and profile.

`save` takes `level`, `dpi`, `icc_profile`, `save_all` and `append_images`.
"""
from collections.abc import Iterable
from typing import Any, BinaryIO

import numpy as np
from PIL import Image, ImageFile, ImageSequence

from . import Description, Error, count, describe, imread, metadata
from ._arrays import Array
from ._encoding import add_image, add_metadata, encoding

SIGNATURE = b"\x8bLLIM\r\n\n"

# By the kind and the type that is decoded: Pillow's mode, and the type that this has.
MODES = {
    ("bilevel", "bool"): ("1", "?"),
    ("gray", "uint8"): ("L", "u1"),
    ("gray", "uint16"): ("I;16", "<u2"),
    ("gray", "int8"): ("I", "i4"),
    ("gray", "int16"): ("I", "i4"),
    ("gray", "int32"): ("I", "i4"),
    ("gray", "float16"): ("F", "f4"),
    ("gray", "float32"): ("F", "f4"),
    ("gray-alpha", "uint8"): ("LA", "u1"),
    ("rgb", "uint8"): ("RGB", "u1"),
    ("rgb-alpha", "uint8"): ("RGBA", "u1"),
}
SAVED_MODES = {mode for mode, _ in MODES.values()} | {"I;16L", "I;16B"}

INCH, CENTIMETRE = 1, 2
UNITS_AN_INCH = {INCH: 1.0, CENTIMETRE: 2.54}
PIXEL = 1_000_000  # in a resolution


def read_varints(data: bytes) -> list[int]:
    numbers, number, shift = [], 0, 0
    for byte in data:
        number |= (byte & 0x7f) << shift
        shift += 7
        if byte < 0x80:
            numbers.append(number)
            number = shift = 0
    return numbers


def write_varint(number: int) -> bytes:
    if number < 0x80:
        return bytes([number])
    return bytes([number & 0x7f | 0x80]) + write_varint(number >> 7)


def info_from(items: dict[str, bytes]) -> dict[str, Any]:
    longest_resolution = 19
    info: dict[str, Any] = {}
    unit, *resolution = read_varints(items.get("resolution", b"")[:longest_resolution]) or [0]
    if unit in UNITS_AN_INCH and len(resolution) == 2:
        info["dpi"] = tuple(value * UNITS_AN_INCH[unit] / PIXEL for value in resolution)
    if profile := items.get("icc", b"").partition(b"\0")[2]:
        info["icc_profile"] = profile
    return info


def metadata_from(info: dict[str, Any]) -> dict[str, bytes]:
    items = {}
    if dpi := info.get("dpi"):
        across, down = (round(float(value) * PIXEL) for value in dpi)
        items["resolution"] = bytes([INCH]) + write_varint(across) + write_varint(down)
    if profile := info.get("icc_profile"):
        items["icc"] = b"\0" + profile
    return items


def raw_pixels(pixels: Array, image: Description) -> bytes:
    """As Pillow has them: white is 1 in a bilevel image, and 255 in one of up to 8 bits."""
    if image.kind == "bilevel":
        pixels = np.packbits(~pixels, axis=1)
    elif pixels.dtype == np.uint8 and image.maxval < 255:
        pixels = ((pixels.astype(np.uint16) * 255 + image.maxval // 2) // image.maxval)
    raw_type = "u1" if image.kind == "bilevel" else MODES[image.kind, image.dtype.name][1]
    return pixels.astype(raw_type, copy=False).tobytes()


class Decoder(ImageFile.PyDecoder):  # type: ignore[misc]
    _pulls_fd = True

    def decode(self, buffer: bytes) -> tuple[int, int]:
        index, image = self.args
        self.set_as_raw(raw_pixels(imread(self.fd, index=index), image))
        return -1, 0


class LlimImageFile(ImageFile.ImageFile):  # type: ignore[misc]
    format = "LLIM"
    format_description = "llim lossless image"
    fp: BinaryIO

    def _open(self) -> None:
        self._fp = self.fp
        try:
            self.n_frames = count(self._fp)
            self.is_animated = self.n_frames > 1
            self._close_exclusive_fp_after_loading = not self.is_animated
            self._show(0)
        except (Error, IndexError) as error:
            raise OSError(str(error)) from error

    def _show(self, index: int) -> None:
        image = describe(self._fp, index)
        if (image.kind, image.dtype.name) not in MODES:
            raise OSError(f"Pillow has no mode for {image.kind} images of {image.dtype}; "
                          "use llim.imread")
        # Pillow 10.1 made `mode` a property.
        has_property = isinstance(getattr(Image.Image, "mode", None), property)
        setattr(self, "_mode" if has_property else "mode", MODES[image.kind, image.dtype.name][0])
        self._size = (image.shape[1], image.shape[0])
        self.info = {**info_from(dict(metadata(self._fp, index))), "maxval": image.maxval}
        self.tile = [("llim", (0, 0, *self._size), 0, (index, image))]
        self.fp = self._fp
        self._index = index

    def seek(self, frame: int) -> None:
        if self._seek_check(frame):
            self._show(frame)
            Image._decompression_bomb_check(self.size)
            self.im = Image.core.new(self.mode, self.size)

    def tell(self) -> int:
        return self._index


def pixels_of(page: Image.Image) -> Array:
    if page.mode in ("P", "PA"):
        page = page.convert("RGBA" if page.mode == "PA" or "transparency" in page.info or
                            page.palette.mode == "RGBA" else "RGB")
    if page.mode not in SAVED_MODES:
        raise OSError(f"cannot write mode {page.mode} as LLIM")
    if 0 in page.size:
        raise ValueError("cannot write an empty image as LLIM")
    pixels: Array = np.asarray(page)
    return ~pixels if page.mode == "1" else pixels


def write_pages(pages: Iterable[Image.Image], options: dict[str, Any], file: BinaryIO) -> None:
    with encoding(file.write, options.get("level", "default"), threads=1, verify=True) as encoder:
        for page in pages:
            add_metadata(encoder, metadata_from({**page.info, **options}))
            add_image(encoder, pixels_of(page))


def save(image: Image.Image, file: BinaryIO, name: str) -> None:
    write_pages([image], image.encoderinfo, file)


def save_all(image: Image.Image, file: BinaryIO, name: str) -> None:
    options = image.encoderinfo
    images = [image, *options.get("append_images", [])]
    write_pages((page for each in images for page in ImageSequence.Iterator(each)), options, file)


Image.register_open(LlimImageFile.format, LlimImageFile, lambda start: start.startswith(SIGNATURE))
Image.register_decoder("llim", Decoder)
Image.register_save(LlimImageFile.format, save)
Image.register_save_all(LlimImageFile.format, save_all)
Image.register_extension(LlimImageFile.format, ".llim")
Image.register_mime(LlimImageFile.format, "image/x-llim")
