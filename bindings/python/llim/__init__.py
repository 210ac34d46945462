"""Lossless coding of images and NumPy arrays, as .llim files.

An array of shape (height, width) is one image, and so is (height, width, planes) if it has few
planes. Any axes before those make a stack of images. Every array comes back with its shape, its
type and every bit of its values, in the machine's byte order.
"""
from ._arrays import Description
from ._decoding import Region, count, decode, describe, imread, metadata
from ._encoding import Level, encode, imwrite
from ._library import Error, version

__version__ = version()
__all__ = ["Description", "Error", "Level", "Region", "count", "decode", "describe", "encode",
           "imread", "imwrite", "metadata"]
