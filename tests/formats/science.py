"""Usage: science.py FORMAT

Writes seeded files with other people's libraries. llim must read the samples that they hold, give
each file back byte for byte, and refuse it when it is cut short."""
import gzip
import io
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import tifffile

random = np.random.default_rng(1)


def run(command):
    return subprocess.run(command, shell=True, check=True, stdout=subprocess.PIPE).stdout


def noise(dtype, shape=(3, 10, 13), bits=None):
    dtype = np.dtype(dtype)
    if dtype.kind == "f":
        return random.normal(0, 99, shape).astype(dtype)
    bits = bits or 8 * dtype.itemsize
    low = -2 ** (bits - 1) if dtype.kind == "i" else 0
    return random.integers(low, low + 2 ** bits, shape, dtype.newbyteorder("=")).astype(dtype)


def read_netpbm(name, like):
    stream, images = io.BytesIO(run(f"img-convert -q -F pam {name} -")), []
    while stream.readline():
        head = dict(line.split() for line in iter(stream.readline, b"ENDHDR\n"))
        shape = [int(head[key]) for key in (b"HEIGHT", b"WIDTH", b"DEPTH")]
        maxval = int(head[b"MAXVAL"])
        dtype = np.dtype(">u2" if maxval > 255 else "u1")
        image = np.frombuffer(stream.read(np.prod(shape) * dtype.itemsize), dtype).reshape(shape)
        images.append(image.astype(int) - (maxval + 1) // 2 * (like.kind == "i"))
    return images


def read_images(name, like):
    if like.kind != "f" and like.itemsize <= 2:
        return read_netpbm(name, like)
    run(f"img-convert -qf {name} lzw.tif && tiffcp -c none lzw.tif plain.tif")
    with tifffile.TiffFile("plain.tif") as tiff:
        return [page.asarray() for page in tiff.pages]


def refused(name, text):
    """What is only not supported can still be archived, so that is shown by converting it."""
    command = ["img-convert", "-f", name, "a.tif"] if "supported" in text else ["img-encode", name]
    result = subprocess.run(command, capture_output=True)
    assert result.returncode == 1 and text in result.stderr.decode(), (name, result.stderr)


def round_trip(name):
    assert run(f"img-encode -q -c {name} | img-decode -F original") == Path(name).read_bytes()


def check(name, images, cut=40):
    print("#", name, images[0].dtype, images[0].shape, flush=True)
    got = read_images(name, images[0].dtype)
    assert len(got) == len(images)
    for ours, theirs in zip(got, images):
        assert np.array_equal(ours.squeeze(), theirs.squeeze())
    round_trip(name)
    Path("cut-" + name).write_bytes(Path(name).read_bytes()[:-cut])
    refused("cut-" + name, "truncated")


def write_dicom(frames, photometric="MONOCHROME2", data=None, keyword="PixelData", **attributes):
    import pydicom
    icon = pydicom.Dataset()
    icon.Rows = icon.Columns = 2
    icon.add_new("PixelData", "OB", b"icon")
    file = pydicom.Dataset()
    file.SOPClassUID, file.SOPInstanceUID = "1.2.840.10008.5.1.4.1.1.7", "1.2.3"
    file.IconImageSequence = [icon] if attributes.pop("icon", False) else []
    file.NumberOfFrames, file.Rows, file.Columns = frames.shape[:3]
    file.SamplesPerPixel, file.PlanarConfiguration = 3 if frames.ndim == 4 else 1, 0
    file.PhotometricInterpretation = photometric
    file.BitsAllocated = file.BitsStored = 8 * frames.itemsize
    file.PixelRepresentation = int(frames.dtype.kind == "i")
    file.update(attributes)
    file.HighBit = attributes.get("HighBit", file.BitsStored - 1)
    setattr(file, keyword, data or frames.tobytes())
    file.file_meta = pydicom.dataset.FileMetaDataset()
    file.file_meta.TransferSyntaxUID = pydicom.uid.ExplicitVRLittleEndian
    file.is_little_endian, file.is_implicit_VR = True, False
    file.save_as("a.dcm", write_like_original=False)


def check_dicom(frames, *commands, **attributes):
    write_dicom(frames, **attributes)
    check("a.dcm", frames)
    for command in commands:
        run(f"{command} -q a.dcm b")
        check("b", frames)


def dicom():
    codecs = "dcmcrle", "dcmcjpeg +e1"
    check_dicom(noise("<u2", bits=12), "dcmconv +ti -e", "dcmconv +tb -e", "dcmconv +td",
                "dcmconv -F +ti", "dcmconv -F +tb", "dcmconv +p 256 0", BitsStored=12, icon=True)
    check_dicom(noise("<i2"), *codecs, photometric="MONOCHROME1")
    frames = noise("<u2", (2, 40, 41))
    check_dicom(frames, "dcmcjpeg +el +fs 1 -ot")
    run("head -c -8 b >undelimited")
    check("undelimited", frames)
    check_dicom(noise("u1", (2, 5, 7, 3)), *codecs, photometric="RGB")
    check_dicom(noise("u1"), "dcmconv +tb", photometric="PALETTE COLOR")
    check_dicom(noise("<i4"))
    check_dicom(noise("<f4"), "dcmconv +tb", keyword="FloatPixelData")
    check_dicom(noise("<f8"), keyword="DoubleFloatPixelData")
    color = noise("u1", (2, 5, 7, 3))
    check_dicom(color, photometric="YBR_FULL", PlanarConfiguration=1,
                data=color.transpose(0, 3, 1, 2).tobytes())
    signed = noise("<i2", bits=12)
    check_dicom(signed, BitsStored=12, data=(signed & 0xfff | 0x2000).tobytes())
    check_dicom(signed, "dcmconv +tb", BitsStored=12, HighBit=13, data=(signed << 2).tobytes())
    for bits in 1, 12:
        frames = noise("<u2", (3, 16, 13), bits)
        data = np.packbits(frames[..., None] >> np.arange(bits) & 1, bitorder="little").tobytes()
        check_dicom(frames, BitsAllocated=bits, BitsStored=bits, data=data)
    frames = noise("u1")
    write_dicom(frames)
    Path("tiff").write_bytes(b"II*\0" + Path("a.dcm").read_bytes()[4:])
    check("tiff", frames)
    run("dcmcjpls a.dcm ls.dcm")
    refused("ls.dcm", "not supported")
    round_trip("ls.dcm")
    write_dicom(frames, NumberOfFrames=4)
    refused("a.dcm", "too short")


def fits():
    from astropy.io import fits
    for dtype in "u1 i1 i2 u2 i4 u4 i8 u8 f4 f8".split():
        cube, plane = noise(dtype, (2, 2, 5, 7)), noise(dtype, (3, 9))
        table = fits.BinTableHDU.from_columns([fits.Column("a", "PJ()", array=[[1] * 999, [2]])])
        hdus = fits.HDUList([fits.PrimaryHDU(cube.copy()), table, fits.ImageHDU(plane.copy())])
        hdus.writeto("a.fits", overwrite=True)
        check("a.fits", [*cube.reshape(4, 5, 7), plane], cut=2870)
    fits.HDUList([fits.PrimaryHDU(noise("i2")), fits.CompImageHDU(noise("i2"))]).writeto("a.fz")
    refused("a.fz", "not supported: tile-compressed")
    round_trip("a.fz")
    fits.HDUList([fits.PrimaryHDU(), table]).writeto("table.fits")
    round_trip("table.fits")


def nifti():
    import nibabel
    for i, dtype in enumerate("u1 i1 <i2 >u2 >i4 <u4 <i8 >u8 >f4 <f8".split()):
        volume, name = noise(dtype, (2, 3, 5, 7)), "a.nii.gz" if i % 3 == 0 else "a.nii"
        version = nibabel.Nifti2Image if i % 2 else nibabel.Nifti1Image
        header = version.header_class(endianness=">" if ">" in dtype else "<")
        header.set_data_dtype(dtype)
        header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", b"a note"))
        version(volume.T, np.eye(4), header).to_filename(name)
        check(name, volume.reshape(6, 5, 7))
    data = gzip.decompress(Path(name).read_bytes())
    Path("members.gz").write_bytes(gzip.compress(data[:900]) + gzip.compress(data[900:]))
    check("members.gz", volume.reshape(6, 5, 7))
    series = noise("<i2", (9, 6, 30, 40), 2) + noise("<i2", (6, 30, 40), 12)
    nibabel.Nifti1Image(series.T, np.eye(4)).to_filename("series.nii")
    check("series.nii", series.reshape(-1, 30, 40))
    # A volume costs 2 bits a voxel given the one before, and 12 without.
    assert len(run("img-encode -c series.nii")) < series.size * 6 / 8
    assert run("img-encode -c series.nii | img-decode -q --image 29") == \
        run("img-convert -q --image 29 series.nii -")
    nibabel.Nifti1Image(np.ones((2, 2, 2), "c8"), np.eye(4)).to_filename("complex.nii")
    refused("complex.nii", "not supported")
    round_trip("complex.nii")


def mrc():
    import mrcfile
    for dtype in "i1 <i2 >i2 <u2 <f2 >f4 <f4".split():
        volume = noise(dtype)
        with mrcfile.new("a", volume, overwrite=True) as file:
            file.set_extended_header(np.zeros(30, "V1"))
        check("a", volume)
    Path("old.st").write_bytes(Path("a").read_bytes().replace(b"MAP ", bytes(4)))
    check("old.st", volume)
    run("cp old.st old")
    refused("old", "not an image")


def write_bmp(width, height, bits, compression, table, pixels):
    start = 54 + len(table)
    head = struct.pack("<2sI4xIIiiHHII16x", b"BM", start + len(pixels), start, 40, width, height,
                       1, bits, compression, len(pixels))
    Path("a.bmp").write_bytes(head + table + pixels)


def bmp():
    from PIL import Image
    for bits in 1, 4, 8, 24:
        picture = noise("u1", (256, 3))[noise("u1", (21, 13), min(bits, 8))]
        Image.fromarray(picture).save("a.ppm")
        for kind in "windows", "os2":
            run(f"ppmtobmp -quiet -{kind} -bpp {bits} a.ppm >a.bmp")
            check("a.bmp", [picture])
    for picture in noise("u1", (21, 13)), noise("u1", (9, 7, 4)), noise("u1", (21, 13)) > 99:
        Image.fromarray(picture).save("a.bmp")
        check("a.bmp", [picture])
    words = noise("<u2", (9, 8))
    write_bmp(8, -9, 16, 3, struct.pack("<3I", 0xf800, 0x7e0, 0x1f), words.tobytes())
    fields = ((words >> 11) * 63 + 15) // 31, words >> 5 & 63, ((words & 31) * 63 + 15) // 31
    check("a.bmp", [np.dstack(fields)])
    grays = b"".join(bytes([9 * i] * 3 + [0]) for i in range(16))
    picture = 9 * np.array([[0, 0, 0, 7, 7], [1, 2, 3, 4, 4]], "u1")
    for bits, compression, runs in (8, 1, "0003010203000204 0000 00020300 0207 0001"), \
                                   (4, 2, "000312300244 0000 00020300 0277 0001"):
        write_bmp(5, 2, bits, compression, grays, bytes.fromhex(runs))
        check("a.bmp", [picture], cut=6)


if __name__ == "__main__":
    {test.__name__: test for test in (dicom, fits, nifti, mrc, bmp)}[sys.argv[1]]()
