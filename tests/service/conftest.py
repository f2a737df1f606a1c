import pytest

from dsevolve.service import live_state, timeline
from dsevolve.service.registry import holding
from rules_store.home import Home
from sim.kernel import demand
from tests.releases import small_release
from tests.service.running import Service


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """`dsevolve serve` with the shipped release. Tests share it, each with shops of its own."""
    with Service(
        tmp_path_factory.mktemp("served"), "--max-jobs", 400, "--max-shops", 500
    ) as shared:
        yield shared


@pytest.fixture
def opened(service, request):
    """Opens a shop named after the test."""
    return lambda scenario, **settings: service.open(
        request.node.name[-80:].replace("/", ""), scenario, **settings
    )


@pytest.fixture
def registry(home, monkeypatch):
    """A service without HTTP, in which snapshots and the dropping of old jobs come very soon."""
    monkeypatch.setattr(timeline, "WINDOW", 4)
    monkeypatch.setattr(live_state, "MOST_JOBS_OVER", 0)
    monkeypatch.setattr(demand, "RECENT_JOBS", 1)
    small_release(home, "-work_left")
    with holding(Home(home), most_shops=9999, most_jobs=99) as held:
        yield held
