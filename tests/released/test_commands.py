"""Scripts that call the commands, and the forms of the deployments, go on working."""

import json
from pathlib import Path

import pytest

import dsevolve
from tests.released import observing
from tests.released.observing import call, cli
from tests.released.recorded import losses, narrowings, recorded

COMMANDS, FLAGS, DEPLOYMENTS = map(recorded, ("commands", "flags", "deployments"))


@pytest.fixture(scope="module")
def parsers():
    return observing.parsers()


@pytest.mark.parametrize("line", COMMANDS["lines"], ids=lambda line: line[:50])
def test_a_command_exits_prints_and_writes_as_it_did(old_home, files, line):
    assert list(losses(COMMANDS["lines"][line], observing.effects(line))) == []


def test_every_terminal_is_still_listed_in_its_set():
    rows = observing.steady(cli("rules", "--terminals", "--json"))
    assert list(losses(COMMANDS["terminals"], {"rows": rows})) == []


@pytest.mark.parametrize("arguments", [(), ("own.csv",), ("--out", "own.xlsx")])
def test_a_template_can_be_run_and_is_not_overwritten(files, arguments):
    cli("template", *arguments)
    name = arguments[-1] if arguments else "plant.xlsx"
    assert cli("run", name, "--rule", "LCF", "--json")["operations"]
    assert call("template", *arguments)[0] == 2


def test_generated_scenarios_follow_from_the_seed_however_they_are_asked_for(files):
    Path("shops").mkdir()
    Path("shops/flexible.txt").write_bytes(Path("flexible.txt").read_bytes())
    options = "--split", "train", "--seed", 3
    printed = cli("generate", "flexible.txt", *options, "--count", 2).splitlines()
    cli("generate", "--skeletons", "shops", *options, "--count", 2, "--out", "many")
    cli("generate", "flexible.txt", *options, "--out", "one.json")
    expected = [dsevolve.Scenario(**json.loads(line)) for line in printed]
    assert [dsevolve.load(path) for path in sorted(Path("many").iterdir())] == expected
    assert dsevolve.load("one.json") == expected[0] != expected[1]


def test_the_prompts_are_written(tmp_path):
    cli("prompts", tmp_path)
    assert {"system.md", "seed.md", "crossover.md"} <= {path.name for path in tmp_path.iterdir()}


@pytest.mark.parametrize("words", FLAGS)
def test_a_command_reads_its_flags_as_it_did_and_any_new_one_is_optional(
    parsers, words, monkeypatch
):
    monkeypatch.delenv("DSEVOLVE_TOKEN", raising=False)
    parser, then = parsers[words], FLAGS[words]
    now = observing.inputs(parser)
    for name, old in then.items():
        assert old["envvar"] in (None, now[name].envvar)
        values = {use: observing.parsed(parser, name, use.split()) for use in old["uses"]}
        assert values == old["uses"], name
    assert [name for name, new in now.items() if new.required and name not in then] == []


def test_each_deployment_takes_its_parameters_as_it_did_and_any_new_one_is_optional():
    now = observing.deployments(Path(__file__).parents[2] / "prefect.yaml")
    for name, then in DEPLOYMENTS.items():
        deployment, flow = now[name]
        assert flow.name == then["flow"]
        schema = observing.parameters(deployment, flow)
        assert list(narrowings(then["parameters"], schema, name)) == []
        filled_in = {key: each["default"] for key, each in then["parameters"]["properties"].items()}
        assert flow.validate_parameters(filled_in).keys() >= filled_in.keys()
