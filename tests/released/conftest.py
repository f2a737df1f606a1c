import shutil

import pytest

from tests.released.recorded import FILES, unpack


@pytest.fixture
def old_home(home):
    """The test's home is a copy of the one that was built, served and refreshed."""
    return unpack("home", home)


@pytest.fixture
def files(tmp_path, monkeypatch):
    """The working folder is a copy of the recorded input files."""
    folder = shutil.copytree(FILES, tmp_path / "files")
    monkeypatch.chdir(folder)
    return folder
