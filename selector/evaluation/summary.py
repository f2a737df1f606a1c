"""An experiment's figures, from each method's result on each scenario."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from selector.evaluation.comparison import Result, standings, yardsticks
from selector.evaluation.evidence import paired
from selector.evaluation.experiments import Experiment
from sim.model.objective import Objective

# Costs that differ by less than this fraction are a tie.
_TIE = 1e-9


class Line(NamedTuple):
    """One method in one experiment. The subject's line has no wins, ties, losses or gain.

    `abs_gap` and `rel_gap` are the paper's: the mean excess over the experiment's least cost
    of each scenario. `gain` is the mean difference in percent of each scenario's scale, and
    `low` to `high` its paired 95% interval.
    """

    experiment: str
    method: str
    scenarios: int
    mean: float
    median: float
    abs_gap: float
    rel_gap: float
    percent_above_bound: float
    percent_below_mwkr: float
    decision_ms: float | None
    wins: int | None = None
    ties: int | None = None
    losses: int | None = None
    gain: float | None = None
    low: float | None = None
    high: float | None = None
    percent_below_classical: float | None = None


def summarise(experiment: Experiment, by_split: Mapping[str, Sequence[Result]]) -> list[Line]:
    """The subject's line and then the others'. There are none if its splits have no results."""
    results = [result for split in experiment.splits for result in by_split.get(split, ())]
    if not results:
        return []
    methods = experiment.subject, *experiment.others
    rows = {method: [r for r in results if r.method == method] for method in methods}
    costs = {method: np.array([r.cost for r in rows[method]]) for method in methods}
    best = np.min(list(costs.values()), axis=0)
    scales = np.array([result.scale for result in rows[experiment.subject]])
    standing = {each.method: each for each in standings(results)}

    def line(method: str) -> Line:
        own = costs[method]
        times = [r.decision_ms for r in rows[method] if r.decision_ms is not None]
        uncompared = Line(
            experiment.name,
            method,
            len(own),
            mean=float(own.mean()),
            median=float(np.median(own)),
            abs_gap=float((own - best).mean()),
            rel_gap=float(100 * ((own - best) / np.where(best > 0, best, scales)).mean()),
            percent_above_bound=standing[method].percent_above_bound,
            percent_below_mwkr=standing[method].percent_below_mwkr,
            percent_below_classical=standing[method].percent_below_classical,
            decision_ms=float(np.median(times)) if times else None,
        )
        if method == experiment.subject:
            return uncompared
        challenger, holder = experiment.sides(method)
        leads = costs[holder] - costs[challenger]
        wins, losses = (int((sign * leads > _TIE * best).sum()) for sign in (1, -1))
        evidence = paired(results, challenger, holder)
        return uncompared._replace(
            wins=wins,
            ties=len(own) - wins - losses,
            losses=losses,
            gain=evidence.gain,
            low=evidence.low,
            high=evidence.high,
        )

    return [line(method) for method in methods]


def finding(experiment: Experiment, lines: Sequence[Line]) -> str:
    """An experiment's result in a sentence, from the subject's line and the others'."""
    _, *others = lines
    ahead = sum((line.low or 0) > 0 for line in others)
    behind = sum((line.high or 0) < 0 for line in others)
    beats, loses = (ahead, behind) if experiment.leads else (behind, ahead)
    best = min(lines, key=lambda line: line.mean)
    return (
        f'On {best.scenarios} scenarios, "{best.method}" has the least mean '
        f"{experiment.objective.title}. Of the {len(others)} other methods, {loses} did better "
        f'than "{experiment.subject}" beyond noise, and {beats} did worse.'
    )


def columns(objective: Objective) -> tuple[str, ...]:
    """The headers of an experiment's table."""
    gaps = "AbsGap", "RelGap", "W/T/L", "gain (95% interval)"
    return "method", "mean", "median", *gaps, *yardsticks(objective), "decision, ms"


def cells(line: Line, objective: Objective) -> tuple[str, ...]:
    """A line as people read it, under `columns`."""
    uncompared = line.gain is None
    return (
        line.method,
        *(f"{value:.1f}" for value in (line.mean, line.median, line.abs_gap)),
        f"{line.rel_gap:.2f}%",
        "" if uncompared else f"{line.wins}/{line.ties}/{line.losses}",
        "" if uncompared else f"{line.gain:+.2f}% ({line.low:+.2f} to {line.high:+.2f})",
        *(f"{getattr(line, field):.2f}%" for field in yardsticks(objective).values()),
        "" if line.decision_ms is None else f"{line.decision_ms:.2f}",
    )
