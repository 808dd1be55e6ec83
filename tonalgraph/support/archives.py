"""NumPy ``.npz`` archives of learned numbers: written repeatably, and read with no pickles and within limits."""

import io
import zipfile
from collections.abc import Mapping

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.support import limits


def dump_arrays(arrays: Mapping[str, object]) -> bytes:
    """The same arrays always give the same bytes."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)
    return file.getvalue()


def read_arrays(data: bytes) -> dict[str, np.ndarray]:
    """Every array of an archive, by name."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.check(
                sum(item.file_size for item in archive.infolist()), limits.MAX_BYTES, "bytes when unpacked"
            )
            return {
                name.removesuffix(".npy"): np.lib.format.read_array(
                    io.BytesIO(archive.read(name)), allow_pickle=False
                )
                for name in archive.namelist()
            }
    except InputError:
        raise
    except Exception:  # zipfile, zlib and NumPy raise many unrelated types
        raise InputError("not a weights archive, or a damaged one") from None
