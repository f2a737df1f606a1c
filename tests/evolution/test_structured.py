"""Replies under a JSON schema."""

import json

import pytest

from dsevolve import InputError, RuleError
from evolution.briefs import brief_for
from evolution.llm.batch import AnswersNeeded
from evolution.llm.calls import ModelError
from evolution.llm.structured import MOST_TERMS, Form
from evolution.proposer import Request
from sim.model.objective import OBJECTIVES
from sim.reference.interpreter import score
from sim.rules.language import parse
from sim.rules.terminals import TERMINALS
from tests.model_calls import SEEDS, logged
from tests.model_server import Response, failure, good

FORM = Form(list(TERMINALS))
POINT = {"pt": 4.0, "price": 0.5, "work_left": 32.0, "slack": -6.0}


def reply(*terms):
    return json.dumps({"idea": "Be quick. Then rest.", "terms": terms})


def term(weight=1, value="pt", **more):
    return {"weight": weight, "value": value, **more}


def gate(value, comparison, factor, of):
    return {"value": value, "is": comparison, "factor": factor, "of": of}


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ([term(-2), term(3, "price")], -6.5),
        ([term(2, "work_left", times="price", over="pt")], 8),
        ([term(2, "work_left", over="pt", shape="log2(x)")], 6),
        ([term(value="slack", shape="log2(1 + max(0, x))"), term(shape="sqrt(x)")], 2),
        ([term(value="slack", shape="max(0, x)"), term(shape="tanh(x)")], 0.999329),
        ([term(when=gate("slack", "<", 0, "1"))], 4),
        ([term(when=gate("slack", "<", -2, "pt"))], 0),
        ([term(over="price", when=gate("work_left", ">", 7.5, "pt"))], 8),
        ([term(1.5), term(0, "slack"), term(1.5, times=1)], 12),
    ],
)
def test_terms_make_products_ratios_and_gates(terms, expected):
    found = FORM.read(f"<think>{{hm}}</think>Here:\n```json\n{reply(*terms)}\n```")
    assert found.idea == "Be quick."
    assert score(parse(found.text), POINT.get) == pytest.approx(expected, abs=1e-6)


def test_a_repeated_term_is_written_once():
    assert FORM.read(reply(term(1), term(0.5))).text == "1.5 * pt"


def test_the_largest_answer_fits_the_rule_language():
    a, b, c = sorted(TERMINALS, key=len)[-3:]
    longest = {"times": b, "over": c, "shape": "log2(1 + max(0, x))"}
    terms = [
        term(-1.2345678e-10, a, **longest, when=gate(b, "<", -1.2345678e-10 * n, c))
        for n in range(1, MOST_TERMS + 1)
    ]
    assert FORM.read(reply(*terms)).text.count("log2") == MOST_TERMS


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "was empty"),
        ("pt + age", "not JSON"),
        ('{"terms": ' + "[" * 100_000, "not JSON"),
        (reply(), "at least 1 item"),
        (reply(term(0)), "weight is 0"),
        (reply(term(float("nan"))), "terms.0.weight.*finite"),
        (reply(term(1e308), term(1e308)), "inf"),
        (reply(term(value="work_lef")), 'Did you mean "work_left"'),
        (reply(term(value="1")), "not among the values"),
        (reply(term(over="pt + 1")), "not among the values"),
        (reply(term(when=gate("pt", "<", 1, "speed"))), "not among the values"),
        (reply(term(shape="exp(x)")), "terms.0.shape"),
        (reply(term(divisor="pt")), "terms.0.divisor"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_reply_outside_the_schema_is_refused_with_the_reason(text, complaint):
    with pytest.raises(RuleError, match=complaint):
        FORM.read(text)


@pytest.mark.parametrize("objective", OBJECTIVES.values(), ids=OBJECTIVES)
def test_whatever_the_schema_allows_is_a_valid_rule(proposer, model_server, objective):
    writer = proposer(objective=objective, structured=True, max_terms=5)
    personas = brief_for(objective).personas
    assert all(writer.propose([Request("seed", 0, persona=each) for each in personas]))
    assert logged("outcome") == [("valid",)] * len(personas)
    request = model_server.requests[0]
    terms = request["response_format"]["json_schema"]["schema"]["properties"]["terms"]
    offered = terms["items"]["properties"]["value"]["enum"]
    assert ("weight" in offered, "slack" in offered) == (
        objective.is_sum,
        objective.reads_due_dates,
    )
    assert terms["maxItems"] == 5
    assert "at most 5 terms" in request["messages"][1]["content"]


def test_free_text_is_the_default_and_advice_is_always_free(proposer, model_server):
    proposer().propose(SEEDS[:1])
    proposer(structured=True).reflect([Request("summarise", 0, hint="Be quick.")])
    assert not any("JSON" in json.dumps(request).upper() for request in model_server.requests)
    with pytest.raises(InputError, match="Add --structured"):
        proposer(max_terms=3)


def test_a_cut_reply_is_repaired_under_the_schema_and_the_run_replays(proposer, model_server):
    model_server.script(Response(reply(term(), term(2, "age"))[:-9], "length"))
    (found,) = proposer(structured=True).propose(SEEDS[:1])
    repair = model_server.requests[1]
    assert "cut off" in repair["messages"][-1]["content"]
    assert "response_format" in repair
    assert found and proposer(structured=True, replay=True).propose(SEEDS[:1]) == [found]


@pytest.mark.parametrize(
    "refusal",
    [
        failure(400, "This response_format type is unavailable now"),
        failure(500, "invalid JSON schema in format"),
    ],
)
def test_a_server_that_refuses_the_schema_is_named_at_once(proposer, model_server, refusal):
    model_server.respond = lambda _: refusal
    with pytest.raises(ModelError, match=r"refuses a JSON schema.* Leave out --structured"):
        proposer(structured=True, concurrency=1).propose(SEEDS)
    assert len(model_server.requests) == 1


def test_a_server_that_ignores_the_schema_is_suspected(proposer, model_server):
    model_server.respond = lambda _: Response("I enjoy scheduling.")
    with pytest.raises(ModelError, match=r"not JSON.\n.* ignores the schema"):
        proposer(structured=True).propose(SEEDS[:8])


def test_the_schema_is_offered_early_and_at_the_end_when_free_text_keeps_failing(
    proposer, model_server, caplog
):
    model_server.respond = lambda _: Response("As a model, I enjoy scheduling a lot.")
    with pytest.raises(ModelError, match="Try --structured"):
        proposer().propose(SEEDS[:8])
    (warning,) = [record.message for record in caplog.records if record.levelname == "WARNING"]
    assert warning.startswith("Only 0 of 4 replies held a valid rule. Try --structured")


def test_a_batch_carries_the_schema(proposer, tmp_path):
    with pytest.raises(AnswersNeeded):
        proposer(structured=True, batch=str(tmp_path)).propose(SEEDS[:1])
    request = json.loads(next(tmp_path.glob("requests-*")).read_text())
    body = {"choices": [{"message": {"content": good(request["body"]).content}}]}
    answer = {"custom_id": request["custom_id"], "response": {"body": body}}
    (tmp_path / "answers.jsonl").write_text(json.dumps(answer))
    assert proposer(structured=True, batch=str(tmp_path)).propose(SEEDS[:1])[0]
