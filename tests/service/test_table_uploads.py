"""Tables through the service: uploads, their questions, previews and a shop's own answers."""

import pytest

from sim.model.scenario import Scenario
from tests.tables import INPUTS, READINGS, as_csv, shortest_makespan

ROUTINGS = as_csv("part,step,machine,setup,time // shaft,10,saw,,1 // shaft,20,mill,5,2")
AT_STEP = "orders/Current Op=at_step"


def form(orders):
    return [("files", ("plant.csv", ROUTINGS)), ("files", ("plant.orders.csv", as_csv(orders)))]


MONDAY = form("order,part,quantity,Current Op // 1,shaft,10,20")


@pytest.mark.parametrize("name", READINGS)
def test_an_upload_is_read_as_it_is_meant(service, name):
    paths = INPUTS / name, *INPUTS.glob(f"{(INPUTS / name).stem}.*.csv")
    reply = service.http.put(
        "/shops/upload",
        files=[("files", (path.name, path.read_bytes())) for path in paths],
        params={"rule": "SPT", "answer": READINGS[name].get("answers", [])},
    )
    assert reply.is_success, reply.text
    scenario = Scenario(**service.http.get("/shops/upload/scenario").json())
    service.http.delete("/shops/upload")
    assert shortest_makespan(scenario) == READINGS[name]["makespan"]


def test_a_shop_asks_once_and_reads_its_next_export_by_the_answers(service):
    http, path = service.http, "/shops/asking"
    refused = http.put(path, files=MONDAY)
    assert (refused.status_code, refused.json()["code"]) == (422, "questions")
    (question,) = refused.json()["questions"]
    assert f"{question['id']}={question['suggestion']}" == AT_STEP
    assert http.get(path).status_code == 404

    http.put(path, files=MONDAY, params={"answer": AT_STEP, "rule": "SPT"}).raise_for_status()
    assert "Current Op: at_step" in http.get(f"{path}/mapping.yaml").text
    tuesday = form("order,part,quantity,Current Op // 1,shaft,10,20 // 2,shaft,5,10")
    changes = http.post(f"{path}/revision", files=tuesday).raise_for_status().json()["changes"]
    assert [(each["job"], each["kind"]) for each in changes] == [("2", "new")]
    wednesday = form("order,part,quantity,Current Op,Made // 1,shaft,10,20,4")
    asked = http.post(f"{path}/revision", files=wednesday).json()["questions"]
    assert [each["id"] for each in asked] == ["orders/Made"]


def test_a_preview_shows_meanings_questions_and_an_order_worked_out(service):
    shown = service.http.post("/preview", files=MONDAY).raise_for_status().json()
    orders = next(table for table in shown["tables"] if table["holds"] == "orders")
    assert [(each["meaning"], each["cells"]) for each in orders["columns"][2:]] == [
        ("quantity", ["10"]),
        ("at_step", ["20"]),
    ]
    assert [each["id"] for each in shown["questions"]] == ["orders/Current Op"]
    assert [(each["working"], each["state"]) for each in shown["shop"]["order"]["steps"]] == [
        ("10 x 1", "done"),
        ("5 setup + 10 x 2", ""),
    ]


def test_the_service_opens_no_file_that_a_query_names(service, tmp_path):
    (secret := tmp_path / "orders.csv").write_text("order,part\n1,shaft")
    for option in "orders", "mapping":
        reply = service.http.post("/preview", files=MONDAY, params={option: str(secret)})
        assert reply.status_code == 422 and "opens no files" in reply.text
