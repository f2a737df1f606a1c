import numpy as np

from evolution.evaluator import Evaluator
from scripts.fit_rule import KINDS, fitted, scenarios_of
from sim.model.objective import MAKESPAN, TARDINESS
from sim.rules.compiler import compile_rules
from sim.rules.language import parse


def test_fitting_mends_a_weight_that_is_far_too_large_also_for_shops_that_it_has_not_seen():
    shops = scenarios_of(["job-shops"], 20, None, MAKESPAN)
    given = parse("2 * pt / typical_pt - 1 * work_left / max_work_left")
    better = fitted(given, Evaluator(shops[:10]), 60, np.random.default_rng(0))
    before, after = Evaluator(shops[10:]).fitness_on(np.arange(10), compile_rules([given, better]))
    assert after < before - 0.01


def test_every_kind_of_shop_gets_due_dates_for_tardiness():
    shops = scenarios_of(list(KINDS), len(KINDS), None, TARDINESS)
    assert [shop.has_due_dates for shop in shops] == [True] * len(KINDS)
