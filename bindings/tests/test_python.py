import io
import json
import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import tifffile
from conftest import IMAGES, SOURCE, TYPES, assert_same, noise, run
from PIL import Image

import llim

SHAPES = [(), (0,), (3, 0, 2), (1,), (5000,), (1, 1), (7, 13), (70, 90), (9, 11, 1), (9, 11, 2),
          (9, 11, 3), (9, 11, 4), (20, 21, 9), (1, 9, 11), (5, 9, 11), (2, 3, 9, 11),
          (2, 9, 11, 3), (1, 1, 1, 1, 1), (2, 1_000_001)]


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_every_shape_and_type_comes_back(shape, dtype):
    array = noise(shape, dtype)
    assert_same(llim.decode(llim.encode(array, "fast" if array.size > 10000 else "default")), array)


@pytest.mark.parametrize("dtype", TYPES)
def test_strides_and_byte_order_change_no_byte_of_the_file(dtype):
    array = noise((4, 30, 40), dtype)
    unaligned = np.frombuffer(b"\0" + array.tobytes(), dtype, offset=1).reshape(array.shape)
    for view in (array[:, ::-1], array[::-1, :, ::-1], array[:, ::2, 3:], array[..., ::3],
                 array.T[:, :, :3], np.asfortranarray(array), array.byteswap().newbyteorder(),
                 unaligned, np.broadcast_to(array[0, 0], (30, 40)), array[0, :1], array[0, :, :1]):
        plain = np.ascontiguousarray(view).astype(dtype)
        assert llim.encode(view) == llim.encode(plain)
        assert_same(llim.decode(llim.encode(view)), plain)


@pytest.mark.parametrize("level", ["fast", "default", "best"])
def test_a_photograph_gets_the_bytes_that_the_command_gives_it(terrain, level):
    options = [] if level == "default" else [f"--{level}"]
    expected = run("img-encode", "-c", *options, IMAGES / "terrain.pgm")
    assert llim.encode(terrain, level) == llim.encode(terrain, level, threads=2) == expected


def test_the_commands_archives_are_read_as_other_readers_read_their_sources():
    for name in ("terrain.pgm", "color.ppm", "text.pbm"):
        expected = np.asarray(Image.open(IMAGES / name))
        assert_same(llim.decode(run("img-encode", "-c", IMAGES / name)),
                    ~expected if expected.dtype == bool else expected)
    for dtype in TYPES[1:]:
        stack = noise((5, 20, 30), dtype)
        tifffile.imwrite("a.tif", stack, photometric="minisblack")
        assert_same(llim.decode(run("img-encode", "-c", "a.tif")), stack)
        llim.imwrite("b.llim", stack)
        run("img-decode", "-f", "b.llim", "b.tif")
        run("tiffcp", "-c", "none", "b.tif", "c.tif")
        assert_same(tifffile.imread("c.tif"), stack)


class CountingFile(io.BytesIO):
    taken = 0

    def read(self, size=-1):
        data = super().read(size)
        self.taken += len(data)
        return data


def test_an_image_or_a_region_is_read_without_the_rest():
    stack = np.stack([noise((4000, 1000), "u1", seed) for seed in range(6)])
    data = llim.encode(stack, "fast")  # an image may need the one before
    for index, region, share in ((4, None, 2.9), (-1, (10, 3000, 50, 20), 15),
                                 (None, (0, 0, 1000, 1), 5)):
        file = CountingFile(data)
        x, y, width, height = region or (0, 0, 1000, 4000)
        expected = stack[slice(None) if index is None else index, y:y + height, x:x + width]
        assert_same(llim.imread(file, index=index, region=region), expected)
        assert file.taken < len(data) / share
        assert_same(llim.decode(data, index=index, region=region, threads=2), expected)


def test_a_region_of_a_bilevel_image_and_of_small_slices():
    for array in (noise((3, 50, 70), "?"), noise((9, 50, 70), "i2")):
        assert_same(llim.decode(llim.encode(array), index=2, region=llim.Region(3, 4, 21, 9)),
                    array[2, 4:13, 3:24])


def test_metadata_and_descriptions():
    items = [("x.note", b"one"), ("x.note", b""), ("x.other", bytes(range(256)))]
    llim.imwrite(Path("a.llim"), noise((3, 20, 30), "i2"), metadata=items)
    assert llim.metadata("a.llim") == items and llim.metadata("a.llim", 1) == []
    assert llim.count("a.llim") == 3
    assert llim.describe("a.llim", 2) == llim.Description((20, 30), np.dtype("i2"), 65535, "gray")
    assert json.loads(run("img-info", "--json", "a.llim"))["images"][0]["width"] == 30
    assert llim.describe(run("img-encode", "-c", IMAGES / "deep.pgm")).maxval == 4095


def test_a_copied_shape_is_not_believed():
    old = llim.encode(noise((600,), "u1"))
    assert llim.decode(llim.encode(noise((20, 30), "u1"), metadata=llim.metadata(old))).ndim == 2


def test_images_that_differ_are_read_one_by_one(terrain):
    data = llim.encode(terrain) + llim.encode(terrain[:9])
    with pytest.raises(llim.Error, match="one by one"):
        llim.decode(data)
    assert_same(llim.decode(data, index=1), terrain[:9])


def test_a_pipe_is_read(terrain):
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as cat:
        cat.stdin.write(llim.encode(terrain[:50]))
        cat.stdin.close()
        assert_same(llim.imread(cat.stdout), terrain[:50])


def test_every_damaged_or_missing_byte_is_an_error():
    data = llim.encode(noise((2, 2, 5, 6), "u2"))
    for place in range(len(data)):
        for broken in (data[:place], data[:place] + bytes([data[place] ^ 16]) + data[place + 1:]):
            with pytest.raises(llim.Error):
                llim.decode(broken)
            with pytest.raises(llim.Error):
                llim.imread(io.BytesIO(broken))


@pytest.mark.parametrize("error, message, call", [
    (llim.Error, "not a .llim", lambda data: llim.decode(b"P5 1 1 255 x and so on")),
    (llim.Error, "ends", lambda data: llim.decode(data[:-3])),
    (llim.Error, "crop|rectangle", lambda data: llim.decode(data, region=(0, 0, 9, 1))),
    (llim.Error, "key", lambda data: llim.encode([[1]], metadata={"a b": b""})),
    (IndexError, "no image 1", lambda data: llim.decode(data, index=1)),
    (IndexError, "no image -2", lambda data: llim.decode(data, index=-2)),
    (ValueError, "empty", lambda data: llim.decode(data, region=(0, 0, 0, 0))),
    (ValueError, "cannot be", lambda data: llim.decode(data, region=(1 << 32, 0, 1, 1))),
    (ValueError, "level", lambda data: llim.encode([[1]], "slow")),
    (TypeError, "complex", lambda data: llim.encode([[1j]])),
    (TypeError, "mask", lambda data: llim.encode(np.ma.masked_less([[1, 2]], 2))),
    (TypeError, "imread", lambda data: llim.decode("a.llim")),
    (FileNotFoundError, "a.llim", lambda data: llim.imread("a.llim")),
    (OSError, "space", lambda data: llim.imwrite("/dev/full", noise((300, 300), "u1"))),
])
def test_a_failure_names_its_cause_and_harms_no_later_call(error, message, call):
    array = noise((8, 8), "u1")
    with pytest.raises(error, match=message):
        call(llim.encode(array))
    assert_same(llim.decode(llim.encode(array)), array)


def test_a_failed_write_leaves_the_old_file():
    Path("a.llim").write_bytes(b"old")
    with pytest.raises(llim.Error):
        llim.imwrite("a.llim", [[1]], metadata={"": b""})
    assert os.listdir() == ["a.llim"] and Path("a.llim").read_bytes() == b"old"


def test_other_threads_run_while_the_library_does(terrain):
    """This thread sees the coding one inside the call, which it could not if that held the GIL."""
    coder = threading.Thread(target=llim.encode, args=(np.tile(terrain, (4, 4)), "best"))
    calls = set()
    coder.start()
    while coder.is_alive():
        frame = sys._current_frames().get(coder.ident)
        if frame and frame.f_code.co_name == "ask":
            calls.add(frame.f_locals["name"])
    assert calls & {"add_image", "finish"}


def round_trip(seed):
    array = noise((1500, 1500), "u1", seed) // 64
    return (llim.decode(llim.encode(array, "fast", threads=2), threads=2) == array).all()


def test_threads_and_forked_children_work_side_by_side():
    assert round_trip(0)
    with ThreadPoolExecutor(3) as threads:
        results = threads.map(round_trip, range(12))
        with multiprocessing.get_context("fork").Pool(2) as children:
            assert all(children.map_async(round_trip, range(4)).get(timeout=120))
        assert all(results)


def test_both_installations_hold_their_own_library(terrain):
    script = ("import llim, numpy, sys; llim.imwrite('a.llim', numpy.load('a.npy'));"
              "print(*{line.split()[-1] for line in open('/proc/self/maps') if 'libllim' in line})")
    np.save("a.npy", terrain)
    python = Path(os.environ["GIT_PYTHON"])
    library, = subprocess.check_output([python, "-c", script], text=True).split()
    assert python.parents[1] in Path(library).parents
    assert Path("a.llim").read_bytes() == llim.encode(terrain)
    assert SOURCE not in Path(llim.__file__).parents
    assert (Path(llim.__file__).parent / "py.typed").exists()
    assert llim.__version__ in run("img-encode", "--version").decode()
