import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dsevolve
from selector.fingerprint import feature_names, fingerprint
from selector.samples import label, label_again
from sim.kernel import Simulation
from sim.model.objective import MAKESPAN
from sim.rules.compiler import compile_rules
from sim.rules.language import parse
from tests.shops import shop
from tests.strategies import shops

TEXTS = ["min_pt", "-min_pt", "pt * 1e308"]


def features(scenario):
    return dict(
        zip(
            feature_names(MAKESPAN), fingerprint(Simulation.begin(scenario).forecast()), strict=True
        )
    )


def test_the_fingerprint_matches_a_hand_calculation():
    # SPT ends at 7 and LPT at 6. The loads are 3 and 4.
    found = features(shop("AB", [{"A": 1}], [{"A": 2}, {"B": 4}]))
    assert len(found) == 32
    assert found["makespan_gap"] == pytest.approx(-1 / 7)
    assert found["spt_span"] == pytest.approx(7 / (7 + 4))
    assert found["lpt_utilisation"] == pytest.approx(7 / 12)
    assert found["spt_flow"] == pytest.approx((1 + 7) / 14)
    assert found["criticality"] == pytest.approx(6 / (6 + 4))
    assert (found["flexibility"], found["progress"], found["routing_gap"]) == (0.5, 0, 0)


def test_the_fingerprint_shows_changeovers_and_closures():
    machine = {"id": "A", "family": "oak", "changeover": 1, "closed": [[2, 8], [50, 60]]}
    found = features(shop([machine], [{"times": {"A": 3}, "family": "elm"}]))
    assert (found["changeovers"], found["closures"]) == (1 / 4, 6 / 10)


def test_the_fingerprint_ignores_the_unit_of_time_and_unused_machines():
    def scaled(machines, unit):
        jobs = [[{"A": (n + 1) * unit, "B": 3 * unit}, {"B": (5 - n) * unit}] for n in range(5)]
        return features(shop(machines, *jobs))

    assert scaled("ABC", 3600) == pytest.approx(scaled("AB", 1))


@settings(max_examples=50)
@given(shops(), st.integers(0, 99))
def test_every_sample_has_a_finite_fingerprint(scenario, seed):
    rules = compile_rules([parse(text) for text in TEXTS])
    for sample in label(scenario, rules, np.random.default_rng(seed)):
        assert np.isfinite(sample.fingerprint).all()


def eventful():
    order = {"arrival": 5.5, "operations": [{"times": {"A": 1}, "actual": {"A": 4}}]}
    stop = {"machine": "A", "start": 7.5, "end": 8.5}
    return shop("A", [{"A": 1}] * 9, order, breakdowns=[stop])


def test_samples_come_at_the_start_and_at_two_of_30_percent_and_the_events():
    rules, later = compile_rules([*map(parse, TEXTS[:2])]), set()
    for seed in range(6):
        first, *others = label(eventful(), rules, np.random.default_rng(seed))
        assert (first.event, first.time, len(others)) == ("initial", 0, 2)
        assert all(sample.makespans.tolist() == [14, 14] for sample in (first, *others))
        later |= {(sample.event, sample.time) for sample in others}
    assert later == {("progress", 3), ("order", 5.5), ("breakdown", 7.5)}


@pytest.mark.parametrize("later_samples", [1, 2, 99])
def test_labelling_again_finds_the_same_states_however_many_were_kept(monkeypatch, later_samples):
    rules = compile_rules([*map(parse, TEXTS)])
    for seed in range(6):
        with monkeypatch.context() as earlier_version:
            earlier_version.setattr("selector.samples.LATER_SAMPLES", later_samples)
            samples = label(eventful(), rules, np.random.default_rng(seed))
        again = label_again(eventful(), samples, rules)
        assert [(s.event, s.time, s.lead_up) for s in again] == [
            (s.event, s.time, s.lead_up) for s in samples
        ]


def test_the_first_label_is_each_rules_whole_makespan_with_failures_masked():
    late = {"times": {"A": 2.5, "B": 4}, "actual": {"A": 3.25}}
    scenario = shop("AB", [late, {"B": 3}], [{"A": 6}, {"B": 2}], [{"A": 2, "B": 7}])
    first = label(scenario, compile_rules([*map(parse, TEXTS)]), np.random.default_rng(0))[0]
    np.testing.assert_allclose(first.makespans, dsevolve.makespans([scenario], TEXTS)[0], rtol=1e-6)
    assert np.isnan(first.makespans).tolist() == [False, False, True]
