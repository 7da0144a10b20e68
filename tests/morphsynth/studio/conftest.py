import pytest

from morphsynth.reading.layout import Reading
from morphsynth.studio.keeping import kept_in
from morphsynth.studio.workspace import Workspace


@pytest.fixture(autouse=True)
def _own_data(monkeypatch, tmp_path_factory):
    """A studio that a test starts keeps its work apart from the user's."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("data")))


@pytest.fixture
def keeper(tmp_path_factory):
    with kept_in(tmp_path_factory.mktemp("work")) as keeper:
        yield keeper


@pytest.fixture
def workspace(keeper):
    return Workspace(keeper, Reading())
