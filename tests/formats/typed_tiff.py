"""TIFF of every sample type and colour space, with tifffile on the other side.

Usage: typed_tiff.py make GROUP writes NAME.tif for each case of the group.
typed_tiff.py check GROUP checks that each NAME.out, uncompressed, has the same image.
"""
import sys

import numpy as np
import tifffile

TYPES = ["i1", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"]
LAYOUTS = [
    {"rowsperstrip": 7},
    {"byteorder": ">", "bigtiff": True},
    {"tile": (32, 48), "compression": "zlib", "byteorder": ">"},
    {"tile": (48, 32), "planarconfig": "separate", "photometric": "rgb"},
]
TURNS = [
    lambda a: a, lambda a: a[:, ::-1], lambda a: a[::-1, ::-1], lambda a: a[::-1],
    lambda a: a.T, lambda a: a[::-1].T, lambda a: a[::-1, ::-1].T, lambda a: a[:, ::-1].T,
]
random = np.random.default_rng(1)


def terrain(dtype, *planes):
    """Smooth enough to shrink, and too rough to hide a wrong layout. It has the type's extremes."""
    dtype = np.dtype(dtype)
    steps = random.integers(-2, 3, (*planes, 101, 123))
    image = np.moveaxis(steps.cumsum(-1).cumsum(-2) // 4, 0, -1) if planes else \
        steps.cumsum(-1).cumsum(-2) // 4
    image = (image / 8 if dtype.kind == "f" else image + 100 * (dtype.kind == "u")).astype(dtype)
    image = np.ascontiguousarray(image)
    extremes = [np.nan, -0.0, np.inf] if dtype.kind == "f" else \
        [np.iinfo(dtype).min, np.iinfo(dtype).max, 0]
    image.reshape(-1)[:3] = np.array(extremes, dtype)
    return image


# Each case is a name, the image as stored, tifffile's options, and the image that it stands for.

def types():
    for dtype in TYPES:
        for number, options in enumerate(LAYOUTS):
            planar = "planarconfig" in options
            image = terrain(dtype, 3) if planar else terrain(dtype)
            stored = np.moveaxis(image, -1, 0) if planar else image
            yield f"{dtype}-{number}", stored, options, image


def turns():
    for tag, (turn, dtype) in enumerate(zip(TURNS, TYPES[1:]), 1):
        image = terrain(dtype)
        options = {"extratags": [(274, "H", 1, tag, True)], **LAYOUTS[tag % 3]}
        yield f"turn-{tag}", image, options, turn(image)


def colors():
    for photometric, planes, dtype, more in [
        ("separated", 4, "u1", {}),
        ("separated", 5, "u2", {"extrasamples": ["unassalpha"]}),
        ("ycbcr", 3, "u1", {"subsampling": (1, 1)}),
        ("cielab", 3, "u1", {}),
        ("icclab", 3, "u2", {}),
        ("rgb", 4, "u1", {"extrasamples": ["assocalpha"]}),
        ("minisblack", 2, "u2", {"extrasamples": ["assocalpha"]}),
        ("miniswhite", 2, "f4", {"extrasamples": ["unspecified"]}),
    ]:
        image = terrain(dtype, planes)
        options = {"photometric": photometric, "planarconfig": "contig", **more}
        yield f"{photometric}-{planes}", image, options, image


def check(name, expected):
    with tifffile.TiffFile(f"{name}.tif") as source, tifffile.TiffFile(f"{name}.out") as copy:
        before, after = source.pages[0], copy.pages[0]
        image = after.asarray()
        assert (image.dtype, image.shape) == (expected.dtype, expected.shape), name
        assert image.tobytes() == expected.tobytes(), name
        assert after.photometric == before.photometric, name
        assert after.extrasamples == before.extrasamples, name


if __name__ == "__main__":
    for name, stored, options, expected in globals()[sys.argv[2]]():
        if sys.argv[1] == "make":
            tifffile.imwrite(f"{name}.tif", stored, metadata=None, **options)
        else:
            check(name, expected)
