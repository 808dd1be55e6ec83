"""No test of the dashboard touches the user's own saved work."""

import pytest


@pytest.fixture(scope="module", autouse=True)
def data_home(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_DATA_HOME", str(folder := tmp_path_factory.mktemp("data")))
        yield folder
