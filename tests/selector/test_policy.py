import numpy as np

from selector.deciding import Decider
from selector.playing import play
from selector.policy import Library, SelectorPolicy
from selector.weights import Weights
from sim.model.objective import MAKESPAN
from tests.shops import shop

# SPT ends at 7 and LPT at 6.
SCENARIO = shop("AB", [{"A": 1}], [{"A": 2}, {"B": 4}])


def policy(texts, **options):
    """A selector that always ranks the rules in the order given."""
    shapes = [(4, 1), (1, 23), 1, (1, 1), 1, (len(texts), 1)]
    weights = Weights(np.zeros(22), np.ones(22), *map(np.zeros, shapes), np.arange(len(texts)))
    return Decider(SelectorPolicy(Library(texts), weights, **options), MAKESPAN)


def test_look_ahead_takes_the_best_of_the_top_k_and_the_network_settles_ties():
    texts = {"spt": "pt", "also spt": "2 * pt", "lpt": "-pt"}
    schedules = [play(SCENARIO, policy(texts, top_k=k)) for k in (1, 2, 3, 99)]
    assert [(s.decisions[0].rule, s.makespan) for s in schedules] == [
        ("spt", 7),
        ("spt", 7),
        ("lpt", 6),
        ("lpt", 6),
    ]


def test_look_ahead_judges_by_planned_times():
    overrun = {"times": {"A": 2}, "actual": {"A": 2}}, {"times": {"B": 4}, "actual": {"B": 0}}
    scenario = shop("AB", [{"A": 1}], list(overrun))
    assert play(scenario, policy({"spt": "pt", "lpt": "-pt"}, top_k=2)).decisions[0].rule == "lpt"


def test_the_next_rule_takes_over_from_one_that_fails():
    schedule = play(SCENARIO, policy({"fragile": "pt * 1e308 if pt > 3 else pt", "lpt": "-pt"}))
    assert [(d.time, d.event, d.rule) for d in schedule.decisions] == [
        (0, "initial", "fragile"),
        (3, "fallback", "lpt"),
    ]
    assert schedule.makespan == 7
