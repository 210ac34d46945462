from pathlib import Path

import numpy as np
import pytest
from conftest import IMAGES, noise, run
from PIL import Image, ImageCms, ImageSequence

import llim
import llim.pillow


def assert_alike(actual, expected):
    assert (actual.mode, actual.size) == (expected.mode, expected.size)
    assert actual.tobytes() == expected.tobytes()


def picture(mode, size=(37, 21)):
    length = len(Image.new(mode, size).tobytes())
    return Image.frombytes(mode, size, noise((length,), "u1").tobytes())


@pytest.mark.parametrize("mode", ["1", "L", "LA", "RGB", "RGBA", "I;16", "I", "F"])
def test_each_mode_comes_back(mode):
    picture(mode).save("a.llim", level="fast")
    with Image.open("a.llim") as image:
        assert image.format == "LLIM" and image.get_format_mimetype() == "image/x-llim"
        assert_alike(image, picture(mode))


@pytest.mark.parametrize("name", ["text.pbm", "terrain.pgm", "color.ppm"])
def test_it_agrees_with_the_commands_and_with_pillows_own_reader(name):
    run("img-encode", IMAGES / name, "a.llim")
    assert_alike(Image.open("a.llim"), Image.open(IMAGES / name))
    Image.open(IMAGES / name).save("b.llim")
    assert run("img-decode", "-c", "b.llim") == run("pamtopnm", IMAGES / name)


def test_shallow_samples_fill_the_range_and_deep_ones_keep_their_values():
    Path("a.pgm").write_bytes(run("pamdepth", "15", IMAGES / "terrain.pgm"))
    run("img-encode", "a.pgm", "a.llim")
    assert_alike(Image.open("a.llim"), Image.open("a.pgm"))
    run("img-encode", IMAGES / "deep.pgm", "deep.llim")
    assert (np.asarray(Image.open("deep.llim")) == llim.imread("deep.llim")).all()
    assert Image.open("deep.llim").info["maxval"] == 4095


def test_pages_may_differ_and_be_visited_in_any_order():
    pages = [picture("1"), picture("RGB", (5, 9)), picture("I;16", (64, 3))]
    pages[0].save("a.llim", save_all=True, append_images=pages[1:])
    with Image.open("a.llim") as image:
        assert image.n_frames == 3 and image.is_animated
        for index in (2, 0, 1, 1, 2):
            image.seek(index)
            assert image.tell() == index
            assert_alike(image, pages[index])
        with pytest.raises(EOFError):
            image.seek(3)
        image.save("b.llim", save_all=True)
    run("img-decode", "b.llim", "b.tif")
    for page, expected in zip(ImageSequence.Iterator(Image.open("b.tif")), pages, strict=True):
        assert_alike(page, expected)


def test_resolution_and_profile_pass_through_other_formats():
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    picture("RGB").save("a.llim", dpi=(204, 97.5), icc_profile=profile)
    for name in ("b.tif", "b.png"):  # in inches, and in metres
        run("img-decode", "a.llim", name)
        run("img-encode", "-q", name)
        for info in (Image.open(name).info, Image.open(f"{name}.llim").info):
            assert tuple(map(float, info["dpi"])) == pytest.approx((204, 97.5), abs=0.02)
            assert info["icc_profile"] == profile


def test_a_palette_is_saved_as_its_colours():
    indexed = Image.open(IMAGES / "color.ppm").quantize(20)
    indexed.save("a.llim")
    assert_alike(Image.open("a.llim"), indexed.convert("RGB"))


def test_what_would_lose_bits_or_is_damaged_is_refused():
    llim.imwrite("deep.llim", noise((9, 9, 3), "u2"))
    with pytest.raises(OSError, match="llim.imread"):
        Image.open("deep.llim")
    with pytest.raises(OSError, match="CMYK"):
        picture("CMYK").save("a.llim")
    data = bytearray(llim.encode(noise((40, 40), "u1")))
    data[500] ^= 1
    Path("damaged.llim").write_bytes(data)
    with pytest.raises(OSError, match="checksum|damaged"):
        Image.open("damaged.llim").load()
