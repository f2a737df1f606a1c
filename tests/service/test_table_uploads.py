"""Small files in the shapes of real exports, through the service's upload."""

import pytest

from sim.model.scenario import Scenario
from tests.tables import INPUTS, READINGS, as_workbook, shortest_makespan


@pytest.mark.parametrize("name", READINGS)
def test_an_upload_is_read_as_it_is_meant(service, name):
    path = INPUTS / name
    content = path.read_bytes()
    # The service opens no files, so those that go together are the sheets of a workbook.
    if beside := {p.suffixes[0][1:]: p.read_text() for p in INPUTS.glob(f"{path.stem}.*.csv")}:
        content = as_workbook({"routing": path.read_text(), **beside})
    reply = service.http.put("/shops/upload", content=content, params={"rule": "SPT"})
    assert reply.is_success, reply.text
    scenario = Scenario(**service.http.get("/shops/upload/scenario").json())
    service.http.delete("/shops/upload")
    assert shortest_makespan(scenario) == READINGS[name]["makespan"]
    notes = "\n".join(reply.json()["notes"])
    assert [words for words in READINGS[name].get("names", ()) if words not in notes] == []
