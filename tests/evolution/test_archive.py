import numpy as np
import pytest

from evolution import operators
from evolution.archive import Archive
from evolution.behaviour import crowding, novelty
from tests.members import UNIT_GRID, member


def ids(members):
    return [m.id for m in members]


def test_a_cell_goes_to_its_fittest_rule_and_no_other_cell_changes():
    archive = Archive(UNIT_GRID, [member("a", 1.5), member("far", 9.0, (0.9, 0.9, 0.9))])
    archive.add([member("worse", 1.6), member("equal", 1.5)])
    assert ids(archive.elites()) == ["a", "far"]
    archive.add([member("better", 1.4), member("outside", 8.0, (5, 5, 5))])
    assert ids(archive.elites()) == ["better", "outside"]


def test_rules_that_dispatch_identically_count_once():
    archive = Archive(UNIT_GRID, [member("a", signature=7)])
    assert archive.add([member("twin", behaviour=(0.9, 0.1, 0.1), signature=7)]) == []


def test_the_library_takes_elites_before_fitter_runners_up():
    members = [member("a", 1), member("b", 2), member("c", 3), member("far", 9, (0.9, 0.9, 0.9))]
    assert ids(Archive(UNIT_GRID, members).library(2)) == ["a", "far"]
    assert ids(Archive(UNIT_GRID, members).library(3)) == ["a", "b", "far"]


def test_ancestors_are_followed_to_the_seeds():
    members = [
        member("a", 2),
        member("b", 2),
        member("c", 2, parents="a"),
        member("d", parents="c"),
    ]
    assert ids(Archive(UNIT_GRID, members).besides(members[-1:])) == ["a", "c"]


def test_novelty_and_crowding_are_mean_distances_to_neighbours():
    points = np.array([[0.0], [1.0], [3.0], [10.0]])
    assert crowding(points, neighbours=2) == pytest.approx([2, 1.5, 2.5, 8])
    assert novelty(np.array([[2.0]]), points, neighbours=3) == pytest.approx([4 / 3])


def test_each_operator_picks_the_parents_that_the_paper_names():
    cluster = [
        member(f"near{i}", 1 + i, (0.49 + 0.02 * (i % 2), 0.49 + 0.02 * (i // 2), 0.1))
        for i in range(4)
    ]
    archive = Archive(UNIT_GRID, [*cluster, member("far", 9, (1, 1, 1))])
    rng = np.random.default_rng(0)
    for request in operators.complementary_crossover(archive, 20, rng):
        assert ids(request.parents)[1] == ("near0" if request.parents[0].id == "far" else "far")
    assert ids(operators.elitist_mutation(archive, 1, rng)[0].parents) == ["near0"]
    child = member("child", parents=["far", "near2"])
    assert ids(operators.self_refinement(archive, [child], rng)[0].parents) == ["child", "near2"]
    pushed = [r.parents[0].id for r in operators.contrastive_mutation(archive, 500, rng)]
    assert pushed.count("far") < 0.15 * len(pushed)
