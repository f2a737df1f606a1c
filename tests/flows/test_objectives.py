"""One home that is built, refreshed and rolled back for tardiness, beside its makespan."""

import json
import re

import duckdb
import pytest

from selector.fingerprint import feature_names
from sim.model.objective import TARDINESS
from tests.flows.operating import artifacts, last_run, run_smallest
from tests.releases import small_release
from tests.shops import WORKSHOP

AIM = "--objective", "tardiness"


@pytest.mark.soak
def test_a_release_for_tardiness_lives_beside_the_one_for_makespan(
    command, server, tiny, small_shops, home, tmp_path
):
    prefect = {"PREFECT_API_URL": str(server.base_url)}

    def rows(query, *flags):
        return [
            tuple(r.values()) for r in json.loads(command("sql", query, "--json", *flags).stdout)
        ]

    run_smallest(*tiny, *AIM, **prefect)
    comparison = artifacts(server, last_run(server))["comparison"]["data"]
    assert "Mean weighted tardiness" in comparison and "makespan" not in comparison
    built = (home / "current.tardiness").read_text().strip()
    assert not (home / "current").exists()
    assert rows("select shipped from releases") == [(True,)]
    assert rows("select id, current from releases", *AIM) == [(built, True)]
    assert rows("select count(*) from labels") == rows("select count(*) from decisions") == [(0,)]
    query = "select distinct len(costs), len(makespans), scale > 0, len(fingerprint) from labels"
    assert rows(query, *AIM) == [(8, 8, True, len(feature_names(TARDINESS)))]

    # Only the objective in use is refreshed, and the scenario with due dates is a plant.
    (home / "scenarios").mkdir()
    (home / "scenarios" / "undated.txt").write_text("1 1\n1 1 1 5\n")
    command("generate", WORKSHOP, "--out", home / "scenarios" / "dated.json", *AIM)
    command("run", home / "scenarios" / "dated.json")
    assert rows("select distinct release from decisions", *AIM) == [(built,)]
    small = "--profile", "tiny", "--trials", 10, "--seed", 1
    verdict = run_smallest("refresh", "--generations", 1, *small, **prefect).stdout
    assert re.findall(r"current for (\w+)( at)?", verdict) == [
        ("tardiness", ""),
        ("tardiness", " at"),
    ]
    assert "0 scenario(s) of your own" in verdict
    assert rows("select count(*) from promotions") == [(0,)]
    assert rows("select count(*) from promotions where plant is null", *AIM) == [(2,)]
    (home / "scenarios" / "dated.json").unlink()

    # Makespan comes first in a refresh, and its failure does not cost tardiness its night.
    (small_release(home, "finish").folder / "selector.npz").unlink()
    said = run_smallest("refresh", "--generations", 0, *small, expect=2, **prefect).stderr
    assert "The refresh for makespan failed" in said and "current for tardiness" in said
    assert said.count("Labelling: 1 of") == 1, "the damage was noticed only after the work"
    assert "selector.npz" in json.loads((home / "refresh.json").read_text())["failure"]

    out = tmp_path / "report"
    run_smallest(
        "bench",
        "--profile",
        "tiny",
        "--skeletons",
        small_shops,
        "--scope",
        "release",
        "--top-k",
        1,
        "--out",
        out,
        *AIM,
        **prefect,
    )
    results = duckdb.read_parquet(str(out / "results.parquet"))
    means = dict(results.aggregate("method, avg(cost)").fetchall())
    summary = dict(
        duckdb.read_parquet(str(out / "summary.parquet")).project("method, mean").fetchall()
    )
    assert round(summary["WMDD"]) == round(means["WMDD"]) != round(summary["current release"])

    archive, other = tmp_path / "release.zip", tmp_path / "other"
    command("releases", "export", built, archive)
    assert built in command("releases", "import", archive, DSEVOLVE_HOME=other).stdout
    assert "for tardiness" in command("releases", "promote", built, DSEVOLVE_HOME=other).stdout
    assert "no promotion" in command("releases", "rollback", expect=2, DSEVOLVE_HOME=other).stderr
    assert "shipped" in command("releases", "rollback", *AIM, DSEVOLVE_HOME=other).stdout
