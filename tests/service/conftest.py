import pytest

from tests.service.running import Service


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """`dsevolve serve` with the shipped release. Tests share it, each with shops of its own."""
    with Service(
        tmp_path_factory.mktemp("served"), "--max-jobs", 400, "--max-shops", 500, fresh=True
    ) as shared:
        yield shared


@pytest.fixture
def opened(service, request):
    """Opens a shop named after the test."""
    return lambda scenario, **settings: service.open(
        request.node.name[-80:].replace("/", ""), scenario, **settings
    )
