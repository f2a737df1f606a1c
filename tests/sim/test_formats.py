import json

import pytest

import dsevolve
from sim.formats.text import MAX_FILE_BYTES
from tests.shops import WORKSHOP


@pytest.fixture
def load(tmp_path):
    def load(content, name="shop.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return dsevolve.load(tmp_path / name)

    return load


def routings(scenario):
    return [[operation.times for operation in job.operations] for job in scenario.jobs]


def one_job(job='"operations": [{"times": {"A": 1}}]', more=""):
    return f'{{"machines": [{{"id": "A"}}], "jobs": [{{"id": "x", {job}}}]{more}}}'


def one_time(time):
    return one_job(f'"operations": [{{"times": {{"A": {time}}}}}]')


@pytest.mark.parametrize(
    "text",
    [
        "2 2\n2 2 1 3 2 4 1 2 0\n1 1 1 5.5\n",
        "2\t2\t1.5\r\n 2  2 1 3 2 4  1 2 0\r\n\r\n 1 1 1 5.5",
        "# a comment\n2 2\n2\n2 1 3 2 4\n1 2 0\n1\n1 1 5.5\n",
    ],
)
def test_flexible_text_is_read_in_each_dialect(load, text):
    scenario = load(text)
    assert routings(scenario) == [[{"M1": 3, "M2": 4}, {"M2": 0}], [{"M1": 5.5}]]
    assert (scenario.name, [job.id for job in scenario.jobs]) == ("shop", ["J1", "J2"])


def test_job_shop_text_keeps_the_files_machine_numbers(load):
    assert routings(load("2 2\n0 3 1 4\n1 5 0 6")) == [
        [{"M0": 3}, {"M1": 4}],
        [{"M1": 5}, {"M0": 6}],
    ]


@pytest.mark.parametrize("name", ["mk01", "mk02", "mk06", "mk10"])
def test_both_numberings_of_a_benchmark_give_one_schedule(public_data, name):
    paths = f"brandimarte/{name}.txt", f"dialects/{name}-one-based.txt"
    zero, one = (dsevolve.run(dsevolve.load(public_data / p), top_k=4).operations for p in paths)
    assert [(o.start, int(o.machine[1:]) + 1) for o in zero] == [
        (o.start, int(o.machine[1:])) for o in one
    ]


def test_every_public_file_is_scheduled_feasibly(public_data):
    folders = "brandimarte", "dialects", "jobshop", "lawrence"
    paths = [path for folder in folders for path in sorted(public_data.glob(f"{folder}/*.txt"))]
    assert len(paths) >= 15
    for path in paths:
        scenario = dsevolve.load(path)
        assert dsevolve.check(scenario, dsevolve.run(scenario, top_k=1)) == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_change_nothing(load, encoding, line_end):
    for text in (WORKSHOP.read_text().replace("lathe", "车床 é"), "1 2\n1 1 1 5\n"):
        assert load(text.replace("\n", line_end).encode(encoding)) == load(text)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("", "empty"),
        (" \n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0", "not a text file"),
        (one_job().replace("x", "вал").encode("cp1251"), "not UTF-8.*âàë"),
        (one_job()[:-9], "cut short"),
        ('{"machines": [,]}', "line 1, column 15: not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("[]", "not an object"),
        ("{}", "machines: this is required"),
        (one_time(-2), r'jobs\[0\] \("x"\).operations\[0\].times.A: -2 is negative'),
        (one_time("NaN"), "NaN is not a finite number"),
        (one_time("1e999"), "not a finite number"),
        (one_time("1e20"), "past the limit"),
        (one_time("9" * 5000), "too many digits"),
        (one_time("true"), "true is not a number"),
        (one_time('"5"'), '"5" is not a number'),
        (one_time('1, "A": 2'), 'key "A" is repeated'),
        (one_job('"operations": [{"times": {}}]'), "has no machine"),
        (one_job('"operations": [{"times": {"a": 1}}]'), 'unknown machine, "a". Did you mean "A"'),
        (one_job('"operations": [{"times": {"A": 1}, "actual": {"B": 1}}]'), '"actual" names'),
        (one_job('"operations": []}, {"id": "x"'), 'job id "x" is repeated'),
        (one_job('"arival": 3'), 'unknown field "arival". Did you mean "arrival"'),
        (one_job(more=', "format": "dsevolve.scenario/9"'), "not a format"),
        (one_job(more=', "breakdowns": [{"machine": "B", "start": 1, "end": 2}]'), "unknown mach"),
        (one_job(more=', "breakdowns": [{"machine": "A", "start": 3, "end": 2}]'), "is before"),
        ('{"machines": [{"id": "A"}, {"id": "A"}]}', 'machine id "A" is repeated'),
        ('{"machines": [{"id": "A", "closed": [[5, 1]]}]}', "ends before it starts"),
        ('{"machines": [{"id": "A", "changeover": {"a": {"b": -1}}}]}', "changeover.a.b: -1"),
        (json.dumps({"machines": [{}] * 2001}), "2,001 machines is past the limit"),
        ("ten six", "not a header"),
        (one_time("null"), "null is not a number"),
        (one_job('"running": {"mashine": "A"}'), 'Did you mean "machine"'),
        ("2 2\n1 1 1 5\n", "after 1 of 2 jobs.*cut short"),
        ("2 2\n1 1 1 5\n2 1 1 5 1 2", "line 3.*cut short"),
        ("2 3\n0 1 1 1 2 1\n0 1 1", "line 3.*cut short"),
        ("1 2\n1 1 1 5 9", '"9" follows the end of job 1'),
        ("1 2\n1 1 1 5\n1 1 1 5", "line 3.*follows the end"),
        ("1 3\n1 1 7 5", "line 2: unknown machine 7"),
        ("1 2\n1 2 0 5 2 5", "unknown machine 2"),
        ("1 3\n1 0", "has no machine"),
        ("1 3\n1 1 1 -5", '"-5" is negative'),
        ("1 3\n1 1 1 nan", '"nan" is not a finite number'),
        ("1 3\n1 2 1 5 1 6", "two times on machine 1"),
        ("1 999999\n1 1 1 5", "past the limit"),
        ("1 3\n300000" + " 1 1 1" * 300_000, "past the limit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(load, content, complaint):
    with pytest.raises(dsevolve.InputError, match=rf"shop\.txt.*{complaint}"):
        load(content)


def test_an_oversized_file_is_refused(load):
    with pytest.raises(dsevolve.InputError, match="past the limit of 64 MiB"):
        load(b" " * (MAX_FILE_BYTES + 1))


def test_windows_1252_and_null_fields_read_like_a_clean_file(load):
    clean = one_job().replace("x", "pièce")
    assert load(clean.encode("cp1252")) == load(clean)
    nulls = clean.replace('"id": "A"', '"id": "A", "changeover": null, "closed": null')
    assert load(nulls.replace('"operations"', '"arrival": null, "operations"')) == load(clean)
