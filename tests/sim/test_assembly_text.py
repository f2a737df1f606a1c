"""The assembly shops of Birgin and others."""

import json
from itertools import pairwise

import pytest

import dsevolve
from tests.tables import routes

# Operations 0 and 1 go into 4, and so does 3. Both 2 and 5 follow 4.
ARCS = [(0, 1), (1, 4), (3, 4), (4, 5), (4, 2)]
SHOP = (
    "# A comment\n6 5 3\n"
    + "".join(f"{first} {then}\n" for first, then in ARCS)
    + "2 0 5 1 7\n1 1 4\n1 1 3\n1 0 2\n1 1 6\n1 0 1\n"
)


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "shop.txt").write_text(text)
        return dsevolve.load(tmp_path / "shop.txt", **options)

    return load


def links(scenario):
    return {job.id: ([each.step for each in job.operations], job.after) for job in scenario.jobs}


@pytest.mark.parametrize("options", [{}, {"format": "fajsp"}])
def test_each_longest_chain_without_a_fork_or_a_join_is_a_job(load, caplog, options):
    scenario = load(SHOP, **options)
    assert routes(scenario) == "J1: M0 5|M1 7 > M1 4; J2: M1 3; J3: M0 2; J4: M1 6; J5: M0 1"
    assert links(scenario) == {
        "J1": (["0", "1"], ()),
        "J2": (["2"], ("J4",)),
        "J3": (["3"], ()),
        "J4": (["4"], ("J1", "J3")),
        "J5": (["5"], ("J4",)),
    }
    assert [machine.id for machine in scenario.machines] == ["M0", "M1", "M2"]
    assert not caplog.text


def test_other_copies_of_a_shop_have_the_same_jobs(load):
    with_products = SHOP.replace("\n0 1\n1 4\n3 4\n4 5\n4 2", "\n0 1 0\n1 4 0\n3 4 0\n4 5 0\n4 2 0")
    repeated = SHOP.replace("6 5 3\n", "6 6 3\n0 1\n")
    as_json = {
        "operations": [{"operation": n, "machine": 0, "duration": 1} for n in range(6)],
        "precedences": [{"before": first, "after": then} for first, then in ARCS],
    }
    for text in (with_products, repeated, json.dumps(as_json)):
        assert links(load(text)) == links(load(SHOP))


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        ("2 2 1\n0 1\n1 4\n", "J1: M0 1; J2: M1 4"),
        ("2 2 1\n1 1\n1 5\n1 1\n2 4\n", "J1: M1 5; J2: M2 4"),
    ],
)
def test_text_that_is_valid_in_another_layout_keeps_that_reading(load, text, reading):
    assert routes(load(text)) == reading


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (SHOP.replace("\n4 2\n", "\n4 0\n"), "back to itself, by .*0 > 1"),
        (SHOP.replace("\n4 2\n", "\n4 4\n"), "operation 4 back to itself"),
        (SHOP.replace("\n4 2\n", "\n4 6\n"), "line 7: there is no operation 6"),
        (SHOP.replace("1 0 2", "1 3 2"), "line 11: unknown machine 3.*from 0"),
        (SHOP.replace("1 0 2", "1 0 2 7"), 'line 11: "7" follows the end of operation 3'),
        (SHOP.replace("1 0 2", "1 0 -2"), "line 11.*negative"),
        (SHOP.removesuffix("1 0 1\n"), "6 operations and 5 arcs.*10 lines follow"),
        (SHOP.replace("6 5 3", "250001 5 3"), "limit of 250,000 operations"),
        (SHOP.replace("6 5 3", "6 5 2001"), "limit of 2,000"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_damaged_shop_is_refused_with_the_cause(load, text, complaint):
    with pytest.raises(dsevolve.InputError, match=rf"shop\.txt.*{complaint}"):
        load(text)


def test_the_public_shops_keep_every_arc_and_gain_none(public_data):
    paths = sorted(public_data.glob("assembly/*.txt"))
    if not paths:
        pytest.skip("the public assembly shops are absent")
    for path in paths:
        header, *rows = [r.split() for r in path.read_text().splitlines() if r[:1].isdigit()]
        jobs = links(dsevolve.load(path))
        arcs = [arc for steps, _ in jobs.values() for arc in pairwise(steps)]
        arcs += [(jobs[j][0][-1], steps[0]) for steps, after in jobs.values() for j in after]
        assert sorted(arcs) == sorted(map(tuple, rows[: int(header[1])]))
        assert sum(len(steps) for steps, _ in jobs.values()) == int(header[0])
