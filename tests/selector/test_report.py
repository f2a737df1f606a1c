import pytest
from scipy import stats

from selector.evaluation.comparison import Result
from selector.evaluation.experiments import Experiment
from selector.evaluation.page import report_page
from selector.evaluation.summary import summarise

MAKESPANS = {"ours": [100, 210, 300], "MWKR": [110, 200, 300], "left out": [1, 1, 1]}
BOUNDS = [100, 200, 250]
RESULTS = {
    "test": [
        Result(f"s{n}", method, *(makespans[n], BOUNDS[n]) * 2, n**2 if method == "ours" else None)
        for n in range(3)
        for method, makespans in MAKESPANS.items()
    ]
}
MAIN = Experiment("main", "A purpose.", ("test",), "ours", ("MWKR",))


def test_the_figures_match_a_hand_calculation():
    ours, other = summarise(MAIN, RESULTS)
    assert (ours.mean, ours.median, ours.decision_ms) == pytest.approx((610 / 3, 210, 1))
    assert (ours.abs_gap, ours.rel_gap) == pytest.approx((10 / 3, 5 / 3))
    assert (other.abs_gap, other.rel_gap) == pytest.approx((10 / 3, 10 / 3))
    assert ours.percent_above_bound == pytest.approx(100 * 60 / 550)
    assert (ours.wins, ours.gain, other.decision_ms) == (None, None, None)
    assert (other.wins, other.ties, other.losses, other.gain) == pytest.approx((1, 1, 1, 5 / 3))
    interval = stats.ttest_1samp([10, -5, 0], 0).confidence_interval()
    assert (other.low, other.high) == pytest.approx(interval)


def test_gains_and_wins_can_be_the_other_methods():
    experiment = MAIN._replace(others=("left out",))
    _, behind = summarise(experiment, RESULTS)
    _, ahead = summarise(experiment._replace(leads=False), RESULTS)
    assert (behind.losses, ahead.wins) == (3, 3)
    assert ahead.gain == -behind.gain > 0


def test_an_experiment_without_scenarios_has_no_lines():
    assert summarise(MAIN._replace(splits=("generalisation",)), RESULTS) == []


def test_the_page_shows_tables_and_plots_and_keeps_names_as_text(browser):
    name = "<script>document.title = 'run'</script> $sections"
    page = browser.new_page()
    page.set_content(report_page({"skeletons": name}, {MAIN: summarise(MAIN, RESULTS)}))
    assert (page.title(), page.locator("dd").first.inner_text()) == ("dsevolve benchmark", name)
    assert "1/1/1" in page.get_by_role("row", name="MWKR 203.3").inner_text()
    assert page.evaluate("document.images[0].naturalWidth") > 500
