import pytest

from tests.released.recorded import RELEASES


@pytest.fixture(params=RELEASES, ids=lambda released: released.commit)
def released(request):
    return request.param


@pytest.fixture
def old_home(released, home):
    """The test's home is a copy of the one that the release built, served and refreshed."""
    return released.unpack("home", home)
