"""Finding files, and naming their results."""

from pathlib import Path

import pytest
from corpora.faults import tree
from hypothesis import given
from hypothesis import strategies as st

from tonalgraph.corpora.running import planning
from tonalgraph.errors import UsageError
from tonalgraph.support.files import protect


def names(*paths):
    inputs = [planning.Input(Path(path), Path(Path(path).name)) for path in paths]
    return [path.as_posix() for path in planning.output_names(inputs, ".rntxt")]


@pytest.mark.parametrize(
    ("inputs", "outputs"),
    [
        ("a/op.18.mxl b/y.krn", "op.18.rntxt y.rntxt"),
        ("x.mxl x.krn y.mxl", "x.mxl.rntxt x.krn.rntxt y.rntxt"),
        ("c/a/score.mxl c/b/score.mxl", "a/score.rntxt b/score.rntxt"),
        ("x.mxl X.mxl", "x.mxl.rntxt X.mxl-2.rntxt"),
        ("x.mxl x.krn x.mxl.xml", "x.mxl-2.rntxt x.krn.rntxt x.mxl.rntxt"),
    ],
)
def test_inputs_with_one_stem_are_told_apart(inputs, outputs):
    assert names(*inputs.split()) == outputs.split()


_PATHS = st.builds(
    "{}{}{}".format,
    st.sampled_from(["", "a/", "A/", "a/b/", "../"]),
    st.sampled_from(["x", "X", "x.mxl", "x.mxl-2", "\u00e9", "e\u0301"]),
    st.sampled_from([".mxl", ".MXL", ".krn"]),
)


@given(st.lists(_PATHS, min_size=1, max_size=20, unique=True))
def test_no_two_results_share_a_name_or_leave_the_folder(paths):
    outputs = names(*paths)
    assert len({name.casefold().replace("e\u0301", "\u00e9") for name in outputs}) == len(paths)
    assert not any(name.startswith(("/", "..")) for name in outputs)


def test_a_walk_follows_links_but_not_loops_and_passes_over_hidden_files(tmp_path):
    files = ["in/a/x.MXL", "in/._x.mxl", "in/.git/y.mxl", "in/notes.txt", "in/d.mxl/e.mxl", "other/z.mxl"]
    folder = tree(tmp_path, dict.fromkeys(files, "")) / "in"
    (folder / "a/loop").symlink_to(folder)
    (folder / "linked").symlink_to(tmp_path / "other")
    inputs, failures = planning.find([folder, folder / "a/../a/x.MXL"], [".mxl"])
    assert [item.place.as_posix() for item in inputs] == ["a/x.MXL", "d.mxl/e.mxl", "linked/z.mxl"]
    assert failures == []


def test_a_folder_without_scores_is_a_failure(tmp_path):
    assert planning.find(tmp_path, [".mxl"]) == (
        [],
        [f"{tmp_path}: the folder has no file that ends in .mxl"],
    )


def test_an_input_is_protected_under_any_name(tmp_path):
    score = tree(tmp_path, {"x.mxl": "notes"}) / "x.mxl"
    (tmp_path / "soft").symlink_to(score)
    (tmp_path / "hard").hardlink_to(score)
    protect([score, None, tmp_path / "missing"], [tmp_path / "new"])
    for name in ("soft", "hard"):
        with pytest.raises(UsageError, match="never overwritten"):
            protect([score], [tmp_path / name])
