"""A short run of `benchmarks/fuzz.py`, with the same inputs each time."""

from itertools import count, islice

import pytest

from benchmarks import fuzz


@pytest.mark.parametrize(("target", "trials"), [("text", 2000), ("tables", 400), ("rules", 1500)])
def test_damaged_input_is_read_or_refused_with_a_message(target, trials, tmp_path):
    outcomes = list(islice(fuzz.outcomes(fuzz.TARGETS[target], 0, tmp_path), trials))
    assert [outcome for outcome in outcomes if outcome.failure] == []
    assert 0.05 < sum(outcome.accepted for outcome in outcomes) / trials < 0.9


@pytest.mark.parametrize(
    ("reader", "failure"),
    [(lambda *_: [][0], "IndexError"), (lambda *_: [n for n in count() if n < 0], "Hang")],
)
def test_a_traceback_or_a_hang_is_noticed(reader, failure, tmp_path, monkeypatch):
    monkeypatch.setattr(fuzz, "HANG_SECONDS", 0.05)
    target = fuzz.TARGETS["rules"]._replace(run=reader)
    assert failure in next(fuzz.outcomes(target, 0, tmp_path)).failure
