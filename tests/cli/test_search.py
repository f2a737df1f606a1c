import json

import pytest

from rules_store import current
from tests.model_server import mixed
from tests.released.observing import cli


# `bench` runs all six. These are one that asks a proposer and one that ends with an agent.
@pytest.mark.parametrize("method", ["hsevo", "drl-gp"])
def test_a_rival_runs_from_the_command_line(small_shops, method):
    report = cli("search", method, "--profile", "tiny", "--skeletons", small_shops, "--json")
    assert report["rules"][0]["fitness"] > 1
    assert {method, "dsevolve", "MWKR"} <= {row["method"] for row in report["held_out"]}


def test_a_rival_uses_a_model_with_exported_prompts_up_to_its_cap(
    small_shops, model_server, tmp_path
):
    model_server.respond = mixed
    cli("prompts", tmp_path / "prompts")
    (tmp_path / "prompts" / "compare.md").write_text("Why? $parents")
    model = "--model", "openai/test", "--api-base", model_server.url, "--max-calls", 70
    sizes = "--profile", "tiny", "--skeletons", small_shops
    printed = cli("search", "reevo", *sizes, *model, "--prompts", tmp_path / "prompts")
    assert "proposer: openai/test" in printed
    assert "The cap was reached" in printed
    assert len(model_server.requests) == 70
    assert any(r["messages"][1]["content"].startswith("Why?") for r in model_server.requests)


def test_a_rule_is_shown_with_its_idea_and_its_ancestry_back_to_a_seed(command):
    bred = next(member.id for member in current.release().members() if member.parents)
    rule = json.loads(command("rules", bred, "--json").stdout)
    ancestors = {ancestor["id"]: ancestor for ancestor in rule["ancestors"]}
    assert all(p in ancestors for each in (rule, *ancestors.values()) for p in each["parents"])
    shown = command("rules", bred).stdout
    assert rule["idea"] in shown
    assert rule["ancestors"][-1]["operator"] == "seed"
    assert rule["ancestors"][-1]["id"] in shown
