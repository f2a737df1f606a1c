import pytest

from selector import charts
from selector.training import Epoch


@pytest.mark.parametrize(
    ("head_start", "start"), [(True, "best single rule"), (False, "untrained network")]
)
def test_the_training_chart_names_what_training_started_from(monkeypatch, head_start, start):
    monkeypatch.setattr(charts, "png", lambda figure: figure)
    history = [Epoch(1.0, 1.1, 0.03), Epoch(0.8, 0.9, 0.02)]
    _, regret = charts.training_curves(history, 1, head_start=head_start).axes
    assert [text.get_text() for text in regret.get_legend().get_texts()] == [start, "kept"]
