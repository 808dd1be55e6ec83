"""A file is written whole or not at all, and never over an input."""

from pathlib import Path

import pytest

from tonalgraph.errors import InputError, UsageError
from tonalgraph.support.files import decode, write_atomically


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_text_is_read_however_it_was_saved(encoding, ending):
    assert decode(f"m1 a: iiø7{ending}m2 V".encode(encoding)) == "m1 a: iiø7\nm2 V"


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def disk_full(path, data):
        path.write_text("m1")
        raise OSError(28, "No space left on device")

    (target := tmp_path / "chorale.rntxt").write_text("m1 G: I")
    monkeypatch.setattr(Path, "write_bytes", disk_full)
    with pytest.raises(InputError, match=r"chorale\.rntxt"):
        write_atomically(target, b"m1 D: IV")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"chorale.rntxt": "m1 G: I"}


def test_an_input_is_safe_under_another_name(tmp_path):
    (score := tmp_path / "chorale.musicxml").write_text("the only copy")
    (link := tmp_path / "marked.musicxml").hardlink_to(score)
    with pytest.raises(UsageError, match="never overwritten"):
        write_atomically(link, b"marked", inputs=[score])
    assert score.read_text() == "the only copy"
