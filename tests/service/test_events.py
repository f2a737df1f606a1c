"""What a floor can report, against replies worked out by hand."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.service.running import job, work
from tests.shops import CLOCK, ROOT, shop

TWO_JOBS = shop("AB", [{"A": 4, "B": 9}, {"B": 2}], [{"A": 6}])


def test_each_reply_says_what_to_start_and_what_to_expect(opened):
    floor = opened(TWO_JOBS, rule="pt")
    assert (floor.opening["start_now"], floor.opening["makespan"]) == ([work("J1")], 10)
    assert floor.send(0, "started", **work("J1"))["start_now"] == []
    reply = floor.send(5, "finished", job="J1", index=0)
    assert (reply["start_now"], reply["makespan"]) == ([work("J1", 1, "B"), work("J2")], 11)
    assert floor.spans() == [("A", 0, 5), ("B", 5, 7), ("A", 5, 11)]


def test_a_machine_that_waits_for_a_job_is_given_other_work_once_that_job_is_overdue(opened):
    scenario = shop("ABC", [{"A": 2}, {"B": 1}, {"C": 10}], [{"B": 4}])
    floor = opened(scenario, rule="comes_in - work_left")
    assert floor.opening["start_now"] == [work("J1")]
    floor.send(0, "started", **work("J1"))
    assert floor.send(1, "tick")["start_now"] == []
    assert floor.send(3, "tick")["start_now"] == [work("J2", 0, "B")]


def test_a_reply_explains_the_rule_that_an_order_or_breakdown_picks(opened):
    floor = opened(TWO_JOBS, top_k=5)
    reply = floor.send(1, "order", jobs=[job("rush", {"B": 1})])
    decision = reply["decision"]
    assert (decision["event"], decision["time"], decision["makespan"]) == (
        "order",
        1,
        reply["makespan"],
    )
    assert all(each["text"] and each["idea"] for each in (decision, *decision["runners_up"]))
    assert [each["makespan"] >= decision["makespan"] for each in decision["runners_up"]] == [
        True
    ] * 3
    assert floor.send(2, "tick")["decision"] == decision
    floor.http.patch(floor.path, json={"top_k": 1}).raise_for_status()
    decision = floor.send(3, "machine_down", machine="B", expected_end=4)["decision"]
    assert (decision["event"], decision["makespan"]) == ("breakdown", None)


def test_a_start_against_the_advice_and_an_overrun_are_ordinary(opened):
    floor = opened(TWO_JOBS, rule="pt")
    assert floor.send(0, "started", **work("J1", 0, "B"))["start_now"] == [work("J2")]
    assert floor.send(20, "tick")["start_now"] == [work("J2")]  # Advice stands until it is taken.
    assert floor.spans() == [("B", 0, 20), ("B", 20, 22), ("A", 20, 26)]


def test_a_breakdown_with_no_expected_end_is_estimated_and_given_up_on(opened):
    floor = opened(shop("AB", [{"A": 1, "B": 39}]), rule="finish")
    floor.send(0, "machine_down", machine="A")
    assert floor.get()["start_now"] == [work("J1", 0, "B")]  # Five operations of 20 take 100.
    floor.send(2, "machine_up", machine="A")
    reply = floor.send(3, "machine_down", machine="A")  # Now it has seen a repair take 2.
    assert (reply["start_now"], reply["makespan"]) == ([], 6)
    assert "expected at 5" in reply["notes"][0]
    assert floor.send(50, "tick")["start_now"] == [work("J1", 0, "B")]


def test_work_may_finish_while_its_machine_is_closed_and_times_may_be_moments(opened):
    machine = {"id": "A", "shifts": [{"days": "daily", "start": "04:00", "end": "06:00"}]}
    floor = opened(shop([machine], [{"A": 1}, {"A": 1}], clock=CLOCK))
    floor.send(0, "started", **work("J1"))
    reply = floor.send("2026-03-27T06:30", "finished", job="J1", index=0)
    assert (reply["time"], reply["start_now"], reply["next_tick"]) == (2.5, [], 24)
    assert floor.send(24, "tick")["start_now"] == [work("J1", 1)]


def test_what_a_scenario_says_of_the_future_is_not_seen(opened):
    later = {"arrival": 5, "operations": [{"times": {"A": 2}, "actual": {"A": 70}}]}
    stops = [
        {"machine": "A", "start": 0, "end": 3, "expected_end": 1},
        {"machine": "A", "start": 4, "end": 90},
    ]
    floor = opened(shop("A", [{"A": 1}], later, later, breakdowns=stops), rule="0")
    assert (floor.opening["makespan"], floor.opening["next_tick"], len(floor.opening["notes"])) == (
        2,
        5,
        3,
    )
    floor.send(1, "cancel", job="J3")
    assert floor.send(6, "machine_up", machine="A")["makespan"] == 9


def test_a_budget_buys_a_plan_that_the_floor_may_depart_from(opened):
    # SPT ends at 13. With J1 first and J3 last, A's 9 is all that it takes.
    floor = opened(
        shop("AB", [{"A": 4}, {"B": 4}], [{"A": 3}, {"B": 1}], [{"A": 2}, {"B": 0}]),
        rule="SPT",
        budget=0.3,
    )
    assert (floor.opening["makespan"], floor.opening["decision"]["searched"]) == (9, True)
    assert floor.opening["start_now"] == [work("J1")]
    floor.send(0, "started", **work("J3"))
    assert floor.send(2, "finished", job="J3", index=0)["start_now"][0] == work("J1")


def test_a_rule_that_fails_is_replaced(opened):
    opening = opened(TWO_JOBS, rule="pt * 1e308").opening
    assert (opening["decision"]["event"], opening["decision"]["rule"]) == ("fallback", "MWKR")
    assert opening["start_now"] == [work("J1")]


def test_an_id_sent_again_gets_the_first_reply_and_changes_nothing(opened, service):
    floor = opened(TWO_JOBS)
    order = {"id": "x", "jobs": [job("new", {"A": 1})]}
    first = floor.send(1, "order", **order)
    floor.send(2, "machine_down", machine="A")
    plan = floor.get("/plan")
    assert floor.send(1.0, "order", **order) == first
    assert floor.post(1, "order", id="x", jobs=[job("new", {"A": 2})]).status_code == 409
    other = floor.post(3, "order", **order)
    assert (other.status_code, "another event" in other.text) == (409, True)
    assert service.http.put(floor.path, content=TWO_JOBS.model_dump_json()).json() == floor.opening
    assert service.http.put(floor.path, content=shop("A").model_dump_json()).status_code == 409
    assert floor.get("/plan") == plan


@pytest.mark.parametrize(
    ("kind", "fields", "status", "cause"),
    [
        ("machine_down", {"machine": "a"}, 422, 'unknown machine "a". Did you mean "A"'),
        ("machine_down", {"machine": "A", "expected_end": 1}, 422, "is before"),
        ("machine_up", {"machine": "A"}, 409, "is not down"),
        ("started", work("J2"), 409, 'busy with job "J1"'),
        ("started", work("J1"), 409, "already started"),
        ("started", work("J1", 1, "B"), 409, "before operation 0 is reported finished"),
        ("started", work("J2", 0, "B"), 422, "not eligible"),
        ("started", work("J2", 7), 422, "does not exist"),
        ("started", work("J9"), 422, 'unknown job "J9"'),
        ("started", work("J3", 0, "C"), 409, '"C" is down'),
        ("started", work("J4", 0, "B"), 409, "not_before of 50"),
        ("started", work("J5", 0, "B"), 409, "cancelled"),
        ("finished", {"job": "J2", "index": 0}, 409, "has not started"),
        ("finished", work("J1", 0, "B"), 409, "not running on"),
        ("cancel", {"job": "J9"}, 422, "unknown job"),
        ("order", {"jobs": [job("J1", {"A": 1})]}, 409, "is taken"),
        ("order", {"jobs": [job("ok", {"A": 1}), job("x", {"Z": 1})]}, 422, "unknown machine"),
        ("order", {"jobs": [job("x", {"A": -1})]}, 422, "negative"),
        ("order", {"jobs": []}, 422, "is empty"),
        ("order", {"jobs": [job(f"x{n}") for n in range(400)]}, 413, "limit of 400"),
        ("tick", {"tme": 1}, 422, 'Did you mean "time"'),
        ("finish", {}, 422, 'Did you mean "finished"'),
    ],
)
def test_an_impossible_event_is_refused_with_its_cause_and_changes_nothing(
    opened, kind, fields, status, cause
):
    held = {"not_before": 50, "operations": [{"B": 1}]}
    floor = opened(shop("ABC", [{"A": 4}, {"B": 2}], [{"A": 6}], [{"C": 1}], held, [{"B": 1}]))
    floor.send(0, "started", **work("J1"))
    floor.send(1, "machine_down", machine="C", expected_end=9)
    floor.send(1, "cancel", job="J5")
    before = floor.get(), floor.get("/plan"), floor.get("/scenario")
    answer = floor.post(2, kind, **fields, id="refused")
    assert (answer.status_code, cause in answer.json()["detail"]) == (status, True), answer.text
    assert (floor.get(), floor.get("/plan"), floor.get("/scenario")) == before
    assert floor.send(2, "tick", id="refused")["time"] == 2


def test_a_late_report_takes_its_true_place_unless_later_ones_contradict_it(opened):
    floor = opened(shop("AB", [{"A": 5}, {"A": 5}], [{"B": 5}]), rule="pt")
    floor.send(0, "started", **work("J1"))
    floor.send(8, "started", **work("J2", 0, "B"), id="on B")
    reply = floor.send(4, "finished", job="J1", index=0)
    assert (reply["time"], reply["start_now"]) == (8, [work("J1", 1)])
    assert floor.spans() == [("A", 0, 4), ("A", 8, 13), ("B", 8, 13)]
    refused = floor.post(7, "machine_down", machine="B", expected_end=20)
    assert 'contradicts the later event "on B"' in refused.json()["detail"]
    decision = floor.send(6, "order", jobs=[job("late", {"A": 1})])["decision"]
    assert (decision["event"], decision["time"]) == ("order", 8)
    assert "not ordered until 6" in floor.post(5, "cancel", job="late").text


def test_concurrent_posts_are_serialised(opened):
    floor = opened(shop("A", *[[{"A": 1}]] * 12))
    with ThreadPoolExecutor(12) as pool:
        starts = pool.map(lambda n: floor.post(0, "started", **work(f"J{n}")), range(1, 13))
        assert sorted(answer.status_code for answer in starts) == [200] + [409] * 11
        orders = list(
            pool.map(
                lambda n: floor.send(1, "order", id=f"o{n % 6}", jobs=[job(f"n{n % 6}", {"A": 1})]),
                range(24),
            )
        )
    assert sorted({reply["makespan"] for reply in orders}) == [13, 14, 15, 16, 17, 18]


def test_a_table_opens_a_shop_which_can_be_closed_and_still_exported(service):
    table = (ROOT / "examples" / "routing.csv").read_bytes()
    settings = {"start": "2026-03-27 06:00", "timezone": "UTC"}
    assert service.http.put("/shops/table", content=table, params=settings).json()["start_now"]
    assert service.http.delete("/shops/table").status_code == 204
    assert service.http.get("/shops/table/plan").status_code == 404
    assert len(service.http.get("/shops/table/scenario").json()["jobs"]) == 3
    assert service.http.put("/shops/table", content=TWO_JOBS.model_dump_json()).is_success
