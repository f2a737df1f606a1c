import os

from tests.flows.operating import deployment, ended, trigger
from tests.service.running import Service
from tests.service.test_next_export import MANY, PACKING, export, opened


def saved(folder, *names):
    for minute, name in enumerate(names):
        (folder / name).write_bytes(b"")
        os.utime(folder / name, (60 * minute, 60 * minute))


def test_the_newest_of_each_table_is_taken_and_neither_a_lock_file_nor_our_own(flows, tmp_path):
    names = "routings_0104.csv", "orders_0111.csv", "routings_0111.csv", "orders_0112.csv"
    saved(tmp_path, *names, "~$plant.xlsx", "notes.txt", "dates.csv")
    found = flows("round_trip").newest_export(tmp_path, but=tmp_path / "dates.csv")
    assert {each.name for each in found} == {*names[2:]}


def test_the_deployment_applies_an_export_and_writes_the_dates_back(server, home, tmp_path):
    (schedule,) = deployment(server, "round-trip")["schedules"]
    assert not schedule["active"]
    (tmp_path / "tuesday.xlsx").write_bytes(export(12, *MANY[2:], **PACKING))
    with Service(home) as service:
        desk = opened(service, *MANY, **PACKING)
        asked = {"shop": desk.path.split("/")[-1], "folder": str(tmp_path), "url": service.url}
        run = ended(server, trigger(server, "round-trip", **asked, settle_seconds=0))
        assert run["state_type"] == "COMPLETED" and len(desk.get("/shipments")["jobs"]) == 2
    rows = (tmp_path / "planned" / "dates.csv").read_text().splitlines()
    assert rows[0].startswith("order,part,planned start") and len(rows) == 1 + 18
