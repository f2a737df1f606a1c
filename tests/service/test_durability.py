"""Nothing acknowledged is lost, and releases change under a running service."""

import json
import random
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from uuid import uuid4

import httpx
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import dsevolve
from dsevolve.service import live_state, timeline, views
from dsevolve.service.entries import item_of
from dsevolve.service.http.replay import Client, replay
from dsevolve.service.refusals import Refusal
from dsevolve.service.session import Session
from dsevolve.service.settings import Settings
from plant_tables.folders import read_skeletons
from rules_store.history import history
from rules_store.home import Home
from rules_store.journal_file import FILE
from rules_store.promotions import roll_back
from selector.deciding import Carried
from sim.generation.episodes import episodes
from sim.generation.splits import Splits
from sim.generation.streams import stream
from sim.kernel import resizing
from sim.model.objective import ON_TIME
from tasks.scenarios import live_shards
from tests.flows.operating import eventually, free_port
from tests.releases import small_release
from tests.service.drawn_shops import shops
from tests.service.running import Service, job
from tests.service.test_replay import WATCHFUL, assert_same
from tests.shops import CLOCK, SHIFTS, shop


class Recording(Client):
    """Keeps each event with its reply, and lets the test know how far it has got."""

    def __init__(self, url, name, progress):
        super().__init__(httpx.Client(base_url=url, trust_env=False), name)
        self.acknowledged, self.progress = [], progress

    def request(self, method, route="", **details):
        answer = super().request(method, route, **details)
        if method == "POST":
            self.acknowledged.append((details["json"], answer))
            self.progress.release()
        return answer


@pytest.mark.parametrize(
    ("indices", "kills"), [((0, 4), 2), pytest.param((0, 4, 9), 5, marks=pytest.mark.soak)]
)
def test_repeated_sigkill_under_load_loses_no_acknowledged_event(home, indices, kills):
    small_release(home, WATCHFUL, "finish - work_left", "regret + finish")
    splits, port, progress = Splits(read_skeletons(None)), free_port(), threading.Semaphore(0)
    scenarios = [splits.scenario("train", index) for index in indices]
    service, rng = Service(home, port=port), random.Random(0)
    clients = [Recording(service.url, f"shop {n}", progress) for n in range(len(scenarios))]
    with ThreadPoolExecutor(len(clients)) as pool:
        played = [
            pool.submit(replay, s, c, {"top_k": 3}) for s, c in zip(scenarios, clients, strict=True)
        ]
        for _ in range(kills):
            for _ in range(rng.randint(150, 350)):
                assert progress.acquire(timeout=60)
            assert not all(each.done() for each in played)
            service.kill()
            service = Service(home, port=port)
        with service:
            for scenario, schedule, client in zip(scenarios, played, clients, strict=True):
                assert_same(schedule.result(), dsevolve.run(scenario, top_k=3))
                for event, reply in client.acknowledged[::7]:
                    assert service.http.post(f"{client.path}/events", json=event).json() == reply


class Restarting:
    """A client without HTTP, whose shop is recovered from the journal every few events."""

    def __init__(self, shops, name, every=5):
        self.shops, self.name, self.every, self.sent = shops, name, every, 0

    def plan(self):
        live = self.shops[self.name]
        return views.plan(live, live.moment, recent=False)[1]

    def request(self, method, route="", json=None, params=None):
        if method == "GET":
            return self.plan().model_dump()
        return self.shops.put(
            self.name,
            dsevolve.Scenario(**json),
            params["rule"],
            Settings(
                budget=params.get("budget", 0), top_k=params.get("top_k"), firm=params["firm"]
            ),
            [],
        ).model_dump()

    def send(self, now, event):
        self.sent += 1
        live = self.shops[self.name]
        _, reply, _ = live.handle({"id": self.sent, "time": now, **event})
        if self.sent % self.every == 0:
            before = self.plan()
            self.shops.open[self.name] = Session.recover(live.context, live.row)
            without_notes = reply.model_copy(update={"notes": [], "coded_notes": []})
            assert (self.plan(), self.shops[self.name].reply()) == (before, without_notes)
        return reply.model_dump()


@settings(max_examples=40)
@given(scenario=shops(most_jobs=14))
def test_the_state_survives_a_restart_at_any_point(registry, scenario):
    played = replay(scenario, Restarting(registry, name := str(uuid4())), {"rule": WATCHFUL})
    assert_same(played, dsevolve.run(scenario, WATCHFUL))
    assert dsevolve.check(history(registry.context.journal, registry[name].row), played) == []


def test_a_searched_plan_is_followed_and_survives_a_restart(registry):
    searched = []

    # The rule is far from the best on the example, so that some plan is always a searched one.
    @settings(max_examples=12)
    @given(shops(most_jobs=14))
    @example(shop("AB", *[[{"A": 1, "B": 9}, {"A": 9, "B": 1}]] * 6))
    def play(scenario):
        played = replay(
            scenario, Restarting(registry, str(uuid4())), {"rule": "LPT", "budget": 0.03}
        )
        assert dsevolve.check(scenario, played) == []
        searched.extend(decision.searched for decision in played.decisions)

    play()
    assert any(searched)


def test_a_shop_that_looks_ahead_goes_on_after_restarts_as_if_there_had_been_none(registry):
    scenario = stream(np.random.default_rng(0), name="stream", jobs=30, utilisation=0.95)
    small_release(registry.context.active_release.home.root, "-due_in", objective=ON_TIME)
    restarted = replay(scenario, Restarting(registry, "restarted"), {"rule": None})
    steady = replay(scenario, Restarting(registry, "steady", every=10**6), {"rule": None})
    assert_same(restarted, steady)
    assert {"WATC", "WMDD"} & set(restarted.rules)


def test_a_restarted_shop_keeps_to_the_favourite_that_it_had(registry):
    scenario = stream(np.random.default_rng(0), name="stream", jobs=30, utilisation=0.95)
    home, plain = registry.context.active_release.home.root, {"rule": None, "top_k": 1}
    small_release(home, "due_in", "min_pt", "slack", objective=ON_TIME)
    restarted = replay(scenario, Restarting(registry, "restarted", every=7), plain)
    assert_same(restarted, dsevolve.run(scenario, top_k=1))
    carried = registry["restarted"].moment.timeline.head.switch.carried
    assert carried.favourite and 0 < carried.ranked_at < carried.operations


def test_a_decision_that_was_stored_without_a_favourite_opens(registry):
    registry.put("old", steady_orders(1), None, Settings(), [])
    (stored,) = (
        e
        for e in registry.context.journal.entries(registry["old"].row.number)
        if e.type == "decision"
    )
    body = json.dumps(json.loads(stored.body) | {"carried": [2, 0.5, "WATC", True]})
    _, switch = item_of(stored._replace(body=body))
    assert switch.carried == Carried(2, 0.5, "WATC", is_proven=True)


def steady_orders(count):
    """Each job has times of its own, and ends before the next but one arrives."""
    jobs = [
        {"arrival": 3 * n, "operations": [{"A": 2 + n / 100, "B": 3}, {"B": 1 + n / 100}]}
        for n in range(count)
    ]
    return shop("AB", *jobs)


def test_neither_the_state_nor_a_recovery_grows_with_the_history(registry, monkeypatch):
    monkeypatch.setattr(resizing, "MOST_UNUSED_KINDS", 0)
    scenario = steady_orders(60)
    assert_same(
        replay(scenario, Restarting(registry, "long"), {"rule": "finish"}),
        dsevolve.run(scenario, "finish"),
    )
    live, read = registry["long"], []
    monkeypatch.setattr(
        live_state.LiveState,
        "apply",
        lambda self, entry, apply=live_state.LiveState.apply: (
            read.append(entry),
            apply(self, entry),
        ),
    )
    head = Session.recover(live.context, live.row).moment.timeline.head
    assert len(read) < 2 * timeline.WINDOW
    assert len(head.jobs) <= 4 and len(head.simulation.packed.shop.kinds) <= 8
    with pytest.raises(Refusal, match="too long ago"):
        live.handle({"id": "old", "time": 1, "type": "tick"})


@pytest.mark.parametrize("spoil", ["content = x'00'", "content = substr(content, 9)"])
def test_without_a_usable_snapshot_the_entries_give_the_same_state(registry, home, spoil):
    client = Restarting(registry, "spoilt")
    plan = replay(steady_orders(8), client, {"rule": "finish"})
    with closing(sqlite3.connect(home / FILE, isolation_level=None)) as database:
        assert database.execute(f"update snapshots set {spoil}").rowcount == 1
    registry.open["spoilt"] = Session.recover(registry.context, registry["spoilt"].row)
    assert client.plan() == plan


@settings(max_examples=15)
@given(start_order=st.permutations(range(4)), end_order=st.permutations(range(4)))
def test_late_reports_give_the_state_that_timely_ones_do(registry, start_order, end_order):
    scenario = shop("ABCD", *[[{machine: 5}] for machine in "ABCD"])
    starts = [
        {"type": "started", "job": f"J{n + 1}", "index": 0, "machine": m, "time": n}
        for n, m in enumerate("ABCD")
    ]
    ends = [start | {"type": "finished", "time": 9 + start["time"]} for start in starts]
    client = Restarting(registry, str(uuid4()))
    registry.put(client.name, scenario, "pt", Settings(), [])
    for event in [starts[n] for n in start_order] + [ends[n] for n in end_order]:
        client.send(event["time"], event)
    assert [(o.start, o.end) for o in client.plan().operations] == [(n, 9 + n) for n in range(4)]


def test_a_breakdown_at_the_end_of_time_can_be_recovered_and_exported(registry):
    registry.put("late", shop("A", [{"A": 1}]), None, Settings(), [])
    live = registry["late"]
    live.handle({"id": "1", "time": 1e15, "type": "machine_down", "machine": "A"})
    assert Session.recover(live.context, live.row).reply() == live.reply()
    assert views.plan(live, live.moment, recent=False)[0].breakdowns[0].end == 1e15


def test_an_event_that_cannot_be_stored_changes_nothing(registry):
    registry.put("full", shop("A"), None, Settings(), [])
    live, database = registry["full"], registry.context.journal._db
    order = {
        "id": "1",
        "time": 1,
        "type": "order",
        "jobs": [job("x" * 199 + "y", *[{"A": 1}] * 2000)],
    }
    database.execute("pragma max_page_count = 1")
    with pytest.raises(dsevolve.StoreError, match="full"):
        live.handle(dict(order))
    assert live.reply().time == 0
    database.execute("pragma max_page_count = 100000")
    assert live.handle(order)[1].makespan == 2001


def test_the_refresh_takes_a_history_in_episodes(registry, home):
    replay(steady_orders(25), Restarting(registry, "long"), {"rule": "finish"})
    registry.put("untouched", steady_orders(3), None, Settings(), [])
    first, second, third = (shard.scenarios()[0] for shard in live_shards(Home(home)))
    assert [len(episode.jobs) for episode in (first, second, third)] == [11, 11, 3]
    assert [(j.id, j.arrival) for j in second.jobs[:2]] == [("J12", 0), ("J13", 3)]
    assert second.jobs[0].operations[1].actual == {"B": 1.11}


def test_an_episode_keeps_its_place_in_the_week():
    jobs = [{"arrival": 24 * day, "operations": [{"A": 1}]} for day in range(12)]
    stop = {"machine": "A", "start": 260, "end": 270}
    history = shop([{"id": "A", "shifts": SHIFTS[:1]}], *jobs, clock=CLOCK, breakdowns=[stop])
    _, last = episodes(history)
    assert f"{last.clock.moment_of(0):%a %H:%M}" == "Tue 05:00"
    assert dsevolve.run(last).makespan == 7


def test_a_promotion_and_a_rollback_take_effect_and_a_damaged_release_does_not(home):
    first = small_release(home, "pt")
    with Service(home) as service:
        live, times = service.open("a", shop("A", [{"A": 1}])), iter(range(1, 9))

        def in_use():
            decision = live.send(next(times), "machine_down", machine="A")["decision"]
            return decision["release"], decision["text"]

        second = small_release(home, "finish")
        assert in_use() == (second.name, "finish")
        roll_back(Home(home))
        assert in_use() == (first.name, "pt")
        (second.folder / "selector.npz").write_bytes(b"cut")
        (home / "current").write_text(second.name)
        assert in_use() == (first.name, "pt")
        assert eventually(lambda: service.http.get("/health").json()["release_refused"])
        plan = live.get("/plan")
        service.kill()
    with Service(home) as service:
        assert service.http.get("/shops/a/plan").json() == plan
