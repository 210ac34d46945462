"""Builds libllim from the source tree around this folder, and puts it in the package."""
import os
import re
import shutil
import subprocess
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parents[2]


def read_version() -> str:
    header = (ROOT / "include/llim.h").read_text()
    return str(re.findall(r'#define LLIM_VERSION_STRING "(.*)"', header)[0])


class BuildLibrary(build_ext):  # type: ignore[misc]
    """The project's own build knows each kernel's flags, on which the bytes depend."""

    def build_extension(self, extension: Extension) -> None:
        build = Path(self.build_temp).resolve()
        build.mkdir(parents=True, exist_ok=True)
        if not (ROOT / "configure").exists():
            subprocess.run(["autoreconf", "--install"], cwd=ROOT, check=True)
        subprocess.run([str(ROOT / "configure"), "--quiet", "--disable-commands",
                        "--disable-static", f"CFLAGS={os.environ.get('CFLAGS', '-O2')}"],
                       cwd=build, check=True)
        subprocess.run(["make", "-s", f"-j{os.cpu_count() or 1}", "libllim.la"], cwd=build,
                       check=True)
        target = Path(self.get_ext_fullpath(extension.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(next(path for suffix in ("so", "dylib")
                         for path in build.glob(f".libs/libllim.{suffix}")), target)


setup(version=read_version(), ext_modules=[Extension("llim._libllim", sources=[])],
      cmdclass={"build_ext": BuildLibrary})
