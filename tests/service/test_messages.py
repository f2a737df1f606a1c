"""Errors and notes have a code and values, and the desk words them."""

import re
from string import Formatter

from dsevolve.service.messages import SENTENCES
from tests.service.running import job, work
from tests.shops import ROOT, shop

SERVICE = ROOT / "dsevolve" / "service"
TIMES = {"time", "now", "settled", "ordered", "release", "expected", "until"}


def said(answer):
    body = answer.json()
    assert body.keys() == {"detail", "code", "values"}
    return answer.status_code, body["code"], body["values"]


def test_a_refusal_gives_what_its_sentence_is_about(opened, service):
    floor = opened(shop(["mill"], [{"mill": 1}], [{"mill": 2}]))
    floor.send(1.5, "started", **work("J1", machine="mill"))
    busy = floor.post(2, "started", **work("J2", machine="mill"))
    assert said(busy) == (409, "machine_busy", {"machine": "mill", "job": "J1"})
    assert busy.json()["detail"].startswith('machine "mill" is busy with job "J1".')
    misspelt = {"type": "machine_down", "machine": "mil"}
    asked = service.http.post(f"{floor.path}/what-if", json={"events": [misspelt]})
    values = {"machine": "mil", "nearest": "mill", "position": 0}
    assert said(asked) == (422, "unknown_machine", values)
    _, code, values = said(floor.post(1, "started", **work("J2", machine="mill")))
    assert (code, values["event"]) == ("contradicts_later_event", "0")
    assert values["cause"]["values"] == {"machine": "mill", "job": "J2"}


def test_every_kind_of_failure_has_the_same_shape(opened, service):
    floor, http = opened(shop("A")), service.http
    answers = {
        (404, "no_route"): http.get("/nowhere"),
        (405, "wrong_method"): http.put("/health"),
        (404, "no_shop"): http.get("/shops/none/plan"),
        (403, "foreign_origin"): http.get("/shops", headers={"origin": "null"}),
        (422, "bad_parameter"): http.get(f"{floor.path}/jobs?futures=0"),
        (422, "bad_input"): http.post(f"{floor.path}/events", content="{"),
        (422, "bad_field"): floor.post(0, "order", jobs=[job("X", {"A": -1})]),
        (422, "period_over"): floor.post(0, "close", machine="A", start=2, end=1),
        (422, "bad_rule"): http.put("/shops/x?rule=pt+%2B", content=shop("A").model_dump_json()),
    }
    assert [said(answer)[:2] for answer in answers.values()] == list(answers)
    assert "HTTPValidationError" not in http.get("/openapi.json").text


def test_a_note_has_its_code_when_it_is_repeated_too(opened):
    floor = opened(shop("A", [{"A": 2}]))
    first, again = (floor.send(1, "machine_down", id="x", machine="A") for _ in range(2))
    note = {"detail": first["notes"][0], "code": "repair_estimated", "values": {"expected": 11}}
    assert first["coded_notes"] == again["coded_notes"] == [note]


def test_each_sentence_is_used_and_each_code_has_one():
    source = "".join(path.read_text("utf-8") for path in SERVICE.rglob("*.py"))
    raised = r'(?:Refusal|Invalid|NotFound|TooLarge|Forbidden|Sentence\.of)\(\s*"(\w+)"'
    assert set(re.findall(raised, source)) <= SENTENCES.keys()
    assert [code for code in SENTENCES if f'"{code}"' not in source] == []


def test_the_desk_words_whatever_names_a_time_a_step_or_an_event():
    script = (SERVICE / "http" / "page" / "messages.js").read_text("utf-8")
    for_programs = {
        code
        for code, sentence in SENTENCES.items()
        if {name for _, name, _, _ in Formatter().parse(sentence)} & {*TIMES, "index", "event"}
    }
    assert for_programs - set(re.findall(r"^  (\w+): ", script, re.MULTILINE)) == set()
