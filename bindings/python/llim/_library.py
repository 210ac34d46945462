"""libllim, through ctypes, which releases the GIL during each call."""
import contextlib
import ctypes
import importlib.util
import operator
from collections.abc import Callable, Iterator
from ctypes import (CFUNCTYPE, POINTER, c_bool, c_char_p, c_int, c_size_t, c_uint, c_uint32,
                    c_uint64, c_void_p)
from typing import Any

OK, END = 0, 1
MAX_IDLE_HANDLES = 8


class Error(Exception):
    """A failure of the library, with its message."""

    __module__ = "llim"


class Image(ctypes.Structure):
    _fields_ = [("width", c_uint32), ("height", c_uint32), ("planes", c_uint32),
                ("maxval", c_uint32), ("kind", c_int)]


WRITE = CFUNCTYPE(c_bool, c_void_p, c_void_p, c_size_t)
READ_AT = CFUNCTYPE(c_bool, c_void_p, c_uint64, c_void_p, c_size_t)
TAKE_METADATA = CFUNCTYPE(c_bool, c_void_p, c_char_p, c_void_p, c_size_t)

# Each of these takes an encoder or a decoder first.
ARGUMENTS: dict[str, list[Any]] = {
    "encoder_set_level": [c_int],
    "encoder_set_threads": [c_uint],
    "encoder_set_verify": [c_bool],
    "encoder_set_sample_type": [c_int],
    "encoder_set_group_size": [c_uint32],
    "encoder_start": [WRITE, c_void_p],
    "encoder_add_metadata": [c_char_p, c_char_p, c_size_t],
    "encoder_add_image": [POINTER(Image), c_void_p, c_size_t],
    "encoder_finish": [],
    "decoder_set_threads": [c_uint],
    "decoder_set_any_sample_type": [c_bool],
    "decoder_set_crop": [c_uint32] * 4,
    "decoder_set_metadata_handler": [TAKE_METADATA, c_void_p],
    "decoder_start_memory": [c_void_p, c_size_t],
    "decoder_start_seekable": [READ_AT, c_void_p, c_uint64],
    "decoder_count_images": [POINTER(c_uint64)],
    "decoder_next_image": [POINTER(Image)],
    "decoder_seek_image": [c_uint64, POINTER(Image)],
    "decoder_sample_type": [],
    "decoder_read_image": [c_void_p, c_size_t, c_size_t],
    "decoder_scan_metadata": [TAKE_METADATA, c_void_p],
}


def load() -> ctypes.CDLL:
    spec = importlib.util.find_spec("llim._libllim")
    if spec is None:
        raise ImportError("llim's copy of libllim is missing; install the package with pip")
    loaded = ctypes.CDLL(spec.origin)
    for name, arguments in ARGUMENTS.items():
        getattr(loaded, f"llim_{name}").argtypes = [c_void_p, *arguments]
    for kind in ("encoder", "decoder"):
        getattr(loaded, f"llim_{kind}_new").restype = c_void_p
        getattr(loaded, f"llim_{kind}_free").argtypes = [c_void_p]
        getattr(loaded, f"llim_{kind}_message").argtypes = [c_void_p]
        getattr(loaded, f"llim_{kind}_message").restype = c_char_p
    loaded.llim_version.restype = c_char_p
    return loaded


library = load()


def version() -> str:
    return str(library.llim_version().decode())


def as_uint32(value: int, name: str) -> int:
    """ctypes would wrap it in silence."""
    if not 0 <= operator.index(value) < 1 << 32:
        raise ValueError(f"{name} cannot be {value}")
    return operator.index(value)


class Handle:
    """An encoder or a decoder."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.failure: BaseException | None = None
        self.lent: list[object] = []  # callbacks and memory, which must outlast the file
        self.settings: dict[str, tuple[int, ...]] = {}
        self.functions = {name.removeprefix(f"{kind}_"): getattr(library, f"llim_{name}")
                          for name in ARGUMENTS if name.startswith(kind)}
        self.free = getattr(library, f"llim_{kind}_free")
        self.pointer = getattr(library, f"llim_{kind}_new")()
        if not self.pointer:
            raise MemoryError

    def __del__(self) -> None:
        self.free(self.pointer)

    def ask(self, name: str, *arguments: object) -> int:
        return int(self.functions[name](self.pointer, *arguments))

    def call(self, name: str, *arguments: object) -> bool:
        """Returns False at the end of a file."""
        status = self.ask(name, *arguments)
        if self.failure:
            raise self.failure
        if status not in (OK, END):
            raise Error(getattr(library, f"llim_{self.kind}_message")(self.pointer).decode())
        return status == OK

    def set(self, name: str, *values: int) -> None:
        """Settings last, and a call saved is worth having on a small image."""
        if self.settings.get(name) != values:
            self.call(f"set_{name}", *values)
            self.settings[name] = values

    def callback(self, prototype: Callable[..., object], function: Callable[..., Any]) -> object:
        """An exception cannot pass through C, so `call` raises it afterwards."""
        def guarded(_context: int, *arguments: object) -> bool:
            try:
                function(*arguments)
            except BaseException as failure:
                self.failure = failure
            return self.failure is None

        self.lent.append(prototype(guarded))
        return self.lent[-1]


idle_handles: dict[str, list[Handle]] = {"encoder": [], "decoder": []}


@contextlib.contextmanager
def borrow(kind: str) -> Iterator[Handle]:
    """Reuses a handle, since fresh memory would cost more than a small image does.

    A list's pop and append are atomic, so there is no lock that a fork could leave held; and a
    handle that another thread was using is not in the child's list.
    """
    idle = idle_handles[kind]
    try:
        handle = idle.pop()
    except IndexError:
        handle = Handle(kind)
    try:
        yield handle
    finally:
        handle.lent.clear()
        handle.failure = None
    if len(idle) < MAX_IDLE_HANDLES:
        idle.append(handle)
