"""Adds the compiled kernel to a wheel or an editable install, where there is a C compiler.

A wheel with the kernel is tagged for the systems that are sure to load it. Where we cannot say which those are,
the kernel is left out and the wheel is ``py3-none-any``. So is one built with ``CC=false``.
"""

import compileall
import ctypes
import re
import runpy
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags

KERNEL = "tonalgraph/support/kernel"
_C_LIBRARY = re.compile(r"lib[cm]\.so(\.6)?|libc\.musl-\w+\.so\.1|ld-linux[\w-]*\.so\.\d")
_OLDEST_GLIBC = 17  # the minor version from which every architecture has a manylinux tag


def needs(library: Path) -> tuple[set[str], set[str]]:
    """The libraries that an ELF library links to, and the versions of their symbols that it uses."""
    from elftools.elf.elffile import ELFFile

    with library.open("rb") as file:
        elf = ELFFile(file)
        linked = {
            tag.needed for table in elf.iter_sections("SHT_DYNAMIC") for tag in table.iter_tags("DT_NEEDED")
        }
        tables = elf.iter_sections("SHT_GNU_verneed")
        return linked, {need.name for table in tables for _, used in table.iter_versions() for need in used}


def linux_tag(linked: set[str], versions: set[str], ours: list[str]) -> str | None:
    """The widest of this machine's tags, ``ours``, that promises all that a library :func:`needs`."""
    glibc = [re.fullmatch(r"GLIBC_2\.(\d+)(\.\d+)?", version) for version in versions]
    if not all(map(_C_LIBRARY.fullmatch, linked)) or not all(glibc):
        return None
    minor = max([_OLDEST_GLIBC, *(int(found[1]) for found in glibc)])
    # musl's symbols have no versions, so only its version here, which is listed first, is sure.
    return next((tag for tag in ours if tag.startswith((f"manylinux_2_{minor}_", "musllinux_"))), None)


def platform_tag(library: Path) -> str | None:
    """A tag that PyPI takes and that is true of the library, if we know one."""
    try:
        ctypes.CDLL(str(library))
    except OSError:  # compiled for another machine
        return None
    ours = list(platform_tags())
    if sys.platform == "linux":
        return linux_tag(*needs(library), ours)
    return ours[0] if sys.platform == "darwin" else None  # this version of macOS, on this processor


class KernelHook(BuildHookInterface):
    def initialize(self, version, build_data):
        home, self.scratch = Path(self.root, KERNEL), TemporaryDirectory()
        build = runpy.run_path(str(home / "building.py"))["build"]
        editable = version == "editable"
        library = build(home if editable else Path(self.scratch.name))
        if editable:  # as an installer does for a wheel, or a read-only clone starts slowly each time
            compileall.compile_dir(Path(self.root, "tonalgraph"), quiet=2)
        if library is None:
            self.app.display_warning("No C compiler built the kernel, so tonalgraph will use NumPy alone.")
        elif editable:
            return
        elif platform := platform_tag(library):
            build_data["force_include"][str(library)] = f"{KERNEL}/{library.name}"
            build_data.update(pure_python=False, tag=f"py3-none-{platform}")
        else:
            self.app.display_warning(
                "No wheel tag is sure to fit the kernel, so tonalgraph will use NumPy alone."
            )

    def finalize(self, version, build_data, artifact_path):
        self.scratch.cleanup()
