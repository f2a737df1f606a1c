"""A live shop's dispatch lists, and that the files of `dsevolve run` give the same answers."""

import csv
import io

import openpyxl

import dsevolve
from sim.formats.dispatch_lists import plan_csv, plan_workbook
from tests.service.running import work
from tests.shops import CLOCK, pump_shop, shop


def sheets(content):
    return {
        sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(content))
    }


def test_a_new_shops_lists_are_those_of_the_file_and_have_its_waits(opened, service):
    *parts, pump = pump_shop().jobs
    jobs = *parts, pump.model_copy(update={"due": 100.0})
    scenario = pump_shop().model_copy(update={"jobs": jobs})
    floor, plan = opened(scenario, rule="FIFO"), dsevolve.run(scenario, "FIFO")
    assert service.http.get(f"{floor.path}/lists.csv").content == plan_csv(scenario, plan)
    live = sheets(service.http.get(f"{floor.path}/lists.xlsx").content)
    filed = sheets(plan_workbook(scenario, plan))
    assert live | {"summary": 0} == filed | {"summary": 0}
    waits = [("pump", *wait.values()) for wait in floor.get("/jobs")[2]["waits"]]
    assert filed["waits"][1:] == waits == [("pump", "part", "shaft", 90)]
    assert filed["late jobs"][1][-1] == "90 waiting for job shaft"
    assert filed["loads"][1:] == [("mill", 65, 105, 61.9), ("bench", 15, 105, 14.3)]


def test_the_lists_leave_out_what_is_finished_and_what_starts_too_late(service):
    machine = {"id": "A", "family": "oak", "changeover": 1}
    steps = [{"times": {"A": 2}, "family": family} for family in ("ash", "ash", "oak", "oak")]
    jobs = {"due": 0, "operations": steps[:1]}, {"due": 0, "operations": steps[1:]}
    floor = service.open('"车"\\;', shop([machine], *jobs, clock=CLOCK), rule="SPT")
    floor.send(0, "started", **work("J1"))
    floor.send(3, "finished", **work("J1"))
    floor.send(3, "started", **work("J2"))

    def listed(**query):
        answer = service.http.get(f"{floor.path}/lists.csv", params=query).raise_for_status()
        return [(r["index"], r["changeover"]) for r in csv.DictReader(io.StringIO(answer.text))]

    assert listed() == [("0", ""), ("1", "1.0"), ("2", "")]
    assert listed(until="2026-03-27T12:00") == listed(until=8) == listed()[:2]
    assert listed(until=0) == listed()[:1]
    answer = service.http.get(f"{floor.path}/lists.xlsx")
    assert answer.headers["content-disposition"] == 'attachment; filename="_.lists.xlsx"'
    book = sheets(answer.content)
    assert [row[0] for row in book["late jobs"] + book["jobs"]] == ["job", "J2"] * 2
    assert book["loads"][1] == ("A", 7, 7, 100)
    assert "until" in service.http.get(f"{floor.path}/lists.csv?until=today").json()["detail"]
