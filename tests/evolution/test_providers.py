"""Each provider's own route through litellm, against a mock of the replies that it documents."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from dsevolve import InputError
from evolution.llm.calls import ModelError, Prompt
from tests.model_calls import SEEDS, logged
from tests.model_server import Response, failure, good

# The path that each takes after the server's address.
MODELS = {
    "anthropic/claude-sonnet-4-5": "",
    "openai/gpt-4o-mini": "/v1",
    "openai/llama-3-8b": "/v1",
    "ollama/qwen3:0.6b": "",
    "ollama_chat/llama3.2": "",
    "gemini/gemini-2.5-flash": "/v1beta",
    "groq/llama-3.3-70b-versatile": "/v1",
    "dashscope/qwen-plus": "/v1",
    "deepseek/deepseek-chat": "/v1",
    "mistral/mistral-small-latest": "/v1",
    "openrouter/qwen/qwen3-32b": "/v1",
    "together_ai/Qwen/Qwen3-32B": "/v1",
    "fireworks_ai/qwen3-32b": "/v1",
    "xai/grok-4": "/v1",
    "hosted_vllm/Qwen/Qwen3-8B": "/v1",
    "lm_studio/qwen3-8b": "/v1",
    "lemonade/Qwen3-8B-GGUF": "/v1",
    "huggingface/Qwen/Qwen3-8B": "/v1",
    "triton/Qwen/Qwen3-8B": "/v2/models/qwen/generate",
}
KEYS = {f"{model.split('/')[0].upper()}_API_KEY": "sk-very-secret" for model in MODELS}
ANTHROPIC, OPENAI, _, OLLAMA, OLLAMA_CHAT, GEMINI, GROQ, DASHSCOPE, *_ = MODELS
OVER_QUOTA = "You exceeded your current quota, please check your plan and billing details."
TOO_LARGE = (
    "Request too large for model `m` in organization `o` on tokens per minute (TPM): Limit 6000, "
    "Requested 17368, please reduce your message size and try again."
)
NO_THINKING = "parameter.enable_thinking must be set to false for non-streaming calls"


def address(server, model):
    return server.url.removesuffix("/v1") + MODELS.get(model, "/v1")


@pytest.fixture
def ask(proposer, model_server, monkeypatch):
    """Asks a model for one rule."""
    for name, key in KEYS.items():
        monkeypatch.setenv(name, key)
    return lambda model, **options: proposer(
        model, address(model_server, model), **options
    ).propose(SEEDS[:1])[0]


def exhausted(quota, delay, message=OVER_QUOTA):
    """Gemini's 429."""
    kind = "type.googleapis.com/google.rpc."
    details = [
        {"@type": f"{kind}QuotaFailure", "violations": [{"quotaId": f"{quota}-FreeTier"}]},
        {"@type": f"{kind}RetryInfo", "retryDelay": delay},
    ]
    error = {"code": 429, "message": message, "status": "RESOURCE_EXHAUSTED", "details": details}
    return Response(status=429, body={"error": error})


def test_nothing_but_the_model_is_called(model_server):
    addresses = {model: address(model_server, model) for model in MODELS}
    plain = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("LITELLM", "TIKTOKEN")) and not name.lower().endswith("_proxy")
    }
    line = [sys.executable, Path(__file__).with_name("watched_calls.py"), json.dumps(addresses)]
    done = subprocess.run(line, env=plain | KEYS, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert found["elsewhere"] == []
    assert [model for model, text in found["replies"].items() if "finish" in text] == [*MODELS]
    assert len(model_server.requests) == len(MODELS)


@pytest.mark.parametrize("model", [OLLAMA, OLLAMA_CHAT, ANTHROPIC, GEMINI])
@pytest.mark.parametrize("half", ["```python\nfinish + 2", "Rule: finish + 2"])
def test_half_a_formula_is_not_taken_for_a_rule(ask, model_server, model, half):
    model_server.script(Response(half, "length"))
    assert ask(model, max_tokens=100).idea == "Finish soon."
    assert logged("model, outcome") == [(model, "cut"), (model, "valid")]


def test_an_open_fence_is_no_rule_though_the_server_says_that_it_is_whole(ask, model_server):
    model_server.script(Response("```python\nfinish + 2", "stop"))
    assert ask(OPENAI).idea == "Finish soon."


@pytest.mark.parametrize(
    ("model", "response", "cure"),
    [
        (OPENAI, failure(429, OVER_QUOTA, "insufficient_quota"), "out of credit. Add some"),
        (OPENAI, failure(429, "Suspended due to insufficient balance"), "out of credit"),
        (GROQ, failure(413, TOO_LARGE, "rate_limit_exceeded"), "lower --max-tokens"),
        (OPENAI, failure(429, TOO_LARGE, "rate_limit_exceeded"), "lower --max-tokens"),
        (GEMINI, exhausted("GenerateRequestsPerDayPerProjectPerModel", "0s"), "again tomorrow"),
        (GEMINI, exhausted("RequestsPerMinute", "0s", "requests, limit: 0, model: m"), "or is 0"),
        (GEMINI, exhausted("RequestsPerMinute", "900s"), "wait of 900 s"),
        (GROQ, failure(429, "Limit reached. Please try again in 9m38.016s."), "wait of 578 s"),
        (
            OLLAMA,
            Response(status=500, body={"error": "model requires more system memory (9 GiB)"}),
            "smaller model",
        ),
        (OLLAMA, Response(status=404, body={"error": "model 'm' not found"}), "Check --model"),
        (OPENAI, failure(501, "Unsupported method"), "Check --model and --api-base"),
    ],
)
def test_a_failure_that_cannot_pass_is_not_retried_and_names_its_cure(
    ask, model_server, model, response, cure
):
    model_server.respond = lambda _: response
    with pytest.raises(ModelError, match=cure):
        ask(model)
    assert len(model_server.requests) == 1


@pytest.mark.parametrize(
    ("model", "response"),
    [
        (DASHSCOPE, failure(429, OVER_QUOTA, "insufficient_quota")),
        (GROQ, failure(429, "Rate limit reached on tokens per minute (TPM). Try again in 4ms.")),
        (ANTHROPIC, failure(529, "Overloaded")),
    ],
)
def test_a_failure_that_passes_is_retried_though_it_sounds_alike(
    ask, model_server, model, response
):
    model_server.script(response)
    assert ask(model)


def test_geminis_retry_delay_is_kept(ask, model_server):
    model_server.script(exhausted("GenerateRequestsPerMinutePerProjectPerModel", "0.4s"))
    assert ask(GEMINI)
    assert model_server.times[1] - model_server.times[0] >= 0.4


@pytest.mark.parametrize(("model", "calls"), [("dashscope/qwen3-32b", 1), ("openai/qwen3-8b", 2)])
def test_an_open_qwen3_model_is_told_not_to_think(ask, model_server, model, calls):
    refusal = failure(400, NO_THINKING, "invalid_parameter_error")
    model_server.respond = lambda r: good(r) if r.get("enable_thinking") is False else refusal
    assert ask(model)
    assert len(model_server.requests) == calls
    with pytest.raises(ModelError, match="enable_thinking=false"):
        ask(model, parameter=["enable_thinking=true"])


@pytest.mark.parametrize("model", [DASHSCOPE, "dashscope/qwen3-235b-a22b-thinking-2507"])
def test_other_qwen_models_think_as_they_will(ask, model_server, model):
    ask(model)
    assert "enable_thinking" not in model_server.requests[0]


@pytest.mark.parametrize(
    ("model", "given", "within", "sent"),
    [
        (DASHSCOPE, ["enable_search=False", "top_k=9"], None, {"enable_search": False, "top_k": 9}),
        ("openai/local", "reasoning_effort=low", None, {"reasoning_effort": "low"}),
        ("openai/local", {"kwargs": {"think": "1"}}, None, {"kwargs": {"think": "1"}}),
        (OPENAI, ["temperature=0.1"], None, {"temperature": 0.1}),
        (ANTHROPIC, ["top_k=9"], None, {"top_k": 9}),
        (GEMINI, ["top_k=9"], "generationConfig", {"top_k": 9, "temperature": 1.2}),
        (OLLAMA, ["num_ctx=8192"], "options", {"num_ctx": 8192, "temperature": 1.2}),
        (OLLAMA_CHAT, ["think=false"], None, {"think": False}),
    ],
)
def test_a_providers_own_parameters_reach_it(ask, model_server, model, given, within, sent):
    assert ask(model, parameter=given)
    (request,) = model_server.requests
    assert sent.items() <= (request[within] if within else request).items()


def test_other_parameters_make_new_calls_and_another_order_does_not(ask, model_server):
    for given in [], ["top_k=1", "min_p=0"], ["min_p=0", "top_k=1"], ["top_k=2", "min_p=0"], []:
        ask(OPENAI, parameter=given)
    assert [request.get("top_k") for request in model_server.requests] == [None, 1, 2]


def test_calls_without_parameters_keep_the_keys_that_they_were_stored_under():
    asked = "openai/m", "seed", (("user", "Write a rule."),), 1.2, 7
    assert Prompt(*asked).key == "08c217410e56200a2792e97c"
    assert Prompt(*asked, max_tokens=300).key == "540e52fdc6a4d6a4f9767a71"


@pytest.mark.parametrize(
    ("given", "cure"),
    [
        ("api_key=hunter2", "environment variable"),
        ('extra_body={"auth": [{"access_token": "hunter2"}]}', "environment variable"),
        ("user=sk-very-secret", "environment variable"),
        ("hunter2", "NAME=VALUE"),
        ("thinking={type: hunter2}", "not valid JSON"),
        ("max_tokens=9", "Use --max-tokens"),
    ],
)
def test_a_secret_or_a_slip_in_a_parameter_is_refused_without_being_repeated(ask, given, cure):
    with pytest.raises(InputError, match=cure) as raised:
        ask(OPENAI, parameter=[given])
    assert "hunter2" not in str(raised.value) and "sk-very" not in str(raised.value)
