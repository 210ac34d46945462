"""The loader, through the thumbnailer entry's own command."""
import configparser
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import IMAGES, INSTALLED, PREFIX, run
from PIL import Image

import llim


@pytest.fixture(scope="module")
def desktop(tmp_path_factory):
    """What an installation's triggers would do."""
    folder = tmp_path_factory.mktemp("desktop")
    shutil.copytree(PREFIX / "share/mime", folder / "mime")
    run("update-mime-database", folder / "mime")
    query = run("pkg-config", "--variable=gdk_pixbuf_query_loaders", "gdk-pixbuf-2.0").decode()
    loader, = PREFIX.glob("lib/gdk-pixbuf-2.0/*/loaders/libpixbufloader-llim.so")
    (folder / "loaders.cache").write_bytes(run(query.strip(), loader))
    return {**INSTALLED, "GDK_PIXBUF_MODULE_FILE": str(folder / "loaders.cache"),
            "XDG_DATA_HOME": str(folder)}


def make_thumbnail(desktop, size):
    entry = configparser.RawConfigParser()
    entry.read(PREFIX / "share/thumbnailers/llim.thumbnailer")
    fields = {"%s": str(size), "%u": Path("a.llim").resolve().as_uri(), "%o": "a.png"}
    command = [fields.get(word, word) for word in entry["Thumbnailer Entry"]["Exec"].split()]
    return subprocess.run(command, env=desktop, capture_output=True, text=True)


def shown(desktop, size=None):
    done = make_thumbnail(desktop, size or max(llim.describe("a.llim").shape[:2]))
    assert done.returncode == 0, done.stderr
    return np.asarray(Image.open("a.png").convert("RGBA"))


@pytest.mark.parametrize("name", ["text.pbm", "terrain.pgm", "color.ppm"])
def test_an_ordinary_image_is_shown_as_it_is(desktop, name):
    run("img-encode", IMAGES / name, "a.llim")
    assert (shown(desktop) == np.asarray(Image.open(IMAGES / name).convert("RGBA"))).all()


@pytest.mark.parametrize("planes, mode", [(2, "LA"), (4, "RGBA")])
def test_alpha_is_kept(desktop, terrain, planes, mode):
    pixels = np.dstack([np.roll(terrain, 50 * plane) for plane in range(planes)])
    expected = np.asarray(Image.fromarray(pixels, mode).convert("RGBA"))
    llim.imwrite("a.llim", pixels)
    assert (shown(desktop) == expected).all()


@pytest.mark.parametrize("dtype", ["i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"])
def test_other_samples_span_black_to_white(desktop, dtype):
    ramp = np.arange(256).reshape(16, 16)
    values = (ramp + (1000 if dtype[0] == "u" else -128)).astype(dtype)
    if dtype[0] == "f":
        values[1, :3], ramp[1, :3] = (np.nan, -np.inf, np.inf), (0, 0, 255)
    llim.imwrite("a.llim", np.stack([values, values.T]))
    assert (shown(desktop)[..., 1] == ramp).all()


def test_a_thumbnail_is_scaled(desktop):
    run("img-encode", IMAGES / "terrain.pgm", "a.llim")
    assert shown(desktop, 128).shape == (96, 128, 4)


def test_a_damaged_file_gives_its_cause_and_no_thumbnail(desktop, terrain):
    Path("a.llim").write_bytes(llim.encode(terrain)[:5000])
    done = make_thumbnail(desktop, 128)
    assert done.returncode == 1 and "llim: " in done.stderr and not Path("a.png").exists()
