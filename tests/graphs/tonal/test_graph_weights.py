"""The files of the learned tonal graph."""

import io
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tonalgraph import InputError
from tonalgraph.graphs.tonal import weights

SHIPPED = weights.SHIPPED.read_bytes()


def edited(header=(), **arrays):
    with np.load(io.BytesIO(SHIPPED)) as archive:
        content = dict(archive) | arrays
    described = json.loads(content["header"].tobytes()) | dict(header)
    content["header"] = np.frombuffer(json.dumps(described).encode(), np.uint8)
    file = io.BytesIO()
    np.savez(file, **content)
    return file.getvalue()


def test_the_shipped_file_is_small_and_survives_writing():
    assert len(SHIPPED) < 5e6
    assert weights.load().to_bytes() == SHIPPED


def test_gains_survive_writing_in_either_kind_of_file():
    mine = weights.load().with_gains({"bass": 1.5, "modulates": 0.25})
    assert weights.parse(mine.gains_to_bytes()).gains == weights.parse(mine.to_bytes()).gains == mine.gains


def test_the_shipped_gains_file_lists_every_gain_at_1():
    path = weights.SHIPPED.with_name("gains.toml")
    assert weights.load(path).gains == dict.fromkeys(weights.GAINS, 1)
    assert all(f"\n{name} = " in path.read_text() for name in weights.GAINS)


def test_gains_may_name_their_own_base(tmp_path):
    (tmp_path / "mine.npz").write_bytes(edited({"sharpness": 0.5}))
    (tmp_path / "gains.toml").write_text('base = "mine.npz"\n[gains]\nbass = 2')
    loaded = weights.load(tmp_path / "gains.toml")
    assert (loaded.sharpness, loaded.gains["bass"]) == (0.5, 2)
    with pytest.raises(InputError, match="cannot be followed"):
        weights.parse((tmp_path / "gains.toml").read_bytes())


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: SHIPPED[:5000], "damaged"),
        (lambda: edited({"format_version": 99}), "format_version 99 is newer"),
        (lambda: edited({"major": ["I", "Q"]}), "damaged"),
        (lambda: edited(**{"key_change.distance": np.array([np.nan])}), "impossible number"),
        (lambda: edited(**{"key_change.distance": np.zeros(3)}), "wrong shape"),
        (lambda: edited(**{"key_change.distance": np.array([{}])}), "damaged"),
        (lambda: b"[gains]\nbas = 1", "no setting 'bas'"),
        (lambda: b"[gains]\nbass = 11", "from 0 to 10"),
        (lambda: b"bass = 1", "go under"),
        (lambda: b"method = 'thesis'", "for method 'thesis'"),
        (lambda: b"", "empty"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, make, cause):
    (tmp_path / "mine").write_bytes(make())
    with pytest.raises(InputError, match=f"mine: .*{cause}"):
        weights.load(tmp_path / "mine")


@given(st.integers(0, len(SHIPPED) - 1), st.integers(1, 255))
def test_a_changed_byte_is_noticed_or_harmless(place, change):
    data = bytearray(SHIPPED)
    data[place] ^= change
    try:
        loaded = weights.parse(bytes(data))
    except InputError:
        return
    assert loaded.to_bytes() == SHIPPED
