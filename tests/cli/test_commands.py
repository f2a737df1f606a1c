import json
import re
import subprocess
import sys

import pytest

import dsevolve
from sim.rules.terminals import TERMINALS
from tests.shops import ROOT, WORKSHOP

FLEXIBLE = ROOT / "examples" / "flexible.txt"


def test_run_prints_one_schedule_a_line_and_logs_its_decisions(command):
    lines = command("run", WORKSHOP, FLEXIBLE, "--json", "--top-k", 3).stdout.splitlines()
    first, second = map(json.loads, lines)
    assert (first["name"], second["name"]) == ("workshop", "flexible")
    assert first["operations"][0].keys() == {"job", "index", "machine", "start", "end"}
    logged = command(
        "sql", "select event, rule from decisions where scenario = 'workshop'", "--json"
    )
    assert json.loads(logged.stdout) == [
        {"event": d["event"], "rule": d["rule"]} for d in first["decisions"]
    ]


def test_check_passes_a_written_schedule_and_fails_a_changed_one(command, tmp_path):
    plan = tmp_path / "new" / "plan.json"
    command("run", WORKSHOP, "--rule", "best", "--out", plan)
    assert "Feasible" in command("check", WORKSHOP, plan).stdout
    schedule = json.loads(plan.read_text())
    schedule["operations"][0]["end"] -= 1
    plan.write_text(json.dumps(schedule))
    assert '"shaft", operation 0' in command("check", WORKSHOP, plan, expect=1).stdout


def test_a_template_is_scheduled_in_clock_time_and_nothing_is_overwritten(command, tmp_path):
    plant = tmp_path / "plant.csv"
    command("template", plant)
    assert "left as it is" in command("template", plant, expect=2).stderr
    done = command("run", plant, "--start", "2026-03-26 06:00", "--out", tmp_path / "plan.xlsx")
    assert "from Thu 2026-03-26 06:00" in done.stdout and "late job(s)" in done.stdout
    assert "plant.shifts.csv" in done.stderr
    beside = tmp_path / "plant.shifts.csv"
    assert "overwrite" in command("run", plant, "--out", beside, expect=2).stderr


def test_generated_scenarios_can_be_run(command, tmp_path):
    command("generate", FLEXIBLE, "--count", 2, "--out", tmp_path / "made")
    files = sorted((tmp_path / "made").iterdir())
    printed = command("generate", FLEXIBLE, "--count", 2).stdout
    assert printed == "".join(file.read_text() for file in files)
    assert command("run", *files).stdout.count("makespan") == 2


def test_a_listed_rule_runs_by_id_and_by_text(command):
    (listed,) = json.loads(command("rules", "--limit", 1, "--json").stdout)
    assert listed["text"] in command("rules", listed["id"]).stdout
    scenario = dsevolve.load(WORKSHOP)
    assert (
        dsevolve.run(scenario, listed["id"]).rules == dsevolve.run(scenario, listed["text"]).rules
    )


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["run", "absent.json"], "absent.json: No such file"),
        (["run", WORKSHOP, ROOT / "LICENSE", "--json"], "LICENSE, line 1"),
        (["run", WORKSHOP, "--rule", "MWRK"], 'Did you mean "MWKR"'),
        (["run", WORKSHOP, "--rule", "open('x')"], "not allowed"),
        (["run", WORKSHOP, "--rule", "r-000000"], "no rule"),
        (["run", WORKSHOP, "--rule", "SPT", "--top-k", 2], "cannot go with a fixed rule"),
        (["run", WORKSHOP, "--budget", -1], "Give seconds"),
        (["run", WORKSHOP, "--out", "plan.pdf"], "End the name in .json"),
        (["run", WORKSHOP, "--out", WORKSHOP], "would overwrite the scenario"),
        (["run", WORKSHOP, WORKSHOP, "--out", "plan.json"], "holds one schedule"),
        (["check", WORKSHOP, WORKSHOP], "makespan: this is required"),
        (["build", "--skeletons", "absent"], "absent: No such file"),
        (["generate", FLEXIBLE, "--split", "generalisation"], "no generalisation split"),
        (["sql", "selec 1"], "syntax error"),
    ],
)
def test_bad_input_exits_2_with_the_cause_and_prints_no_result(command, arguments, complaint):
    done = command(*arguments, expect=2)
    assert complaint in done.stderr
    assert done.stdout == ""


def test_scheduling_a_file_imports_nothing_heavy():
    dsevolve.run(dsevolve.load(WORKSHOP))  # So that the kernel is compiled.
    arguments = [sys.executable, "-X", "importtime", "-m", "dsevolve", "run", WORKSHOP]
    log = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
    imported = set(re.findall(r"\| +(\w+)$", log, re.MULTILINE))
    assert "numpy" in imported
    assert not imported & {"prefect", "torch", "litellm", "numba", "scipy", "pandas"}


def test_the_example_program_runs():
    example = [sys.executable, ROOT / "examples" / "compare_rules.py"]
    assert len(subprocess.check_output(example, text=True).splitlines()) == 4


def test_the_docs_give_every_terminal_as_the_table_does():
    page = (ROOT / "docs" / "rules.md").read_text()
    assert [t.name for t in TERMINALS.values() if f"| `{t.name}` | {t.meaning} |" not in page] == []
