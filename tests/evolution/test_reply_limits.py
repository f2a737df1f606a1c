"""The limit on a reply's tokens, and what the log says while replies come."""

import logging
from contextvars import ContextVar

import pytest

from evolution.llm.calls import ModelError
from evolution.llm.progress import Progress
from tests.model_calls import SEEDS, logged
from tests.model_server import Response, failure, good


def limits(server):
    return [r.get("max_tokens") or r.get("max_completion_tokens") for r in server.requests]


def test_a_reply_is_limited_and_a_known_reasoning_model_has_more_room(proposer, model_server):
    proposer().propose(SEEDS[:1])
    proposer("openai/o3-mini").propose(SEEDS[:1])
    assert limits(model_server) == [1024, 16384]


@pytest.mark.parametrize(
    "thinking",
    [
        Response("<think>Let me weigh", "length"),
        Response(None, "length"),
        Response("Idea: Fin", "length", message={"reasoning_content": "Let me weigh"}),
    ],
)
def test_a_model_that_turns_out_to_reason_is_given_room_and_both_attempts_count(
    proposer, model_server, thinking
):
    model_server.script(thinking)
    assert all(proposer("openai/gpt-4o-mini", concurrency=1).propose(SEEDS[:2]))
    assert limits(model_server) == [1024, 16384, 16384]
    assert logged("outcome, tokens, cost")[0] == ("valid", 2200, pytest.approx(2 * 0.00021))


def test_a_model_that_rambles_gets_no_more_room(proposer, model_server):
    model_server.script(Response("Scheduling is the art of", "length"))
    proposer().propose(SEEDS[:1])
    assert limits(model_server) == [1024, 1024]


def test_the_users_limit_holds_and_raising_it_asks_again(proposer, model_server):
    model_server.respond = lambda r: good(r) if r["max_tokens"] > 50 else Response("", "length")
    assert proposer(max_tokens=50).propose(SEEDS[:1]) == [None]
    assert proposer(max_tokens=500).propose(SEEDS[:1])[0]
    assert limits(model_server) == [50, 50, 500]


def test_a_limit_that_is_refused_is_dropped_unless_it_is_the_users(proposer, model_server):
    refusal = failure(
        400,
        "This model's maximum context length is 2048 tokens. However, you requested 2524 tokens "
        "(1500 in the messages, 1024 in the completion).",
    )
    model_server.respond = lambda request: refusal if "max_tokens" in request else good(request)
    assert all(proposer(concurrency=1).propose(SEEDS[:2]))
    assert limits(model_server) == [1024, None, None]
    with pytest.raises(ModelError, match="Lower --max-tokens"):
        proposer(max_tokens=1024).propose(SEEDS[:1])


def test_the_limit_goes_under_the_name_that_the_model_asks_for(proposer, model_server):
    refusal = failure(400, "'max_tokens' is not supported. Use 'max_completion_tokens' instead.")
    model_server.respond = lambda request: refusal if "max_tokens" in request else good(request)
    assert all(proposer(max_tokens=300).propose(SEEDS[:4]))
    assert model_server.requests[-1]["max_completion_tokens"] == 300


def test_progress_gives_the_calls_done_the_valid_share_and_the_time_left(caplog):
    caplog.set_level(logging.INFO, "evolution.llm")
    moments = iter([0, 6, 12, 18, 24])
    progress = Progress("Rules", 6, later=48, clock=lambda: next(moments))
    progress.found_stored(2)
    for outcome in ("valid", "cut", "valid", "valid"):
        progress.made(outcome)
    assert caplog.messages == [  # At 6 s a call.
        "Rules: 4 of 6 calls done, 50% valid, about 12 s left in this round and 5 min in all",
        "Rules: 6 of 6 calls done, 75% valid, about 5 min left in all",
    ]


def test_a_search_logs_its_progress_in_its_callers_context(proposer, caplog):
    # Prefect finds the run that a line belongs to in a context variable.
    run, runs = ContextVar("run", default=None), []
    caplog.set_level(logging.INFO, "evolution.llm")
    caplog.handler.addFilter(note := lambda _: runs.append(run.get()) or True)
    run.set("this one")
    proposer(expected_calls=60).propose(SEEDS[:3])
    caplog.handler.removeFilter(note)
    assert caplog.messages[-1].startswith("Rules: 3 of 3 calls done, 100% valid, about")
    assert set(runs) == {"this one"}
