"""`dsevolve models check`, and the verdict of `make test-model`."""

import json
import runpy

import pytest
from typer.testing import CliRunner

from dsevolve import InputError
from dsevolve.cli import app
from evolution.llm.calls import ModelError
from evolution.llm.trial import try_model
from tests.members import member
from tests.model_calls import SEEDS
from tests.model_server import Response, failure, good
from tests.shops import ROOT


def check(*arguments):
    return CliRunner().invoke(app, ["models", "check", *arguments], catch_exceptions=False)


def test_it_reports_validity_and_the_cost_of_each_build(model_server):
    model_server.script(Response("```\npt + speed\n```"))
    done = check("--model", "openai/gpt-4o-mini", "--api-base", model_server.url, "--json")
    report = json.loads(done.stdout)
    assert (done.exit_code, report["calls"], report["valid"]) == (0, 5, 4)
    assert "Timed calls: 4 of 4 calls done, 100% valid" in done.stderr
    assert "speed" in report["replies"][0]["error"]
    # 70 seeds, 96 children in the first generation and 128 in five more. A fifth need repair.
    quick = report["builds"]["quick"]
    assert (quick["calls"], quick["cost"]) == (967, pytest.approx(967 * 0.00021))


def test_it_fails_on_a_poor_model_and_offers_the_schema_which_then_passes(model_server):
    model_server.respond = lambda r: good(r) if "response_format" in r else Response("Hello there.")
    model = "--model", "openai/test", "--api-base", model_server.url, "--objective", "tardiness"
    poor = check(*model, "--calls", "2")
    assert poor.exit_code == 1
    assert all(part in poor.stdout for part in ("0 of 2", "price is not known", "Try --structured"))
    for _ in range(2):
        assert check(*model, "--calls", "1", "--structured").exit_code == 0
    assert len(model_server.requests) == 4  # No repairs, and nothing from the store.
    assert "tardiness" in model_server.requests[0]["messages"][0]["content"]


def test_the_time_of_a_build_follows_the_pace_of_calls_side_by_side(proposer):
    library = [member(name, 1.1, (0.1, 0.2, 0.3)) for name in "ab"]
    moments = iter([100, 108])
    trial = try_model(proposer(), library, 5, clock=lambda: next(moments))
    assert trial.estimate(50) == (50, 100, None)


def test_a_slip_costs_at_most_one_call(model_server):
    with pytest.raises(InputError, match="such as --model"):
        check()
    model = "--model", "openai/test", "--api-base", model_server.url
    with pytest.raises(InputError, match="Leave out --batch and --replay"):
        check(*model, "--replay")
    with pytest.raises(ModelError, match="must start with its provider"):
        check("--model", "test", "--api-base", model_server.url)
    model_server.respond = lambda _: failure(401)
    with pytest.raises(ModelError, match="key is missing"):
        check(*model)
    assert len(model_server.requests) == 1


def test_parameters_are_sent_and_are_named_when_the_request_is_rejected(model_server):
    model_server.script(failure(400, "Unrecognized request argument supplied: top_j"))
    model = "--model", "openai/test", "--api-base", model_server.url
    with pytest.raises(ModelError, match="each --parameter"):
        check(*model, "--parameter", "top_j=9", "--parameter", "min_p=0.1")
    assert {"top_j": 9, "min_p": 0.1}.items() <= model_server.requests[0].items()


def test_the_real_models_test_needs_95_in_100_valid_without_repair(proposer, model_server, home):
    judge = runpy.run_path(ROOT / "scripts" / "real_model.py")["judge"]
    model_server.script(Response("Hello there."))
    proposer().propose(SEEDS[:19])
    with pytest.raises(SystemExit, match="FAILED: 18 of 19"):
        judge(home)
    proposer().propose(SEEDS[19:20])
    assert judge(home).startswith("PASSED: 19 of 20")
