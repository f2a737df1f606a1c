"""What a run leaves for the Prefect UI. Each artifact names its objective, and answers first."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from prefect.artifacts import create_image_artifact

from flows.reports import Report, answer, lower_or_higher, scale_note, table, text, unit_of
from selector.evaluation.comparison import (
    BEST_RULE,
    SELECTOR,
    SHIPPED_RELEASE,
    SIMPLE_RULE,
    Standing,
)
from selector.evaluation.experiments import Experiment
from selector.evaluation.summary import Line, finding
from sim.analysis.lateness import duration, headline, late_jobs
from sim.model.objective import MAKESPAN, Objective, objective_named
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule
from sim.rules.classical import NAMED_RULES
from tasks.proposers import Usage

MOST_LATE_JOBS = 20
_METHODS = {
    SELECTOR: "The new selector",
    BEST_RULE: "Its best single rule",
    SIMPLE_RULE: "Its simple rule",
    SHIPPED_RELEASE: "The shipped release",
    "FIFO": "First in, first out (FIFO)",
    "SPT": "Shortest processing time (SPT)",
    "LPT": "Longest processing time (LPT)",
    "MOR": "Most operations remaining (MOR)",
    "LOR": "Least operations remaining (LOR)",
    "MWKR": "Most work remaining (MWKR)",
    "LWKR": "Least work remaining (LWKR)",
    "LCF": "Least changeover first (LCF)",
    "EDD": "Earliest due date (EDD)",
    "WSPT": "Weighted shortest processing time (WSPT)",
    "WMDD": "Weighted modified due date (WMDD)",
    "WATC": "Weighted apparent tardiness cost (WATC)",
    "WCOVERT": "Weighted cost over time (WCOVERT)",
}
_SPLITS = {"test": "Shops like those trained on", "generalisation": "Larger shops"}


def publish_picture(key: str, png: bytes, caption: str) -> None:
    """A picture, under a caption that says what it shows."""
    from sim.plot.pictures import data_url

    create_image_artifact(data_url(png), key=key, description=text(caption))


def _against(ours: float, theirs: float) -> str:
    if ours == theirs:
        return "the same"
    return lower_or_higher(100 * (1 - ours / theirs)) if theirs else "higher"


def comparison(
    metrics: Mapping[str, list[Standing]], objective: Objective, plant: str | None = None
) -> Report:
    """A new release beside the classical rules, on all held-out scenarios and on each split.

    Args:
        plant: the name of the one whose twin the scenarios are runs of.
    """

    def ours_and_classical(standings: list[Standing]) -> tuple[Standing, Standing]:
        classical = min(
            (s for s in standings if s.method in NAMED_RULES), key=lambda s: s.mean_cost
        )
        return next(s for s in standings if s.method == SELECTOR), classical

    standings, title = metrics["held_out"], objective.title
    ours, classical = ours_and_classical(standings)
    runs = f"fresh runs of the twin of {plant}" if plant else "held-out scenarios"
    found = (
        f"Against the best classical rule, {classical.method}, the new selector's mean {title} is "
        f"{_against(ours.mean_cost, classical.mean_cost)}, on {ours.scenarios} {runs}."
    )
    shipped = [
        f"Against the shipped release it is {_against(ours.mean_cost, each.mean_cost)}."
        for each in standings
        if each.method == SHIPPED_RELEASE
    ]
    headers = ["Method", f"Mean {title} ({unit_of(objective)})", f"Against {classical.method}"]
    headers += ["Above the lower bound"] * (objective is MAKESPAN)
    methods = [
        [
            _METHODS.get(s.method, s.method),
            f"{s.mean_cost:,.1f}",
            _against(s.mean_cost, classical.mean_cost),
        ]
        + [f"{s.percent_above_bound:.1f}%"] * (objective is MAKESPAN)
        for s in standings
    ]
    splits = [
        (f"{name} ({own.scenarios})", best.method, _against(own.mean_cost, best.mean_cost))
        for split, name in _SPLITS.items()
        if split in metrics
        for own, best in [ours_and_classical(metrics[split])]
    ]
    blocks = [answer(" ".join([found, *shipped])), table(headers, methods)]
    if plant:
        blocks.append("So few runs give only a rough order. The verdict rests on many more.")
    else:
        blocks += [
            table(("Scenarios", "Best classical rule", "The selector against it"), splits, words=2),
            "Time units are those of the shops that the scenarios were grown from.",
        ]
    return Report(f"The {title} of the new selector and of the classical rules", blocks)


def experiment_report(experiment: Experiment, lines: Sequence[Line]) -> Report:
    """One of a benchmark's experiments. Its page has further columns."""
    aim = experiment.objective
    mean = f"Mean {aim.title} ({unit_of(aim)})"
    rows = [
        (line.method, "", "", f"{line.mean:,.1f}")
        if line.gain is None
        else (
            line.method,
            f"{line.gain:+.2f}% ({line.low:+.2f} to {line.high:+.2f})",
            f"{line.wins}/{line.ties}/{line.losses}",
            f"{line.mean:,.1f}",
        )
        for line in lines
    ]
    blocks = [
        answer(finding(experiment, lines)),
        text(f"{experiment.purpose} {experiment.viewpoint}"),
        table(("Method", "Gain (95% interval)", "Won, tied, lost", mean), rows),
        text(f"A gain is a fall in {aim.title}. {scale_note(aim)}"),
    ]
    return Report(f"The {experiment.name} experiment, for {aim.title}", blocks)


def publish_experiments(
    tables: Mapping[Experiment, Sequence[Line]], page: Path, objective: Objective
) -> None:
    """A report for each experiment, and where their page is."""
    for experiment, lines in tables.items():
        experiment_report(experiment, lines).publish(f"bench-{experiment.name}")
    where = answer(f"The benchmark's page is {page}")
    beside = "Beside it, results.parquet has every run, and summary.parquet the tables."
    Report(f"The files of the benchmark for {objective.title}", [where, beside]).publish(
        "bench-files"
    )


def publish_usage(usage: Usage, objective: Objective) -> None:
    """How many of a model's replies were valid, by operator."""
    if not (tallies := usage.replies):
        return
    asked, valid = (sum(getattr(t, name) for t in tallies.values()) for name in ("asked", "valid"))
    spending = usage.spending
    cost = f", which cost ${spending.cost:.4f}" if spending.cost else ""
    rows = [(name, t.asked, t.valid, t.repaired) for name, t in tallies.items()]
    blocks = [
        answer(f"{valid} of the model's {asked} replies held a valid rule for {objective.title}."),
        text(f"That took {spending.calls} calls, with repairs and stored calls{cost}."),
        "The cap was reached, which ended the search." * spending.capped,
        table(("Operator", "Replies", "Valid at once", "Valid after a repair"), rows),
    ]
    Report(f"The model's rules for {objective.title}", blocks).publish("replies")


def outcome_of(scenario: Scenario, schedule: Schedule) -> str:
    """A plan's cost with its unit, and its late jobs, as part of a sentence."""
    cost = headline(schedule, scenario.clock, " time units")
    if not scenario.has_due_dates:
        return cost
    late = len(late_jobs(scenario.jobs, schedule.operations))
    return f"{cost}, with {late} of {len(scenario.jobs)} jobs late"


def schedule_report(scenario: Scenario, schedule: Schedule, path: Path) -> Report:
    """What a plan costs, where it is, and which jobs it leaves late."""
    clock, aim = scenario.clock, objective_named(schedule.objective or MAKESPAN.name)

    def length(time: float) -> str:
        return duration(time, clock) + ("" if clock else " time units")

    late = late_jobs(scenario.jobs, schedule.operations)
    rows = [(job.id, length(job.lateness), f"{job.weight:g}") for job in late[:MOST_LATE_JOBS]]
    bound = f" No plan can take less than {length(schedule.lower_bound or 0)}."
    blocks = [
        answer(f"The plan for {schedule.name} has {outcome_of(scenario, schedule)}."),
        text(f"It is in {path}"),
        text(f"All work is done after {length(schedule.makespan)}.{bound}"),
        table(("Late job", "Late by", "Weight"), rows) if late else "",
        f"{len(late) - len(rows)} more jobs are late." if late[len(rows) :] else "",
    ]
    return Report(f"A plan for the least {aim.title}", blocks)


def publish_schedule(scenario: Scenario, schedule: Schedule, path: Path) -> None:
    """A Gantt chart, and the report that goes with it."""
    from sim.plot.pictures import gantt_picture

    caption = f"The plan by machine: {outcome_of(scenario, schedule)}"
    publish_picture("gantt", gantt_picture(scenario, schedule), caption)
    schedule_report(scenario, schedule, path).publish("schedule")
