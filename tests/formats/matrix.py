"""Converts seeded images from every format that llim reads to every one that it writes.

Other programs make the inputs and read the outputs. Each kind of metadata must arrive, or be named
in a note; and going through a .llim file must give the same output as converting directly.
"""
import base64
import io
import json
import re
import struct
import subprocess
import sys
from collections import namedtuple
from pathlib import Path
from zlib import compress, crc32

import numpy as np
import tifffile
from PIL import Image, ImageCms

# 0 is black. Samples are indexed by row, column and plane.
Picture = namedtuple("Picture", "samples maxval")

TEXT = "Größe 48 µm, 試料"
LATIN1_TEXT = "Señor Müller"
PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
DOTS_PER_INCH = (254, 127)
NOTES = {"resolution": "resolution", "profile": "colour profile", "text": "text", "date": "text",
         "latin1": "text", "gamma": "PNG chunks", "comment": "comments"}
HOLDS = {"png": {"resolution", "profile", "text", "latin1", "date", "gamma"},
         "tiff": {"resolution", "profile", "text", "latin1", "date"},
         "ljpeg": {"resolution", "profile", "text", "latin1", "date"}, "bmp": {"resolution"}}


def run(command, data=b""):
    done = subprocess.run(command, input=data, shell=True, capture_output=True)
    assert done.returncode == 0, f"{command}: {done.stderr}"
    return done.stdout


def to_pam(picture):
    height, width, depth = picture.samples.shape
    kind = ["GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA"][depth - 1]
    head = (f"P7\n# A comment\nWIDTH {width}\nHEIGHT {height}\nDEPTH {depth}\n"
            f"MAXVAL {picture.maxval}\n"
            f"TUPLTYPE {'BLACKANDWHITE' if picture.maxval == 1 else kind}\nENDHDR\n")
    return head.encode() + picture.samples.astype(">u2" if picture.maxval > 255 else "u1").tobytes()


def from_netpbm(data):
    head, raster = run("pamtopam", data).split(b"ENDHDR\n", 1)
    width, height, depth, maxval = map(int, re.findall(rb"\d+", head)[1:5])
    samples = np.frombuffer(raster, ">u2" if maxval > 255 else "u1")
    return Picture(samples.reshape(height, width, depth), maxval)


def write_dicom(picture, *pixel_data):
    height, width, depth = picture.samples.shape
    bits = picture.maxval.bit_length()
    numbers = {2: depth, 6: 0, 0x10: height, 0x11: width, 0x100: 16 if bits > 8 else 8,
               0x101: bits, 0x102: bits - 1, 0x103: 0}
    Path("dump").write_text("\n".join([
        "(0008,0016) UI =SecondaryCaptureImageStorage", "(0008,0018) UI [1.2.3]",
        f"(0028,0004) CS [{'RGB' if depth == 3 else 'MONOCHROME2'}]",
        *(f"(0028,{tag:04x}) US {value}" for tag, value in numbers.items()), *pixel_data, ""]))
    run("rm -f *.raw; dump2dcm -q dump in.dcm")


# ---- Inputs: each gives a file and its kinds of metadata, or None if it cannot hold the picture.

def make_pam(picture):
    return to_pam(picture), {"comment"}


def make_pnm(picture, option=""):
    if picture.samples.shape[2] % 2 == 1:
        data = run("pamtopnm " + option, to_pam(picture))
        return data.replace(b"\n", b"\n# A comment\n", 1), {"comment"}


def make_plain(picture):
    return make_pnm(picture, "-plain")


def make_png(picture):
    if picture.maxval not in (1, 255, 65535):
        return None
    chunks = [b"pHYs" + struct.pack(">IIB", 10000, 5000, 1), b"gAMA" + struct.pack(">I", 50000),
              b"iCCP" + b"Name\0\0" + compress(PROFILE),
              b"iTXt" + b"Description\0\0\0\0\0" + TEXT.encode(),
              b"zTXt" + b"Author\0\0" + compress(LATIN1_TEXT.encode("latin-1")),
              b"tEXt" + b"Creation Time\0Tue, 23 Oct 2018 10:20:30"]
    framed = [struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", crc32(chunk))
              for chunk in chunks]
    data = run("pamtopng", to_pam(picture))
    return (data[:33] + b"".join(framed[:4]) + data[33:-12] + b"".join(framed[4:]) + data[-12:],
            HOLDS["png"])


def make_tiff(picture):
    if picture.maxval not in (1, 255, 65535):
        return None
    depth, file = picture.samples.shape[2], io.BytesIO()
    samples = picture.samples.astype({1: "?", 255: "u1", 65535: "u2"}[picture.maxval])
    tifffile.imwrite(file, samples[..., 0] if depth == 1 else samples, metadata=None,
                     photometric="rgb" if depth > 2 else "minisblack", byteorder=">",
                     extrasamples=[2] * (1 - depth % 2) or None, description=TEXT.encode(),
                     datetime="2018:10:23 10:20:30", resolution=DOTS_PER_INCH,
                     extratags=[(34675, 7, len(PROFILE), PROFILE, False)])
    return file.getvalue(), {"resolution", "profile", "text", "date"}


def make_g3(picture):
    if picture.maxval == 1:
        return run("pamtopnm | pbmtog3 -nofixedwidth", to_pam(picture)), set()


def make_g4(picture):
    if picture.maxval == 1:
        data = run("pamtopnm | pamtotiff -g4 -rowsperstrip 1000 >g4.tif; cat g4.tif",
                   to_pam(picture))
        page = tifffile.TiffFile(io.BytesIO(data)).pages[0]
        return data[page.dataoffsets[0]:][:page.databytecounts[0]], set()


def make_ljpeg(picture):
    depth = picture.samples.shape[2]
    if picture.maxval not in (255, 65535) or depth % 2 == 0:
        return None
    raw = picture.samples.astype("<u2" if picture.maxval > 255 else "u1").tobytes()
    Path("samples").write_bytes(raw + bytes(len(raw) % 2))
    write_dicom(picture, "(7fe0,0010) OW =samples")
    data = run("dcmcjpeg -q +el in.dcm out.dcm; dcmdump -q +W . out.dcm >/dev/null; cat *.1.raw")
    segments = [b"\xe2ICC_PROFILE\0\1\1" + PROFILE, b"\xfe" + TEXT.encode()]
    if depth == 1:
        segments.insert(0, b"\xe0JFIF\0\1\2\1" + struct.pack(">HHH", *DOTS_PER_INCH, 0))
        data = data[:2] + data[20:] if data[2:4] == b"\xff\xe0" else data
    framed = [b"\xff" + s[:1] + struct.pack(">H", len(s) + 1) + s[1:] for s in segments]
    return (data[:2] + b"".join(framed) + data[2:data.rindex(b"\xff\xd9") + 2],
            {"profile", "text"} | ({"resolution"} if depth == 1 else set()))


# ---- Outputs ----

def can_hold(target, picture):
    depth = picture.samples.shape[2]
    if target in ("g3", "g4", "jbig"):
        return picture.maxval == 1
    if target in ("bmp", "tga"):
        return picture.maxval <= 255
    return depth % 2 == 1 or target not in ("plain", "ljpeg")


def read_ljpeg(path, picture):
    maxval = 255 if picture.maxval == 1 else picture.maxval
    Path("padded").write_bytes(path.read_bytes() + bytes(path.stat().st_size % 2))
    write_dicom(Picture(picture.samples, maxval), "(0002,0010) UI [1.2.840.10008.1.2.4.57]",
                "(7fe0,0010) OB (PixelSequence #=2)", "(fffe,e000) pi (no value available)",
                "(fffe,e000) pi =padded", "(fffe,e0dd) na (SequenceDelimitationItem)")
    raw = run("dcmdjpeg +cn in.dcm out.dcm; dcmdump -q +W . out.dcm >/dev/null; cat *.0.raw")
    samples = np.frombuffer(raw, "<u2" if maxval > 255 else "u1", picture.samples.size)
    return Picture(samples.reshape(picture.samples.shape), maxval)


def read_output(target, path, picture):
    height, width, depth = picture.samples.shape
    if target == "ljpeg":
        return read_ljpeg(path, picture)
    if target in ("bmp", "tga"):
        return Picture(np.atleast_3d(np.asarray(Image.open(path))), 255)
    if target == "tiff" and picture.maxval > 1:
        run(f"tiffcp -c none {path} plain.tif")
        samples = tifffile.imread("plain.tif")
        return Picture(np.atleast_3d(samples), np.iinfo(samples.dtype).max)
    readers = {"png": f"pngtopam {'' if depth % 2 else '-alphapam'} {path}",
               "tiff": f"tifftopnm {path}", "g3": f"g3topbm -stop_error {path}",
               "jbig": f"jbgtopbm {path}",
               "g4": f"fax2tiff -4 -M -X {width} -o g4.tif {path}; "
                     f"tifftopnm g4.tif | pamcut -height {height}"}
    return from_netpbm(run(readers[target]) if target in readers else path.read_bytes())


def check_samples(got, picture, note):
    expected = (picture.samples * got.maxval + picture.maxval // 2) // picture.maxval
    if got.samples.shape[2] == expected.shape[2] + 2:
        assert "gray becomes RGB" in note
        expected = np.dstack([expected[..., :1]] * 2 + [expected])
    assert got.maxval == picture.maxval or "stretched" in note
    assert np.array_equal(got.samples, expected)


def find_metadata(target, tags):
    """The kinds that ExifTool finds with their right values."""
    def has(*names):
        return [tags[key] for name in names for key in tags if key.split(":")[-1] == name][:2]

    words = json.dumps(list(tags.values()), ensure_ascii=False)
    per_centimetre = has("ResolutionUnit") == [3 if target == "tiff" else 2]
    per_inch = 0.0254 if target in ("png", "bmp") else 2.54 if per_centimetre else 1
    resolution = has("PixelsPerUnitX", "PixelsPerUnitY", "PixelsPerMeterX", "PixelsPerMeterY",
                     "XResolution", "YResolution")
    date = {"tiff": has("ModifyDate") == ["2018:10:23 10:20:30"], "ljpeg": "10:20:30" in words,
            "png": has("CreationTime") in (["2018-10-23T10:20:30"], ["2018:10:23 10:20:30"],
                                           ["Tue, 23 Oct 2018 10:20:30"])}
    found = {"resolution": tuple(round(x * per_inch) for x in resolution) == DOTS_PER_INCH,
             "profile": has("ICC_Profile")[:1] == ["base64:" + base64.b64encode(PROFILE).decode()],
             "text": TEXT in words, "latin1": LATIN1_TEXT in words, "gamma": has("Gamma") == [2],
             "date": date.get(target, False)}
    return {kind for kind in found if found[kind]}


# ---- The matrix ----

def convert(command):
    done = subprocess.run(command, shell=True, capture_output=True, text=True)
    return done.returncode, done.stderr


def check_pair(source, target, picture, path):
    """Returns the note, or None if the conversion is rightly refused."""
    options = f"--input-format {source} --width {picture.samples.shape[1]}" * (source[0] == "g")
    status, note = convert(f"img-convert {options} -F {target} input {path}")
    if not can_hold(target, picture):
        assert status == 1 and not path.exists(), note
        return None
    assert status == 0 and note.count("\n") <= 1, note
    check_samples(read_output(target, path, picture), picture, note)
    assert run(f"img-decode -c -F {target} input.llim") == path.read_bytes()
    return note


def list_formats():
    return re.search(r"^Formats: (.*)", run("img-convert --help").decode(), re.M)[1].split()


def check_all(seed):
    random = np.random.default_rng(seed)
    outputs = {}
    for planes, maxval in (1, 1), (1, 255), (1, 4095), (1, 65535), (2, 255), (3, 255), (4, 65535):
        shape = (*random.integers(1, 40, 2), planes)
        picture = Picture(random.integers(0, maxval + 1, shape), maxval)
        for source in "pnm", "plain", "pam", "png", "tiff", "g3", "g4", "ljpeg":
            made = globals()["make_" + source](picture)
            if not made:
                continue
            Path("input").write_bytes(made[0])
            options = f"--input-format {source} --width {shape[1]}" * (source[0] == "g")
            run(f"img-encode -f {options} input && img-decode -t input.llim")
            for target in list_formats():
                path = Path(f"{planes}x{maxval}-{source}-to-{target}")
                print(path, file=sys.stderr)
                note = check_pair(source, target, picture, path)
                if note is not None:
                    outputs[str(path)] = target, planes, made[1], note
    check_metadata(outputs)


def check_metadata(outputs):
    holders = [name for name in outputs if outputs[name][0] in HOLDS]
    listing = run("exiftool -json -b -n -a -G4 -ICC_Profile -all " + " ".join(holders))
    tags = {entry["SourceFile"]: entry for entry in json.loads(listing)}
    for name, (target, planes, kinds, note) in outputs.items():
        held = kinds & HOLDS.get(target, set())
        if target == "ljpeg" and planes > 1:
            held -= {"resolution"}
        if name in tags:
            assert find_metadata(target, tags[name]) == held, (name, held, tags[name])
        for kind in kinds:
            assert (NOTES[kind] in note) == (kind not in held), (name, kind, note)


if __name__ == "__main__":
    check_all(seed=int(sys.argv[1]))
