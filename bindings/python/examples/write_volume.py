"""Usage: write_volume.py STORE SLICE...

Writes image files that Pillow can open as one Zarr volume, with Dask's workers reading and coding
the slices. With DASK_SCHEDULER_ADDRESS set they are that cluster's.
"""
import sys
from typing import Any

import numcodecs
import numpy as np
from dask.array.core import from_delayed, stack
from dask.delayed import delayed
from distributed import Client
from PIL import Image


def read_slice(path: str) -> Any:
    with Image.open(path) as image:
        return np.asarray(image)


def main(store: str, *paths: str) -> None:
    first = read_slice(paths[0])
    slices = [from_delayed(delayed(read_slice)(path), first.shape, first.dtype) for path in paths]
    volume = stack(slices).rechunk({0: 8, 1: 1024, 2: 1024})
    with Client():
        volume.to_zarr(store, compressor=numcodecs.get_codec({"id": "llim"}))


if __name__ == "__main__":
    main(*sys.argv[1:])
