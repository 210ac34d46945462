"""scripts/hosts installs everything, and says where."""
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

SOURCE = Path(os.environ["SOURCE"])
PREFIX = Path(os.environ["PREFIX"])
IMAGES = SOURCE / "testimages"
TYPES = ["?", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"]

# Only for other programs: this one must do without an installed libllim.
INSTALLED = {**os.environ, "PATH": f"{PREFIX}/bin:{os.environ['PATH']}",
             "LD_LIBRARY_PATH": f"{PREFIX}/lib"}


def run(*command, given=b"", **environment):
    done = subprocess.run([str(word) for word in command], input=given, capture_output=True,
                          env={**INSTALLED, **environment})
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def noise(shape, dtype, seed=1):
    """Any bit pattern, so floats have infinities and NaNs of every payload."""
    dtype = np.dtype(dtype)
    size = int(np.prod(shape)) * dtype.itemsize
    data = np.random.default_rng(seed).integers(0, 2 if dtype == bool else 256, size, np.uint8)
    return data.view(dtype).reshape(shape)


def assert_same(actual, expected):
    expected = expected.astype(expected.dtype.newbyteorder("="))
    assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
    assert actual.tobytes() == expected.tobytes()


@pytest.fixture
def terrain():
    return np.asarray(Image.open(IMAGES / "terrain.pgm"))


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
