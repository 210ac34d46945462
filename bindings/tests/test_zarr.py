import os
import shutil
import signal
import sys
from pathlib import Path

import dask.array
import numcodecs
import numpy as np
import pytest
import zarr
from conftest import IMAGES, INSTALLED, SOURCE, TYPES, noise, run
from distributed import Client, LocalCluster
from PIL import Image

import llim

EXAMPLES = SOURCE / "bindings/python/examples"


def codec(**options):
    return numcodecs.get_codec({"id": "llim", **options})


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", [*TYPES, ">u2", ">i4", ">f8", "c8", ">c16", "M8[s]", "S5",
                                   "u1,>f4"])
def test_an_array_of_any_type_and_order_comes_back(dtype, order):
    array = noise((5, 33, 47), dtype)
    for chunks in ((2, 20, 30), (1, 33, 1), (1, 1, 1)):
        part = array[:2, :3, :2] if chunks == (1, 1, 1) else array
        stored = zarr.array(part, chunks=chunks, order=order, compressor=codec())
        assert stored[...].tobytes() == part.tobytes()


def test_the_codec_takes_plain_buffers_and_fills_a_given_one():
    for data in (b"", b"abc", bytes(range(256)) * 50):
        assert bytes(codec().decode(codec().encode(data))) == data
    out = bytearray(3)
    codec().decode(codec().encode(np.frombuffer(b"\0\1\2", bool)), out)
    assert out == b"\0\1\2"
    with pytest.raises(ValueError, match="level"):
        codec(level=9)


def test_the_golden_chunk_keeps_its_length_and_byte_order():
    chunk = codec().decode((SOURCE / "tests/golden-keys/array.llim").read_bytes())
    assert chunk.tobytes() == np.arange(5000, dtype=">u2").tobytes()


def test_a_chunk_is_a_llim_file_and_another_program_needs_no_import(terrain):
    zarr.array(terrain, store="a.zarr", chunks=terrain.shape, compressor=codec(level="fast"))
    assert run("img-decode", "-c", "a.zarr/0.0") == (IMAGES / "terrain.pgm").read_bytes()
    script = "import zarr; a = zarr.open('a.zarr'); print(a.compressor.level, a[...].sum())"
    assert run(sys.executable, "-c", script).decode().split() == ["fast", str(terrain.sum())]


def test_a_damaged_chunk_is_an_error(terrain):
    stored = zarr.array(terrain, chunks=(64, 64), compressor=codec())
    stored.store["1.1"] = stored.store["1.1"][:-30]
    with pytest.raises(llim.Error):
        stored[...]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    environment = {name: INSTALLED[name] for name in ("PATH", "LD_LIBRARY_PATH")}
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
                      local_directory=tmp_path_factory.mktemp("dask"), env=environment) as started:
        yield started


def test_a_volume_is_written_though_a_worker_is_killed(cluster, terrain, tmp_path):
    mark = str(tmp_path / "killed")

    def die_once(block, block_id=None):
        if block_id == (5, 1, 0) and not os.path.exists(mark):
            open(mark, "x").close()
            os.kill(os.getpid(), signal.SIGKILL)
        return block

    volume = np.stack([np.roll(terrain, shift) * np.uint16(9) for shift in range(24)])
    store = str(tmp_path / "a.zarr")
    with Client(cluster):
        blocks = dask.array.from_array(volume, chunks=(2, 96, 128))
        blocks.map_blocks(die_once, meta=volume[:0, :0, :0]).to_zarr(store, compressor=codec())
        assert dask.array.from_zarr(store).sum().compute() == volume.sum()
    assert os.path.exists(mark)
    assert (zarr.open(store)[...] == volume).all()


def test_the_example_writes_a_volume(cluster, terrain, tmp_path):
    volume = np.stack([np.roll(terrain, shift) for shift in range(11)])
    paths = [tmp_path / f"{index}.png" for index in range(len(volume))]
    for path, pixels in zip(paths, volume):
        Image.fromarray(pixels).save(path)
    run(sys.executable, EXAMPLES / "write_volume.py", tmp_path / "a.zarr", *paths,
        DASK_SCHEDULER_ADDRESS=cluster.scheduler_address)
    stored = zarr.open("a.zarr")
    assert stored.compressor.codec_id == "llim" and (stored[...] == volume).all()


def test_the_example_archives_a_folder(cluster):
    for folder in ("tree", "tree/a", "tree/b c", "tree/b c/d"):
        os.mkdir(folder)
        shutil.copy(IMAGES / "terrain.pgm", folder)
        Image.open(IMAGES / "text.pbm").save(f"{folder}/page.tif")
    shutil.copytree("tree", "before")
    run(sys.executable, EXAMPLES / "archive_folder.py", "tree", cluster.scheduler_address)
    assert [path.suffix for path in Path("tree").rglob("*.*")] == [".llim"] * 8
    run("img-decode", "-r", "--rm", "tree")
    run("diff", "-r", "before", "tree")
