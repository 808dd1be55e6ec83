"""A wheel claims only the systems on which it runs."""

import sys
from pathlib import Path
from zipfile import ZipFile

import pytest
from hatchling.builders.wheel import WheelBuilder

import tonalgraph
from hatch_build import linux_tag
from tonalgraph.support import kernel

GLIBC = ["linux_x86_64", *(f"manylinux_2_{minor}_x86_64" for minor in range(36, 4, -1))]
MUSL = ["linux_aarch64", "musllinux_1_2_aarch64", "musllinux_1_1_aarch64"]


@pytest.mark.parametrize(
    ("linked", "versions", "ours", "tag"),
    [
        ("libc.so.6 libm.so.6", "GLIBC_2.2.5 GLIBC_2.27 GLIBC_2.4", GLIBC, "manylinux_2_27_x86_64"),
        ("libc.so.6", "GLIBC_2.2.5", GLIBC, "manylinux_2_17_x86_64"),
        ("libc.musl-aarch64.so.1", "", MUSL, "musllinux_1_2_aarch64"),
        ("libc.so.6 libgomp.so.1", "GLIBC_2.14", GLIBC, None),
        ("libc.so.6", "GLIBC_PRIVATE", GLIBC, None),
        ("libc.so.6", "GLIBC_2.14", ["linux_mips"], None),
    ],
)
def test_the_tag_follows_from_what_the_kernel_needs(linked, versions, ours, tag):
    assert linux_tag(set(linked.split()), set(versions.split()), ours) == tag


def built(folder):
    (wheel,) = WheelBuilder(str(Path(__file__).parents[1])).build(
        directory=str(folder), versions=["standard"]
    )
    with ZipFile(wheel) as archive:
        return Path(wheel).name, sum(name.endswith(".so") for name in archive.namelist())


def test_without_a_compiler_the_wheel_is_pure(tmp_path, monkeypatch):
    monkeypatch.setenv("CC", "false")
    assert built(tmp_path) == (f"tonalgraph-{tonalgraph.__version__}-py3-none-any.whl", 0)


@pytest.mark.skipif(sys.platform != "linux" or not kernel.is_there(), reason="needs Linux and a C compiler")
def test_a_linux_wheel_has_the_kernel_and_a_tag_that_pypi_takes(tmp_path):
    name, kernels = built(tmp_path)
    assert kernels == 1
    assert name.rpartition("-")[2].startswith(("manylinux_2_", "musllinux_1_"))
