"""The flows' parameters, verdicts and artifacts, which need no server."""

import re
from pathlib import Path

import pytest

import dsevolve
from plant_tables.options import PATH_OPTIONS
from rules_store import releases
from selector.evaluation.evidence import Evidence
from sim.model.objective import OBJECTIVES, TARDINESS
from tests.shops import ROOT

WORSE = Evidence(scenarios=20, gain=-1.5, low=-2, high=-1)
UNCLEAR = Evidence(scenarios=20, gain=0.5, low=-1, high=2)
BETTER = Evidence(scenarios=20, gain=2, low=1, high=3)
ON_TWIN = BETTER.model_copy(update={"late": 1, "late_before": 2})
REAL = {"real_days": 6.8, "real_gain": -3, "real_late": 5, "real_late_before": 4}
NEVER_LATE = Evidence(scenarios=20, gain=0, low=0, high=0, late=0, late_before=0)


@pytest.mark.parametrize(
    ("name", "paths"),
    [
        ("build", ("skeletons", "first_rules")),
        ("refresh", ("scenarios",)),
        ("schedule", ("file", "out")),
        ("benchmark", ("skeletons", "out")),
    ],
)
@pytest.mark.parametrize("typed", ["~/plans/a", "plans/a\n"])
def test_every_path_of_every_form_is_made_absolute(flows, name, paths, typed):
    flow = getattr(flows(name), name)
    groups = {"tables": PATH_OPTIONS, "model_options": ("prompts", "batch")}
    groups = {group: groups[group] for group in groups.keys() & flow.parameters.properties}
    given = {group: dict.fromkeys(fields, typed) for group, fields in groups.items()}
    got = flow.validate_parameters(dict.fromkeys(paths, typed) | given)
    found = {got[path] for path in paths}
    found |= {getattr(got[group], field) for group in groups for field in groups[group]}
    assert found == {str((Path.home() if "~" in typed else Path.cwd()) / "plans" / "a")}


@pytest.mark.parametrize(
    ("evidence", "before", "promoted", "said", "unsaid"),
    [
        (BETTER, "shipped", True, "now current for tardiness, in place of shipped", "promote"),
        (BETTER, "other", False, "not compared with other, which stays current", "did not beat"),
        (WORSE, "shipped", False, "tardiness was 1.50% higher, which is beyond the noise", "back"),
        (UNCLEAR, "shipped", False, "anyway: dsevolve releases promote new", "beyond"),
        (UNCLEAR, "shipped", True, "back: dsevolve releases promote shipped --objective t", "any"),
        (None, "shipped", True, "since shipped is damaged", "promote"),
        (ON_TWIN, "shipped", True, "too short a history to replay", "validation"),
        (ON_TWIN.model_copy(update=REAL), "shipped", False, "real orders it lost to", "not beat"),
        (ON_TWIN.model_copy(update=REAL), "shipped", False, "7 real days, unseen in", "back"),
        (NEVER_LATE, "shipped", False, "tardiness was the same in each", "%"),
    ],
)
def test_a_verdict_says_what_happened_and_how_to_overrule_it(
    flows, evidence, before, promoted, said, unsaid
):
    verdict = flows("verdicts").Verdict(TARDINESS, "new", "shipped", evidence, before, promoted)
    assert said in str(verdict) and unsaid not in str(verdict)


@pytest.mark.parametrize("aim", OBJECTIVES.values(), ids=OBJECTIVES)
def test_a_comparison_begins_with_its_answer_and_keeps_to_its_objective(flows, aim):
    metrics = releases.Release.open(releases.shipped_folder(aim)).manifest.metrics
    first, table, *_ = flows("artifacts").comparison(metrics, aim).blocks
    costs = {standing.method: standing.mean_cost for standing in metrics["held_out"]}
    ours, best = costs["dsevolve"], min(costs[name] for name in costs if name.isupper())
    assert f"mean {aim.title} is {100 * (best - ours) / best:.1f}% lower" in first
    unit = "time units" if aim.is_time else "late orders"
    assert f"Mean {aim.title} ({unit}" in table and f"| {ours:,.1f} |" in table
    assert "_" not in table and ("makespan" in table) == (aim.name == "makespan")


def test_a_plans_report_has_units_and_shows_a_users_text_as_typed(flows):
    shop = dsevolve.load(ROOT / "examples" / "routing.csv", start="2026-03-27 06:00")
    jobs = [job.model_copy(update={"due": 0.0}) for job in shop.jobs[:1]]
    jobs[0] = jobs[0].model_copy(update={"id": "![a](b) | *c*"})
    shop = shop.model_copy(update={"jobs": jobs})
    plan = dsevolve.run(shop, "SPT", objective="tardiness")
    first, where, _, late, _ = flows("artifacts").schedule_report(shop, plan, Path("a_b")).blocks
    assert re.search(r"weighted tardiness [\d h]+( min)?, with 1 of 1 jobs late", first)
    assert where.endswith(r"a\_b") and r"| \!\[a\](b) \| \*c\* |" in late
