"""What hosted providers do that a plain chat server does not, in the words that they use."""

import json

import pytest

from evolution.llm.batch import AnswersNeeded
from evolution.llm.calls import ModelError, Reply
from evolution.llm.client import load_litellm
from tests.model_calls import SEEDS, logged
from tests.model_server import Response, failure, good

RULE = "Idea: Finish soon.\n```python\nfinish + pt\n```"
INSPECTION = (
    "<400> InternalError.Algo.DataInspectionFailed: Input text data may contain inappropriate "
    "content."
)
TOO_LONG = "<400> InternalError.Algo.InvalidParameter: Range of input length should be [1, 30720]"
NO_TEMPERATURE = "Unsupported value: 'temperature' does not support 1.2 with this model."
OTHER_NAME = (
    "Unsupported parameter: 'max_tokens' is not supported with this model. Use "
    "'max_completion_tokens' instead."
)


@pytest.fixture(autouse=True)
def dashscope_key(monkeypatch):
    monkeypatch.setenv("DASHSCOPE_API_KEY", "sk-very-secret")


@pytest.mark.parametrize(
    "refusal",
    [
        failure(400, INSPECTION, "data_inspection_failed"),
        failure(400, "Try other words.", "data_inspection_failed"),
        failure(400, TOO_LONG),
        failure(400, "Content Exists Risk"),
        failure(403, "This model requires moderation. Your input was flagged"),
        Response("Idea: Finish soon.\n```python\nfinish + 2", "content_filter"),
        Response(None, message={"refusal": "I cannot help with that."}),
    ],
)
def test_a_refusal_costs_one_prompt(proposer, model_server, refusal):
    model_server.script(refusal)
    found = proposer("dashscope/qwen-plus", concurrency=1).propose(SEEDS[:2])
    assert [bool(each) for each in found] == [False, True]
    assert logged("outcome") == [("refused",), ("valid",)]


def test_a_refusal_of_content_is_kept_but_a_prompt_that_was_too_long_is_sent_again(
    proposer, model_server
):
    too_long = failure(400, "the request exceeds the available context size, try increasing it")
    model_server.script(failure(400, "No.", "data_inspection_failed"), too_long)
    assert proposer(concurrency=1).propose(SEEDS[:2]) == [None, None]
    assert proposer(replay=True).propose(SEEDS[:2]) == [None, None]
    assert [bool(each) for each in proposer().propose(SEEDS[:2])] == [False, True]
    assert len(model_server.requests) == 3


def test_dashscope_is_reached_at_the_address_in_its_variable(proposer, model_server, monkeypatch):
    monkeypatch.setenv("DASHSCOPE_API_BASE", model_server.url)
    assert proposer("dashscope/qwen-plus", url=None).propose(SEEDS[:1])[0]
    assert model_server.requests[0]["model"] == "qwen-plus"


@pytest.mark.parametrize(
    "passing",
    [
        failure(429, "Rate limit reached for this API key. Please try again."),
        failure(503, "Could not check the API key in time."),
    ],
)
def test_a_passing_failure_that_mentions_the_key_is_retried(proposer, model_server, passing):
    model_server.script(passing)
    assert proposer().propose(SEEDS[:1])[0]


def test_a_key_that_is_not_set_is_named(proposer, model_server, monkeypatch):
    monkeypatch.delenv("DASHSCOPE_API_KEY")
    with pytest.raises(ModelError, match="key is missing"):
        proposer("dashscope/qwen-plus").propose(SEEDS[:1])
    assert model_server.requests == []


@pytest.mark.parametrize(
    "response",
    [
        failure(402, "Insufficient Balance"),
        failure(400, "Access denied, please make sure your account is in good standing."),
    ],
)
def test_an_empty_account_is_not_blamed_on_the_models_name(proposer, model_server, response):
    model_server.script(response)
    with pytest.raises(ModelError, match="out of credit"):
        proposer().propose(SEEDS[:1])


def test_a_cap_on_cost_is_not_kept_by_a_price_of_nothing(proposer, model_server, monkeypatch):
    free = {"input_cost_per_token": 0.0, "output_cost_per_token": 0.0, "mode": "chat"}
    monkeypatch.setitem(load_litellm().model_cost, "gratis", free | {"litellm_provider": "openai"})
    with pytest.raises(ModelError, match=r"price of openai/gratis .* Use --max-calls"):
        proposer("openai/gratis", max_cost=1).propose(SEEDS)
    assert set(logged("cost")) == {(0.0,)}
    assert len(model_server.requests) == 4


@pytest.mark.filterwarnings("ignore:Pydantic serializer")  # pytest resets our own filter.
def test_content_in_parts_is_read_without_its_reasoning_and_is_paid_for(proposer, model_server):
    thought = {"type": "reasoning", "text": "```python\n-age\n```"}
    parts = [{"type": "text", "text": text} for text in (RULE[:32], RULE[32:])]
    model_server.script(Response([*parts, thought]))
    (found,) = proposer("openai/gpt-4o-mini").propose(SEEDS[:1])
    assert (found.text, len(model_server.requests)) == ("finish + pt", 1)
    # 1,000 tokens in at $0.15 a million, and 100 out at $0.60.
    assert logged("tokens, cost") == [(1100, pytest.approx(0.00021))]


@pytest.mark.parametrize("ending", ["error", "insufficient_system_resource"])
def test_half_a_sum_is_not_taken_for_a_rule_when_the_server_breaks_off(
    proposer, model_server, ending
):
    model_server.script(Response("```python\nfinish + 2", ending))
    assert proposer().propose(SEEDS[:1])[0].text != "finish + 2"
    assert logged("outcome") == [("cut",), ("valid",)]


class Batches:
    """Plays the provider's part in a batch exchange over the first two seeds."""

    def __init__(self, proposer, folder):
        self.proposer, self.folder = proposer, folder

    def propose(self, model="openai/test", **options):
        return self.proposer(model, batch=str(self.folder), **options).propose(SEEDS[:2])

    def export(self, model="openai/test", **options):
        with pytest.raises(AnswersNeeded) as pause:
            self.propose(model, **options)
        self.message = str(pause.value)
        (path,) = [path for path in self.folder.iterdir() if str(path) in self.message]
        return [json.loads(line) for line in path.read_text().splitlines()]

    def answer(self, request, response=None, file="answers.jsonl"):
        response = response or good(request["body"])
        choice = {"message": {"content": response.content}, "finish_reason": response.finish_reason}
        result = {"status_code": response.status, "body": response.body or {"choices": [choice]}}
        self.write({"custom_id": request["custom_id"], "response": result}, file)

    def write(self, entry, file="answers.jsonl"):
        with (self.folder / file).open("a") as lines:
            print(json.dumps(entry), file=lines)


@pytest.fixture
def batches(proposer, tmp_path):
    return Batches(proposer, tmp_path / "exchange")


def test_a_batch_that_was_rejected_is_explained_and_can_be_sent_again(batches):
    requests = batches.export()
    for request in requests:
        batches.answer(request, failure(400, "No model `test` for sk-very-secret"), "errors.jsonl")
    assert batches.export() == requests
    assert "Check --model" in batches.message
    assert "No model `test` for ***" in batches.message
    for request in requests:
        batches.answer(request)
    assert all(batches.propose())
    assert logged("outcome") == [("valid",)] * 2


def test_a_batchs_refusal_of_content_costs_one_prompt_unless_it_was_answered_after_all(batches):
    first, second = batches.export()
    error = {"code": "data_inspection_failed", "message": INSPECTION}
    batches.write({"custom_id": first["custom_id"], "response": None, "error": error})
    batches.answer(second)
    batches.answer(second, failure(400, INSPECTION), "errors.jsonl")
    assert [bool(each) for each in batches.propose()] == [False, True]


def test_a_batch_reads_filtered_replies_and_parts_as_a_call_does(batches):
    first, second = batches.export()
    batches.answer(first, Response("```python\nfinish + 2", "content_filter"))
    batches.answer(second, Response([RULE[:9], {"type": "text", "text": RULE[9:]}]))
    assert [each and each.idea for each in batches.propose()] == [None, "Finish soon."]


def test_a_batch_for_a_known_reasoning_model_has_no_temperature(batches):
    body = batches.export("openai/o3-mini")[0]["body"]
    assert body.keys() == {"model", "messages", "max_completion_tokens"}
    assert batches.export("openai/gpt-4o-mini")[0]["body"]["temperature"] == 1.2


def test_a_batch_leaves_out_what_its_model_has_refused_under_the_same_keys(batches):
    before = batches.export()
    batches.answer(before[0], failure(400, NO_TEMPERATURE))
    batches.answer(before[1], failure(400, OTHER_NAME))
    after = batches.export()
    assert [line["custom_id"] for line in after] == [line["custom_id"] for line in before]
    assert after[0]["body"].keys() == {"model", "messages", "max_completion_tokens"}
    assert "temperature" in batches.export("openai/another")[0]["body"]


@pytest.mark.parametrize(
    ("reason", "calls"),
    [
        (json.dumps({"error": {"message": NO_TEMPERATURE}}), 1),
        (json.dumps({"error": {"message": INSPECTION}}), 0),
        ("litellm.BadRequestError: litellm.ContentPolicyViolationError: No.", 0),
        ("content filter: the reply was stopped.", 0),
    ],
)
def test_a_stored_refusal_is_asked_again_unless_it_was_for_its_content(
    proposer, model_server, reason, calls
):
    writer, stored = proposer(), Reply(reason, "refused")
    writer.caller.transport.send = lambda prompts, deliver: deliver(prompts[0], stored)
    assert writer.propose(SEEDS[:1]) == [None]
    assert bool(proposer().propose(SEEDS[:1])[0]) == len(model_server.requests) == calls
