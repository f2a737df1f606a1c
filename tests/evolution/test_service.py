"""The model proposer, through the real litellm client, against a server on loopback."""

import json
import os
import socket
from urllib.request import getproxies_environment

import pytest

from dsevolve import InputError
from evolution.llm.batch import AnswersNeeded
from evolution.llm.calls import ModelError
from evolution.personas import PERSONAS
from evolution.proposer import Request
from tests.flows.operating import free_port
from tests.members import member
from tests.model_calls import SEEDS, logged
from tests.model_server import Response, failure, good, mixed


def test_prompts_carry_the_parents_and_the_terminals(proposer, model_server):
    parent = member("a", 1.0525, (0.125, 0.25, 0.375), text="pt - age")
    requests = [SEEDS[1], Request("elitist", 0, (parent,))]
    proposer(concurrency=1, terminals="basic").propose(requests)
    seed, mutation = model_server.requests
    assert PERSONAS[1].philosophy in seed["messages"][1]["content"]
    assert seed["temperature"] > mutation["temperature"]
    system, user = (message["content"] for message in mutation["messages"])
    assert "- machine_wait: expected time" in system
    assert "regret" not in system
    assert all(part in user for part in ("an idea", "pt - age", "5.25%", "0.125", "0.250", "0.375"))


def test_a_users_template_replaces_the_default_and_a_slip_is_named(
    proposer, model_server, tmp_path
):
    (tmp_path / "seed.md").write_text("Be $persona for $$5", "utf-16")
    proposer(prompts=str(tmp_path)).propose(SEEDS[:1])
    assert model_server.requests[0]["messages"][1]["content"].startswith("Be sprinter for $5")
    (tmp_path / "seed.md").write_text("$parent")
    with pytest.raises(InputError, match=r'\$parent. Did you mean "parents"'):
        proposer(prompts=str(tmp_path))
    (tmp_path / "seed.md").rename(tmp_path / "seeds.md")
    with pytest.raises(InputError, match='Did you mean "seed"'):
        proposer(prompts=str(tmp_path))


@pytest.mark.parametrize(
    ("reply", "outcome", "quoted"),
    [
        (Response("```\npt + speed\n```"), "invalid", 'unknown name "speed"'),
        (Response(None), "empty", "was empty"),
        (Response(body={"id": "1", "choices": []}), "empty", "was empty"),
        (Response("```python\npt + 2", "length"), "cut", "cut off"),
        (Response("", "length"), "cut", "cut off"),
    ],
)
def test_an_unusable_reply_gets_one_repair_that_quotes_the_error(
    proposer, model_server, reply, outcome, quoted
):
    model_server.script(reply, good({"messages": []}), reply, reply)
    writer = proposer(max_tokens=500)
    assert writer.propose(SEEDS[:1])[0].idea == "Finish soon."
    assert writer.propose(SEEDS[1:2]) == [None]
    assert quoted in model_server.requests[1]["messages"][-1]["content"]
    assert [row[0] for row in logged("outcome")] == [outcome, "valid", outcome, outcome]
    assert dict(writer.tallies["seed"]) == {"asked": 2, "valid": 0, "repaired": 1}


def test_a_model_that_ignores_the_format_stops_the_search(proposer, model_server):
    model_server.respond = lambda _: Response("As a model, I enjoy scheduling a lot.")
    with pytest.raises(ModelError, match=r"only 0 of 10 replies.*holds no rule"):
        proposer().propose(SEEDS[:10])


def test_no_call_is_paid_for_twice_and_a_run_replays_offline(proposer, model_server, home):
    model_server.respond, seeds = mixed, SEEDS[:8]
    first = proposer().propose(seeds)
    calls = len(model_server.requests)
    assert calls > len(seeds)  # Some were repaired.
    assert proposer().propose(seeds) == proposer(url=None, replay=True).propose(seeds) == first
    assert len(model_server.requests) == calls == len(logged("key"))
    next((home / "llm_calls").iterdir()).write_bytes(b"PAR1 cut")
    with pytest.raises(ModelError, match="cannot be replayed"):
        proposer(replay=True).propose(seeds)
    assert proposer().propose(seeds) == first
    assert len(model_server.requests) == calls + 1


def test_concurrency_is_bounded(proposer, model_server):
    model_server.respond = lambda request: Response(good(request).content, delay=0.3)
    proposer(concurrency=3).propose(SEEDS[:6])
    assert 1 < model_server.most_in_flight <= 3


def test_retry_after_is_honoured_and_server_errors_are_retried(proposer, model_server):
    model_server.script(failure(429, Retry_After=0.4), failure(500), failure(503))
    assert proposer().propose(SEEDS[:1])[0]
    assert len(model_server.requests) == 4
    assert model_server.times[1] - model_server.times[0] >= 0.4


def test_a_call_that_hangs_is_given_up_and_made_again(proposer, model_server):
    model_server.script(Response("```\n-pt\n```", delay=6))
    assert proposer(timeout=0.7).propose(SEEDS[:1])[0].idea == "Finish soon."


def test_a_refused_temperature_is_left_out_from_then_on(proposer, model_server):
    refusal = failure(400, "Unsupported value: 'temperature' does not support 1.2")
    model_server.respond = lambda request: refusal if "temperature" in request else good(request)
    assert all(proposer(concurrency=1).propose(SEEDS[:4]))
    assert len(model_server.requests) == 5


@pytest.mark.parametrize(
    ("response", "complaint", "calls"),
    [
        (failure(401, "Incorrect API key: sk-very-secret"), "key is missing or was refused", 1),
        (failure(404, "no such model"), "Check --model.*no such model", 1),
        (failure(429, Retry_After=86400), "wait of 86400 s", 1),
        (failure(500), "8 attempts", 8),
    ],
)
def test_a_lasting_failure_stops_everything_early(
    proposer, model_server, monkeypatch, response, complaint, calls
):
    monkeypatch.setenv("OPENAI_API_KEY", "sk-very-secret")
    model_server.respond = lambda _: response
    with pytest.raises(ModelError, match=complaint) as raised:
        proposer(concurrency=1).propose(SEEDS)
    assert len(model_server.requests) == calls
    assert "sk-very-secret" not in str(raised.value)
    assert raised.value.__context__ is None


def test_an_unreachable_endpoint_is_named(proposer):
    with socket.socket() as ours_but_not_listening:
        ours_but_not_listening.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{ours_but_not_listening.getsockname()[1]}/v1"
        with pytest.raises(ModelError, match=f"{url}: the endpoint is unreachable"):
            proposer(url=url).propose(SEEDS)


def test_a_key_in_the_address_is_refused_without_being_repeated(proposer):
    with pytest.raises(InputError, match="environment variable") as raised:
        proposer(url="http://me:hunter2@127.0.0.1/v1")
    assert "hunter2" not in str(raised.value)


def test_a_cap_on_calls_stops_a_rerun_at_the_same_place(proposer, model_server):
    for _ in range(2):
        writer = proposer(max_calls=5)
        assert [bool(found) for found in writer.propose(SEEDS)] == [True] * 5 + [False] * 23
        assert writer.exhausted
    assert len(model_server.requests) == 5


def test_a_cap_on_cost_needs_a_price(proposer, model_server):
    # 1,000 tokens in at $0.15 a million, and 100 out at $0.60.
    writer = proposer("openai/gpt-4o-mini", max_cost=0.001)
    assert sum(map(bool, writer.propose(SEEDS))) == 8
    assert logged("tokens, cost")[0] == (1100, pytest.approx(0.00021))
    with pytest.raises(ModelError, match="price of openai/test is not known"):
        proposer(max_cost=1).propose(SEEDS[:1])


def test_the_batch_exchange_asks_again_for_what_is_still_missing(proposer, model_server, tmp_path):
    folder = tmp_path / "exchange"

    def exported():
        with pytest.raises(AnswersNeeded) as pause:
            proposer(batch=str(folder)).propose(SEEDS[:3])
        (path,) = [path for path in folder.iterdir() if str(path) in str(pause.value)]
        return [json.loads(line) for line in path.read_text().splitlines()]

    def answer(request):
        body = {"choices": [{"message": {"content": good(request["body"]).content}}]}
        return json.dumps({"custom_id": request["custom_id"], "response": {"body": body}})

    a, b, c = exported()
    assert (a["method"], a["url"], a["body"]["model"]) == ("POST", "/v1/chat/completions", "test")
    expired = json.dumps({"custom_id": b["custom_id"], "response": None, "error": {"code": "x"}})
    (folder / "one.jsonl").write_text("\r\n".join([answer(c), "", expired, answer(a)]), "utf-8-sig")
    assert exported() == [b]
    (folder / "two.jsonl").write_text(answer(b)[:-5])
    with pytest.raises(InputError, match=r"two.jsonl, line 1: not valid JSON"):
        proposer(batch=str(folder)).propose(SEEDS[:3])
    (folder / "two.jsonl").write_text(answer(b))
    assert all(proposer(batch=str(folder)).propose(SEEDS[:3]))
    assert model_server.requests == []


@pytest.mark.parametrize("set_in", ["the environment", "the system"])
def test_a_local_model_is_not_called_through_the_plants_proxy(
    proposer, model_server, monkeypatch, set_in
):
    proxy = f"http://127.0.0.1:{free_port()}"  # Where nothing listens.
    others = {k: v for k, v in os.environ.items() if not k.lower().endswith("_proxy")}
    monkeypatch.setattr(os, "environ", others)
    if set_in == "the system":
        monkeypatch.setattr("evolution.llm.proxies.getproxies", lambda: {"http": proxy})
    else:
        others.update(HTTP_PROXY=proxy, NO_PROXY="works.example")
    assert all(proposer().propose(SEEDS[:1])) and len(model_server.requests) == 1
    left = getproxies_environment()
    assert left["http"] == proxy and "127.0.0.1" in left["no"]
    assert ("works.example" in left["no"]) == (set_in == "the environment")
