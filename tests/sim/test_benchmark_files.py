"""Benchmark text in each layout, and the JSON of other tools."""

import json
import random

import fjsplib
import pytest

import dsevolve
from sim.formats.benchmark import lines
from tests.shops import ROOT

INPUTS = ROOT / "tests" / "inputs" / "text"
TINY = [[{"M0": 5}, {"M1": 4}], [{"M1": 3}, {"M0": 2}]]
TAILLARD = (INPUTS / "taillard_times_machines.txt").read_text()
TAILLARD_ROUTES = [[{"M1": 5}, {"M2": 4}, {"M3": 2}], [{"M2": 3}, {"M3": 6}, {"M1": 1}]]
TWO_INSTANCES = (INPUTS / "or_library_two_instances.txt").read_text()
MATRICES = {"duration_matrix": [[5, 4], [3, 2]], "machines_matrix": [[0, 1], [1, 0]]}


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        text = content if isinstance(content, str | bytes) else json.dumps(content)
        (tmp_path / "shop.txt").write_bytes(text.encode() if isinstance(text, str) else text)
        return dsevolve.load(tmp_path / "shop.txt", **options)

    return load


def routings(scenario):
    return [[operation.times for operation in job.operations] for job in scenario.jobs]


def joined(*rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def rows_of(*rows):
    return [dict(zip(("job", "operation", "machine", "duration"), r, strict=True)) for r in rows]


def with_arcs(*arcs, operations=((0, 0, 5), (1, 1, 4), (2, 1, 3), (3, 0, 2))):
    keys = ("operation", "machine", "duration")
    return {
        "operations": [dict(zip(keys, each, strict=True)) for each in operations],
        "precedences": [{"before": before, "after": after} for before, after in arcs],
    }


def in_every_layout(jobs, machines):
    """A job shop, given as (machine, time) pairs, as each of the formats writes it."""
    header, pairs = (len(jobs), machines), [[n for pair in job for n in pair] for job in jobs]
    where, times = ([[pair[side] for pair in job] for job in jobs] for side in (0, 1))
    rows = [(j, i, *pair) for j, job in enumerate(jobs) for i, pair in enumerate(job)]
    return [
        joined(header, *pairs),
        joined(header, *([*job, -1, -1] for job in pairs)),
        joined(["instance x"], ["+++"], ["10 x 5, revised"], header, *pairs, ["+++"]),
        joined(header, ["Times"], *times, ["Machines"], *where),
        {"duration_matrix": times, "machines_matrix": where},
        {"machines": machines, "jobs": len(jobs), "data": rows_of(*reversed(rows))},
        {
            "machines": machines,
            "jobs": [[[{"machine": m, "processing": t}] for m, t in job] for job in jobs],
        },
    ]


def test_a_large_shop_with_unequal_and_returning_routes_is_the_same_in_every_layout(load, caplog):
    rng = random.Random(0)
    jobs = [
        [(rng.randrange(48), rng.randint(1, 1000)) for _ in range(rng.randint(1, 12))]
        for _ in range(300)
    ]
    for content in in_every_layout(jobs, 48):
        scenario = load(content)
        assert routings(scenario) == [[{f"M{m}": t} for m, t in job] for job in jobs]
        assert len(scenario.machines) == 48
    assert not caplog.text


@pytest.mark.parametrize(
    "content",
    [
        "2\n2\n0 5 1 4\n1 3 0 2\n",
        "# job, step, machine, time\n2 2\n0 5 1 4\n1 3 0 2\n",
        "2 2\n0 5\n1 4\n1 3\n0 2\n",
        "2 2\n0 5 1 4 -1\n1 3 0 2 -1",
        "2 2\n0 5\n1 4 -1 -1\n1 3 0 2\n-1 -1\n",
        "2 2\n0 5 1 4 -1 -1 -1 -1\n1 3 0 2 -1 -1 -1 -1\n",
        "2 2 11 22 9 9\n5 4\n3 2\n0 1\n1 0\n",
        "2 2\nMACHINES:\n0 1\n1 0\nProcessing times :\n5 4\n3 2\n",
        "82 shops.\nEach instance has a job, machine, time\n+++\n instance a\n+++\nAbout\n"
        "2 2\n0 5 1 4\n1 3 0 2\n+++ EOF +++\n",
        {"only": MATRICES},
        MATRICES | {"machines_matrix": [[0.0, 1.0], [1.0, 0.0]]},
        with_arcs((2, 3), (0, 1)),
    ],
)
def test_each_way_of_writing_a_shop_is_read_without_a_note(load, caplog, content):
    assert routings(load(content)) == TINY
    assert not caplog.text


@pytest.mark.parametrize(
    ("content", "routes", "note"),
    [
        ("My shop\n2 2\n0 5 1 4\n1 3 0 2\n", TINY, '"My shop", is not used'),
        ("2 3\n1 2 3\n2 3 1\n5 4 2\n3 6 1\n", TAILLARD_ROUTES, "machines, then one of times"),
        ("1 3\n3 1 2\n1 2 3\n", [[{"M1": 3}, {"M2": 1}, {"M3": 2}]], "times, then one of machines"),
        ("2 2\n0 5 1 4\n1 3\n", [TINY[0], [{"M1": 3}]], "line 3: this job has 1 operation"),
        ("1 3\n2 1 1 5 1 2", [[{"M2": 1}, {"M1": 5}, {"M1": 2}]], "--format fjsplib"),
        (MATRICES | {"deadlines_matrix": [[9, 9], [9, 9]]}, TINY, '"deadlines_matrix" is not used'),
        (MATRICES | {"due_dates_matrix": [[5, 9], [9, 9]]}, TINY, "last due date"),
        (
            {"machines": 2, "jobs": [[{"machine": 1, "processing": 3, "setup": 2}]]},
            [[{"M1": 3}]],
            '"setup" is not used',
        ),
        (
            {"machines": 2, "jobs": 1, "data": rows_of((1, 1, 1, 5), (1, 1, 2, 7))},
            [[{"M1": 5, "M2": 7}]],
            "a choice of machines",
        ),
    ],
)
def test_a_reading_that_may_not_be_meant_has_a_note(load, caplog, content, routes, note):
    assert routings(load(content)) == routes
    assert note in caplog.text


@pytest.mark.parametrize(
    ("text", "layout", "routes"),
    [
        ("1 3\n1 2 0 5 2 4\n", "fjsplib", [[{"M0": 5, "M2": 4}]]),
        ("1 3\n1 2 0 5 2 4\n", "jobshop", [[{"M1": 2}, {"M0": 5}, {"M2": 4}]]),
        ("2 2\n0 5 1 4\n1 3", "jobshop", [TINY[0], [{"M1": 3}]]),
        ("2 3\n5 4 2\n3\n1 2 3\n2\n", "taillard", [TAILLARD_ROUTES[0], [{"M2": 3}]]),
    ],
)
def test_the_format_option_settles_a_doubt(load, caplog, text, layout, routes):
    assert routings(load(text, format=layout)) == routes
    assert "--format" not in caplog.text


@pytest.mark.parametrize(
    ("content", "instance", "name", "routes"),
    [
        (TWO_INSTANCES, "TINY1", "tiny1", TINY),
        (TWO_INSTANCES, "2", "tiny2", [[{"M1": 6}, {"M0": 1}]]),
        (TAILLARD.replace("5 4", "9 9") + TAILLARD, "2", "shop", TAILLARD_ROUTES),
        ({"a": {"duration_matrix": [], "machines_matrix": []}, "b": MATRICES}, "b", "b", TINY),
    ],
)
def test_an_instance_is_chosen_by_its_name_or_number(load, content, instance, name, routes):
    scenario = load(content, instance=instance)
    assert (scenario.name, routings(scenario)) == (name, routes)
    with pytest.raises(dsevolve.InputError, match=r"2 instances.*--instance"):
        load(content)
    with pytest.raises(dsevolve.InputError, match='no instance "3"'):
        load(content, instance="3")


def test_job_shop_libs_choices_releases_and_due_dates_are_kept(load):
    scenario = load(
        MATRICES
        | {
            "machines_matrix": [[[0, 2], [1]], [[1], [0]]],
            "release_dates_matrix": [[7, 0], [0, 3]],
            "due_dates_matrix": [[None, 20], [None, None]],
        }
    )
    assert routings(scenario) == [[{"M0": 5, "M2": 5}, {"M1": 4}], TINY[1]]
    assert [(job.not_before, job.due) for job in scenario.jobs] == [(7, 20), (0, None)]


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("2 2\n0 5 1 4\n1 3", "line 3.*cut short.*--format jobshop"),
        ("2 2\n0 5 1 4 -1 -1\n1 3 0 2\n", "line 3.*the -1 that ends a job"),
        ("2 2\n0 5 1 4\n1 3 0 -1\n", 'line 3: the time "-1" is negative'),
        ("3 2\n0 5 1 4\n1 3\n", "after 2 of 3 jobs"),
        ("1 2\n0 5 1 4\n1 3 0 2\n", "line 3.*follows the end of job 1 of 1"),
        ("2 3\n0 5 1\n2 3 0 2\n", "line 2.*where a time should be"),
        ("2 2\n1 1 1 5\n2 1 1 5 1 2\n", "line 3.*cut short.*--format jobshop"),
        (TAILLARD.removesuffix("2 3 1\n"), "matrix of machines has 1 row"),
        (TAILLARD.replace("3 6 1", "3 6"), "line 8.*3 machine.*line 5 has 2 time"),
        (TAILLARD.replace("2 3 1\n", "2 3 9\n"), "line 8: unknown machine 9"),
        (TAILLARD + "Times\n1 1 1\n", "times are given twice"),
        ("instance a\n+++\n1 1\n0 5\n+++\n1 1\n0 6\n", "line 6: these numbers follow the end"),
        ("0 2\nTimes\n1 1\n", "matrix of times has 1 row"),
        ("instance a\n+++\nAbout\n", 'instance "a" has no numbers'),
        (MATRICES | {"machines_matrix": [[0, 1], [1]]}, r"machines_matrix\[1\]: it has 1 entries"),
        (MATRICES | {"duration_matrix": [[5, -4], [3, 2]]}, r"\[0\]\[1\]: -4 is negative"),
        (MATRICES | {"release_dates_matrix": [[0, 6], [0, 0]]}, "release date of its own"),
        (MATRICES | {"machines_matrix": [[0, 10**9], [1, 0]]}, "limit of 2,000 machines"),
        ({"machines": 1, "jobs": [[[{"machine": 5, "processing": 1}]]]}, "unknown machine 5"),
        ({"machines": 1, "jobs": 2, "data": rows_of((0, 0, 0, 5))}, '"jobs" is 2'),
        ({"machines": 1, "jobs": 1, "data": rows_of((0, 0, 0, 5), (0, 2, 0, 5))}, "1 is missing"),
        (with_arcs((0, 1), (1, 0)), "back to itself"),
        (with_arcs((0, 7)), "no operation 7"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_damaged_file_is_refused_with_the_cause(load, content, complaint):
    with pytest.raises(dsevolve.InputError, match=rf"shop\.txt.*{complaint}"):
        load(content)


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("2 2\n0 5 1 4\n1 3 0 2\n0 3\n2 0\n0 1\n4 0\n", "line 4.*setup times"),
        (
            "number of jobs, number of machines, time seed, machine seed, upper bound, lower "
            "bound :\n1 2 1 1 9 9\nprocessing times :\n5 4\nmachines :\n2 1\n",
            "open shops.*--format taillard",
        ),
        (
            "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
            "3 2 1 9 9\nprocessing times :\n5 4 3\n2 1 7\n",
            "flow shops",
        ),
        ("2 3\n54 83 15\n79 3 11\n", "one matrix of times"),
        ("% a job shop\nn_jobs = 2;\nn_machines = 2;\n", "MiniZinc"),
        ("*" * 72 + "\nfile with basedata : j30.bas\n", "PSPLIB"),
        ("<html><table><tr><td>job</td></tr></table></html>", "web page"),
        (b"%PDF-1.7\n\xe2\xe3", "PDF"),
        ({"makespan": 5, "operations": []}, "a schedule, not a shop"),
        ([{"name": "ft06", "path": "instances/ft06"}], "index of instances"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_format_that_is_not_read_is_named(load, content, kind):
    with pytest.raises(dsevolve.InputError, match=rf"shop\.txt.*{kind}"):
        load(content)


@pytest.mark.parametrize(
    "content",
    [
        lambda: "1 2\n" + "0 1 " * 250_001,
        lambda: "1 2\n" + "0 1 " * 250_001 + "-1",
        lambda: "1 2\nTimes\n" + "5 " * 250_010 + "\nMachines\n" + "1 " * 250_010,
        lambda: "1 2\n" + "1 " * lines.MAX_WORDS,
        lambda: {"duration_matrix": [[1] * 250_001], "machines_matrix": [[0]]},
        lambda: {"machines": 1, "jobs": [[0] * 250_001]},
    ],
)
def test_too_many_operations_are_refused_in_every_layout(load, content):
    with pytest.raises(dsevolve.InputError, match="past the limit of 250,000 operations"):
        load(content())


def test_public_flexible_files_read_as_the_fjsplib_package_reads_them(public_data, caplog):
    paths = sorted(public_data.glob("dialects/*-one-based.txt"))
    assert paths
    for path in paths:
        jobs = fjsplib.read(path).jobs
        expected = [[{f"M{m + 1}": t for m, t in op} for op in job] for job in jobs]
        assert routings(dsevolve.load(path)) == expected
    assert not caplog.text


@pytest.mark.parametrize(("name", "makespan"), [("ta01", 1462), ("ta41", 2499)])
def test_taillards_shops_give_the_published_makespan_in_every_layout(
    public_data, load, name, makespan
):
    header, *rows = (public_data / "jobshop" / f"{name}.txt").read_text().strip().splitlines()
    numbers = [[int(word) for word in row.split()] for row in rows]
    jobs = [list(zip(row[::2], row[1::2], strict=True)) for row in numbers]
    shops = [load(content) for content in in_every_layout(jobs, int(header.split()[1]))]
    assert dsevolve.makespans(shops, ["SPT"]).ravel().tolist() == [makespan] * len(shops)
