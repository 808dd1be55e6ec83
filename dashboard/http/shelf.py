"""The folder in which the server keeps reduction models by name."""

import os
import re
from datetime import UTC, datetime
from pathlib import Path

from werkzeug.exceptions import Conflict, InternalServerError, NotFound

from tonalgraph.errors import InputError, UsageError, naming
from tonalgraph.reduction.choosing.model import ModelExistsError, ReductionModel
from tonalgraph.support.files import FilePath, read_bytes
from tonalgraph.support.resources import data_folder

_NAME = re.compile(r"\w[\w .-]{0,59}")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", re.IGNORECASE)  # not files, on Windows


def timestamp() -> str:
    """A name for a model that was given none. Two made in the same second differ."""
    return f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{os.urandom(4).hex()}"


class Shelf:
    """Models as ``<name>.json``, directly inside one folder."""

    def __init__(self, folder: FilePath | None = None) -> None:
        self.folder = data_folder("models") if folder is None else Path(folder).expanduser().absolute()

    def _path(self, name: str) -> Path:
        stem = name.removesuffix(".json")
        if not _NAME.fullmatch(stem) or ".." in stem or _DEVICES.fullmatch(stem):
            raise UsageError(
                f"{name[:80]!r} cannot be a model's name: use up to 60 letters, digits, spaces, '_', '-' and "
                "'.', beginning with a letter or digit"
            )
        path = self.folder / f"{stem}.json"
        if path.is_symlink():
            raise UsageError(f"the model {name!r} is a link, and links are not followed")
        return path

    def check_free(self, name: str, *, overwrite: bool) -> None:
        """Refuse a bad or taken name, before any work is done for it."""
        if self._path(name).exists() and not overwrite:
            raise _taken(name)

    def save(self, name: str, model: ReductionModel, *, overwrite: bool) -> None:
        try:
            model.save(self._path(name), overwrite=overwrite)
        except ModelExistsError:
            raise _taken(name) from None
        except InputError as error:
            cause = str(error).rpartition(": ")[2]
            raise InternalServerError(f"the models folder cannot be written: {cause}") from None

    def load(self, name: str) -> ReductionModel:
        if not (path := self._path(name)).is_file():
            raise NotFound(f"no model named {name!r}")
        with naming(f"model {name!r}"):
            return ReductionModel.parse(read_bytes(path))


def _taken(name: str) -> Conflict:
    return Conflict(f"a model named {name!r} exists; add overwrite=1 to replace it")
