"""Builds the TIFF files that libtiff's programs cannot.

Usage: make_tiff.py CASE. Writes in.tif, and as `expected` the Netpbm images that it holds.
"""
import io
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import tifffile

BYTE, ASCII, SHORT, LONG, RATIONAL = 1, 2, 3, 4, 5
random = np.random.default_rng(1)


def noise(*shape, bits=8):
    return random.integers(0, 1 << bits, shape).astype("u1" if bits <= 8 else "u2")


def terrain(*shape):
    return (random.integers(-2, 3, shape).cumsum(-1).cumsum(-2) + 2048).astype("u2")


def netpbm(image, maxval=None, tuple_type=None):
    maxval = maxval or np.iinfo(image.dtype).max
    height, width, depth = np.atleast_3d(image).shape
    if tuple_type is None:
        head = f"P{5 if depth == 1 else 6}\n{width} {height}\n{maxval}\n"
    else:
        head = f"P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {depth}\nMAXVAL {maxval}\n"
        head += (f"TUPLTYPE {tuple_type}\n" if tuple_type else "") + "ENDHDR\n"
    return head.encode() + image.astype(">u2" if maxval > 255 else "u1").tobytes()


def one_page(width, height, bits, data, more, order="<"):
    """The directory first, then the tags' values, then the one strip or tile."""
    tags = {256: (LONG, [width]), 257: (LONG, [height]), 258: (SHORT, bits), 262: (SHORT, [1]),
            277: (SHORT, [len(bits)]), **more}
    offsets, sizes = (324, 325) if 322 in tags else (273, 279)
    tags = {offsets: (LONG, [0]), sizes: (LONG, [len(data)]), **tags}

    def pack(kind, values):
        return struct.pack(f"{order}{len(values)}{' BBHII'[kind]}", *values)

    start = 8 + 2 + 12 * len(tags) + 4
    outside = [len(pack(*value)) for value in tags.values()]
    if offsets not in more:
        tags[offsets] = (LONG, [start + sum(size for size in outside if size > 4)])
    entries, values = b"", b""
    for tag, (kind, numbers) in sorted(tags.items()):
        field = pack(kind, numbers)
        if len(field) > 4:
            field, values = pack(LONG, [start + len(values)]), values + field
        count = len(numbers) // (2 if kind == RATIONAL else 1)
        entries += struct.pack(order + "HHI", tag, kind, count) + field.ljust(4, b"\0")
    head = (b"II" if order == "<" else b"MM") + struct.pack(order + "HIH", 42, 8, len(tags))
    return head + entries + bytes(4) + values + data


def written(*pages, **options):
    file = io.BytesIO()
    with tifffile.TiffWriter(file, **options) as writer:
        for image, keys in pages:
            writer.write(image, **{"metadata": None, **keys})
    return file.getvalue()


def convert(image, *options):
    return subprocess.run(["img-convert", "-q", *options, "-", "-"], input=image, check=True,
                          stdout=subprocess.PIPE).stdout


# ---- Where the images are ----

def thumbnail_first():
    image = noise(40, 33, bits=16)
    return written((noise(5, 4, 3), {"subfiletype": 1, "subifds": 2}),
                   (noise(20, 16), {"subfiletype": 1}), (image, {}),
                   byteorder=">"), netpbm(image)


def images_in_subifds():
    images = [noise(9, 7) for _ in range(4)]
    pages = [(image, {"subifds": 2} if i == 0 else {}) for i, image in enumerate(images)]
    return written(*pages, bigtiff=True), b"".join(map(netpbm, images))


def overview_pages():
    image, overview = noise(16, 16), noise(8, 8)
    return written((image, {}), (overview, {"subfiletype": 1})), netpbm(image) + netpbm(overview)


def stack(slices, more, present=3):
    data = slices[:present].astype(">u2").tobytes()
    more = {279: (LONG, [slices[0].nbytes]), **more}
    return one_page(7, 9, [16], data, more, ">"), b"".join(map(netpbm, slices[:present]))


def imagej(present=3):
    return stack(noise(3, 9, 7, bits=16), {270: (ASCII, b"ImageJ=1.53t\nimages=3\n\0")}, present)


def page_from_imagej():
    return imagej(present=1)


def metamorph(more={}):
    return stack(noise(3, 9, 7, bits=16), {33629: (RATIONAL, [1] * 6), **more})


def compressed_metamorph():
    return metamorph({259: (SHORT, [5])})


def tifffile_truncated():
    slices = noise(5, 9, 7, 3)
    return (written((slices, {"truncate": True, "metadata": {}, "photometric": "rgb"})),
            b"".join(map(netpbm, slices)))


def large_stack():
    return written((terrain(4, 90, 70), {"truncate": True, "photometric": "minisblack"}),
                   imagej=True, byteorder=">"), b""


def overviews_before_their_image():
    """As in cloud-optimised GeoTIFF: the second page's samples come first."""
    images = terrain(2, 90, 70)
    file = bytearray(written(*((image, {}) for image in images)))
    pages = list(tifffile.TiffFile(io.BytesIO(file)).pages)
    for page, other in zip(pages, reversed(pages)):
        struct.pack_into("<I", file, page.tags[273].valueoffset, other.dataoffsets[0])
    return bytes(file), b""


def leftover_tiles(predictor, in_place):
    """Each tile is put into one buffer, which the predictor may change."""
    image, buffer, tiles = noise(70, 75, 3, bits=16), np.zeros((32, 32, 3), ">u2"), []
    for y in range(0, 70, 32):
        for x in range(0, 75, 32):
            part = image[y:y + 32, x:x + 32]
            buffer[:part.shape[0], :part.shape[1]] = part
            tile = buffer if in_place else buffer.copy()
            if predictor:
                tile[:, 1:] = np.diff(tile, axis=1)
            tiles.append(zlib.compress(tile.tobytes()) if predictor else tile.tobytes())
    sizes = [len(tile) for tile in tiles]
    more = {259: (SHORT, [8 if predictor else 1]), 262: (SHORT, [2]), 317: (SHORT, [1 + predictor]),
            322: (SHORT, [32]), 323: (SHORT, [32]), 324: (LONG, sizes), 325: (LONG, sizes)}
    start = len(one_page(75, 70, [16] * 3, b"", more))
    more[324] = (LONG, [start + sum(sizes[:i]) for i in range(len(sizes))])
    return one_page(75, 70, [16] * 3, b"".join(tiles), more, ">"), netpbm(image)


def leftover_pixels():
    return leftover_tiles(predictor=False, in_place=False)


def leftover_pixels_predicted():
    return leftover_tiles(predictor=True, in_place=False)


def leftover_differences():
    return leftover_tiles(predictor=True, in_place=True)


def thousands_of_tags():
    image = noise(5, 4)
    more = {tag: (LONG, [tag, 1]) for tag in range(55000, 60000)}
    more[65324] = (SHORT, [15])
    return one_page(4, 5, [8], (image // 16 * 17).tobytes(), more, ">"), netpbm(image // 16, 15)


def looping_pages():
    image = noise(4, 4)
    file = bytearray(one_page(4, 4, [8], image.tobytes(), {}))
    struct.pack_into("<I", file, len(file) - 16 - 4, 8)
    return bytes(file), netpbm(image)


def directory_first():
    """The one strip of coded.tif, whose directory libtiff put last."""
    page = tifffile.TiffFile("coded.tif").pages[0]
    data = Path("coded.tif").read_bytes()[page.dataoffsets[0]:][:page.databytecounts[0]]
    return one_page(page.imagewidth, page.imagelength, [8], data,
                    {259: (SHORT, [page.compression])}), b""


# ---- Colours ----

def palette(scale, bits=8, alpha=False):
    colors, stored = noise(256, 3, bits=bits), noise(9, 7, 1 + alpha)
    more = {262: (SHORT, [3]), 320: (SHORT, (colors.T.astype(int) * scale).ravel().tolist())}
    image = np.dstack([colors[stored[..., 0]], stored[..., 1:]])
    if alpha:
        more[338] = (SHORT, [2])
    return (one_page(7, 9, [8] * (1 + alpha), stored.tobytes(), more),
            netpbm(image, tuple_type="RGB_ALPHA" if alpha else None))


def palette_by_1():
    return palette(1)


def palette_by_256():
    return palette(256)


def palette_by_257():
    return palette(257)


def palette_of_16_bits():
    return palette(1, bits=16)


def palette_with_alpha():
    return palette(257, alpha=True)


def extra_samples(photometric, base, extras):
    image = noise(9, 7, base + len(extras))
    more = {262: (SHORT, [photometric]), 338: (SHORT, extras)}
    return one_page(7, 9, [8] * image.shape[2], image.tobytes(), more), netpbm(image, 255, "")


def rgb_and_unspecified():
    return extra_samples(2, 3, [0])


def gray_unspecified_and_alpha():
    return extra_samples(1, 1, [0, 2])


def mosaic():
    image = noise(9, 7)
    return one_page(7, 9, [8], image.tobytes(), {262: (SHORT, [32803])}), netpbm(image)


def signed_of_12_bits():
    """-2048, 2047, -1 and 0, to which Netpbm adds half the range."""
    return (one_page(4, 1, [12], bytes.fromhex("8007fffff000"), {339: (SHORT, [2])}),
            netpbm(np.array([[0, 4095, 2047, 2048]]), 4095))


# ---- Codings. ljpeg.test and fax.test check llim's JPEG and fax against other programs. ----

def jpeg_strip():
    image = noise(9, 7, 3)
    data = convert(netpbm(image), "-F", "ljpeg")
    return one_page(7, 9, [8] * 3, data, {259: (SHORT, [7]), 262: (SHORT, [2])}), netpbm(image)


def jpeg_tile_of_another_shape():
    tile = noise(16, 32, bits=12)
    data = convert(netpbm(tile.reshape(8, 64), 4095), "-F", "ljpeg")
    more = {259: (SHORT, [7]), 322: (SHORT, [32]), 323: (SHORT, [16])}
    return one_page(30, 11, [12], data, more), netpbm(tile[:11, :30], 4095)


def large_jpeg_tile():
    data = convert(netpbm(terrain(96, 128), 4095), "-F", "ljpeg")
    more = {259: (SHORT, [7]), 322: (SHORT, [128]), 323: (SHORT, [96])}
    return one_page(128, 96, [12], data, more), b""


def g3(edit):
    """Netpbm codes the rows, and `edit` joins their bits."""
    page = b"P4\n40 9\n" + noise(45).tobytes()
    coded = subprocess.run(["pbmtog3", "-nofixedwidth"], input=page, check=True,
                           stdout=subprocess.PIPE).stdout
    rows = "".join(f"{byte:08b}" for byte in coded).split("000000000001")[1:10]
    data = np.packbits([int(bit) for bit in edit(rows)]).tobytes()
    return one_page(40, 9, [1], data, {259: (SHORT, [3]), 262: (SHORT, [0])}), page


def g3_without_eols():
    return g3("".join)


def g3_without_eols_padded():
    return g3(lambda rows: "".join(row + "0" * (-len(row) % 8) for row in rows))


def g3_without_first_eol():
    return g3("000000000001".join)


def g3_after_noise():
    return g3(lambda rows: "000000000001".join(["1101011", *rows]))


def unknown_compression():
    return one_page(4, 4, [8], bytes(16), {259: (SHORT, [34713])}), b""


def predictor_of_12_bits():
    """libtiff refuses it only once it is asked for a row."""
    more = {259: (SHORT, [8]), 317: (SHORT, [2])}
    return one_page(4, 4, [12], zlib.compress(bytes(24)), more), b""


def sparse():
    more = {322: (SHORT, [16]), 323: (SHORT, [16]), 324: (SHORT, [8, 0]),
            325: (SHORT, [256, 0])}
    return one_page(32, 16, [8], bytes(256), more), b""


# ---- Tags ----

def foreign_tags():
    image = noise(4, 4)
    more = {700: (BYTE, b"<x:xmpmeta/>"), 33723: (BYTE, b"\x1c\x02\0\0\0"), 34853: (LONG, [0]),
            34735: (SHORT, [1, 1, 0, 0]), 65000: (ASCII, b"private\0")}
    return one_page(4, 4, [8], image.tobytes(), more), netpbm(image)


if __name__ == "__main__":
    for name, contents in zip(("in.tif", "expected"), globals()[sys.argv[1]]()):
        Path(name).write_bytes(contents)
