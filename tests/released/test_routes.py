"""A client of the live service goes on working."""

import pytest

import dsevolve
from tests.released.observing import cli, outcome
from tests.released.recorded import FILES, changed_answers, losses, recorded, unpack
from tests.service.running import Service

ROUTES, TOKEN = recorded("routes"), "only-for-tests"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    home = unpack("home", tmp_path_factory.mktemp("served"))
    flags = "--host", "127.0.0.1", "--token", TOKEN, "--allow-host", "works.example"
    with Service(home, *flags, "--max-shops", 10, "--max-jobs", 100) as running:
        running.http.headers["authorization"] = f"Bearer {TOKEN}"
        yield running


@pytest.fixture(scope="module")
def changes(service):
    """What differs in the answers to the recorded requests."""
    return changed_answers(service.http, ROUTES["exchanges"])


def test_each_route_and_event_is_answered_as_it_was(changes):
    assert changes == []


@pytest.mark.usefixtures("changes")  # Some metrics appear with the first event.
def test_each_route_and_metric_is_still_described(service):
    paths = service.http.get("/openapi.json").json()["paths"]
    now = {path: {"rows": list(methods)} for path, methods in paths.items()}
    assert list(losses(ROUTES["paths"], now)) == []
    metrics = service.http.get("/metrics").text
    assert [each for each in ROUTES["metrics"] if f"# TYPE {each}\n" not in metrics] == []


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"authorization": ""}, 401),
        ({"host": "works.example"}, 200),
        ({"host": "other.example"}, 403),
        ({"origin": "http://other.example"}, 403),
    ],
)
def test_access_is_as_it_was(service, headers, status):
    assert service.http.get("/shops", headers=headers).status_code == status


def test_a_replay_gives_the_recorded_schedule(service, tmp_path):
    (case,) = (each for each in recorded("schedules")["LCF"] if each["scenario"] == "plant")
    place = "--url", service.url, "--token", TOKEN, "--shop", "replayed", "--speed", 0
    settings = "--rule", "LCF", "--top-k", 1, "--budget", 0, "--out", tmp_path / "plan.json"
    printed = cli("replay", FILES / "plant.json", *place, *settings, "--json")
    # So that the list of shops is the recorded one, whichever test comes first.
    service.http.delete("/shops/replayed").raise_for_status()
    assert outcome(dsevolve.Schedule(**printed))["operations"] == case["outcome"]["operations"]
    assert "Feasible" in cli("check", FILES / "plant.json", tmp_path / "plan.json")
