"""HDF5 reads its plug-in path once, so h5py runs in a process that starts with it set."""
import re
import sys
import textwrap

import h5py
import numpy as np
from conftest import IMAGES, PREFIX, SOURCE, run

PLUG_INS = {"HDF5_PLUGIN_PATH": f"{PREFIX}/lib/hdf5/plugin"}
PRELUDE = """
import h5py, numpy as np, pytest, llim
from conftest import IMAGES, TYPES, noise
from PIL import Image
terrain = np.asarray(Image.open(IMAGES / "terrain.pgm"))
file = h5py.File("a.h5", "w", rdcc_nbytes=0)

def store(array, chunks, level=0, **options):
    dataset = file.create_dataset(str(len(file)), data=array, chunks=chunks, compression=47001,
                                  compression_opts=(level,), **options)
    skipped_filters, chunk = dataset.id.read_direct_chunk((0,) * array.ndim)
    assert skipped_filters == 0 and chunk.startswith(b"\\x8bLLIM")
    return dataset
"""


def with_h5py(script):
    return run(sys.executable, "-c", PRELUDE + textwrap.dedent(script),
               PYTHONPATH=f"{SOURCE}/bindings/tests", **PLUG_INS)


def test_any_type_and_chunk_shape_comes_back():
    with_h5py("""
        shapes = {(5000,): (4500,), (3,): (1,), (40, 50): (33, 17), (9, 30, 3): (9, 30, 3),
                  (7, 20, 30): (3, 20, 30), (20, 20, 9): (20, 20, 9), (3, 1, 9, 1): (2, 1, 9, 1),
                  (2, 3, 4, 5, 6): (2, 2, 3, 4, 5)}
        for dtype in [*TYPES, ">u2", ">i4", ">u8", ">f2", ">f4", ">f8", "c8", "u1,>f4", "S3"]:
            for shape, chunks in shapes.items():
                array = noise(shape, dtype)
                assert store(array, chunks)[...].tobytes() == array.tobytes(), (dtype, shape)
        for array in (noise((2, 1_000_001), "u1"), np.arange(60, dtype="g").reshape(6, 10)):
            assert (store(array, array.shape, 1)[...] == array).all()
    """)


def test_each_level_gives_the_librarys_own_file_in_either_byte_order():
    with_h5py("""
        for number, level in enumerate(("default", "fast", "best")):
            for dtype in ("u1", "<u2", ">u2", ">i4", "<f4"):
                array = terrain.astype(dtype)
                _, chunk = store(array, array.shape, number).id.read_direct_chunk((0, 0))
                assert chunk == llim.encode(array, level), (level, dtype)
        with pytest.raises(Exception, match="level"):
            store(terrain, terrain.shape, 3)
    """)


def test_other_filters_may_come_first_and_elements_may_vary_in_size():
    with_h5py("""
        array = terrain.astype("i4")
        for options in ({"shuffle": True}, {"scaleoffset": 0}, {"fletcher32": True}):
            assert (store(array, (50, 70), **options)[...] == array).all()
        words = np.array([b"one", b"three"] * 50, h5py.string_dtype())
        assert (store(words, (30,))[...] == words).all()
    """)


def test_a_damaged_chunk_or_one_of_another_size_is_an_error():
    with_h5py("""
        dataset = store(terrain, terrain.shape)
        sound = llim.encode(terrain)
        for chunk in (sound[:-9], sound[:99] + b"x" + sound[100:], llim.encode(terrain[1:]),
                      sound + llim.encode(terrain[:1]), b"other"):
            dataset.id.write_direct_chunk((0, 0), chunk)
            with pytest.raises(OSError, match="llim: "):
                h5py.File("a.h5", "r")["0"][...]
    """)


def test_h5repack_adds_the_filter_changes_the_chunks_and_takes_it_off(terrain):
    with h5py.File("plain.h5", "w") as file:
        file["volume"] = np.stack([terrain, terrain[::-1]]).astype(">i2")
    run("h5repack", "-f", "UD=47001,0,1,0", "-l", "CHUNK=1x192x256", "plain.h5", "a.h5", **PLUG_INS)
    run("h5repack", "-l", "CHUNK=2x100x90", "a.h5", "b.h5", **PLUG_INS)
    run("h5repack", "-f", "NONE", "b.h5", "c.h5", **PLUG_INS)
    for name in ("a.h5", "b.h5"):
        header = run("h5dump", "-pH", name, **PLUG_INS).decode()
        assert "FILTER_ID 47001" in header
        size = int(re.findall(r"SIZE (\d+)", header)[0])
        assert size < 2 * len(run("xz", "-c", IMAGES / "terrain.pgm"))
        run("h5diff", "plain.h5", name, **PLUG_INS)
    with h5py.File("c.h5") as file:
        assert (file["volume"][1] == terrain[::-1]).all()
