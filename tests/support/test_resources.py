import platformdirs
import pytest
from platformdirs.macos import MacOS

from tonalgraph.support.resources import data_folder


@pytest.fixture
def mac(tmp_path, monkeypatch):
    """The folder of models on a Mac, and the one that version 0.1 used there."""
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    monkeypatch.setattr(platformdirs, "PlatformDirs", MacOS)
    return [
        tmp_path / place / "tonalgraph/models" for place in ("Library/Application Support", ".local/share")
    ]


def save_in(folder):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "mine.json").write_text("{}")


def test_new_data_goes_where_the_system_expects_it(mac):
    assert data_folder("models") == mac[0]
    assert not mac[0].exists()


def test_data_in_the_old_place_is_found_until_it_is_moved(mac):
    usual, old = mac
    save_in(old)
    usual.mkdir(parents=True)
    assert data_folder("models") == old
    assert data_folder("work") == usual.with_name("work")
    (old / "mine.json").rename(usual / "mine.json")
    assert data_folder("models") == usual


def test_the_users_own_choice_outweighs_both(mac, tmp_path, monkeypatch):
    save_in(mac[1])
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "chosen"))
    assert data_folder("models") == tmp_path / "chosen/tonalgraph/models"
